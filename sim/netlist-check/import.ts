// A flat Yosys module as logic for the built-in simulator. Each clock is an enable: where it is 1, it has an edge.
import { type Builder, type NumberType, type Signal, uint, type Wire } from '../../src/hdl/index.js';
import { MillraceError } from '../../src/support/index.js';
import type { Bit, Cell, YosysModule } from '../../src/toolchain/index.js';
import { ImportedMemory } from './memories.js';
import { bitsOf, type Driver, low, Nets, type Word } from './nets.js';
import { isOperator, operatorUnknowns, operatorValue } from './operators.js';
import { PRIMITIVES } from './primitives.js';

/** The nets of an imported module. Whatever the Verilog leaves open has the value 0. */
export interface Imported {
  readonly values: Nets;
  /** 1 where synthesis is free to give any value. Built only on request. */
  unknowns(): Nets;
}

function startingValues({ netnames }: YosysModule): Map<Bit, string> {
  const starts = new Map<Bit, string>();
  for (const { bits, attributes } of Object.values(netnames)) {
    for (const [index, digit] of [...(attributes?.init ?? '')].reverse().entries())
      if (digit !== 'x') starts.set(bits[index], digit);
  }
  return starts;
}

function flipFlop(m: Builder, { connections, parameters }: Cell, values: Nets, starts: Map<Bit, string>): Driver {
  const { CLK, D, Q } = connections;
  const start = Q.map((bit) => starts.get(bit) ?? 'x').reverse();
  const held = (nets: Nets, digits: string): Signal => {
    const enable = CLK ? values.read(CLK).eq(bitsOf(parameters?.CLK_POLARITY ?? '')) : 1;
    const register = m.register('held', uint(Q.length), { initial: bitsOf(start.join(''), digits), enable });
    register.set(nets.read(D));
    return register;
  };
  return { outputs: Q, value: () => held(values, '1'), unknowns: (unknowns) => held(unknowns, 'x') };
}

function driverOf(m: Builder, cell: Cell, values: Nets, starts: Map<Bit, string>): Driver {
  const { type, connections } = cell;
  if (isOperator(cell)) {
    return {
      outputs: connections.Y,
      value: () => operatorValue(cell, values),
      unknowns: (unknowns) => operatorUnknowns(cell, values, unknowns),
    };
  }
  if (type === '$dff' || type === '$ff') return flipFlop(m, cell, values, starts);
  if (type === '$mem_v2') {
    const memory = (): ImportedMemory => new ImportedMemory(m, cell, values);
    return { outputs: connections.RD_DATA, value: () => memory().value(), unknowns: (nets) => memory().unknowns(nets) };
  }
  const model = PRIMITIVES[type]?.(m, cell, values);
  if (model) return model;
  const name = type.replace(/^\$paramod[^\\]*\\([^\\]*).*/, '$1');
  throw new MillraceError('no-cell-model', `The netlist cannot be simulated: its cell \`${name}\` has no model.`, {
    kind: 'failure',
  });
}

/** Places the module in `m`, with `inputs` on its input ports. */
export function importModule(m: Builder, module: YosysModule, inputs: ReadonlyMap<string, Word>): Imported {
  const values = new Nets(m, (bit) => bit === '1');
  const starts = startingValues(module);
  const drivers = Object.values(module.cells).map((cell) => driverOf(m, cell, values, starts));
  const connect = (nets: Nets, onPort: (value: Word) => Signal, of: (driver: Driver) => Signal): Nets => {
    const wires = drivers.map(({ outputs }): Wire<NumberType> => nets.declare(outputs));
    for (const [name, value] of inputs) nets.declare(module.ports[name].bits).set(onPort(value));
    for (const [index, wire] of wires.entries()) wire.set(low(of(drivers[index]), wire.type.width));
    return nets;
  };
  connect(
    values,
    (value) => value,
    (driver) => driver.value(),
  );
  return {
    values,
    unknowns() {
      const unknowns = new Nets(m, (bit) => bit !== '0' && bit !== '1');
      return connect(
        unknowns,
        (value) => value.and(0),
        (driver) => driver.unknowns(unknowns),
      );
    },
  };
}
