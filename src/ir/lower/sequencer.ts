import { counter } from '../../blocks/index.js';
import {
  type Builder,
  bitsToIndex,
  integer,
  isConstant,
  type Node,
  type NumberType,
  type Signal,
  struct,
  uint,
} from '../../hdl/index.js';
import { originOf } from '../graph/dataflow.js';
import { type Datapath, functionModule, integerLike, terminals } from './datapath.js';
import type { Request } from './pipeline.js';
import { isFree, type Program, programOf } from './program.js';
import { rebuilt } from './stages.js';

/** When a sequencer runs: from cycle `start` after reset, and again every `period` cycles. */
interface Rhythm {
  readonly start: number;
  readonly period: number;
}

/** What the control says in the current cycle. */
interface Decoded {
  readonly load: Signal;
  /** Which choice each operand takes. All units listen, and only the one whose result is written matters. */
  readonly operands: readonly Signal[];
  /** For each unit, one more than the register to write, or 0 for none. */
  readonly writes: readonly Signal[];
}

function instructionStore(
  m: Builder,
  enable: Signal,
  { units, instructions }: Program,
  { start, period }: Rhythm,
): Decoded {
  const arity = Math.max(0, ...units.map(({ choices }) => choices.length));
  const counts = [
    ...Array.from({ length: arity }, (_, operand) =>
      Math.max(...units.map(({ choices }) => choices[operand]?.length ?? 1)),
    ),
    ...units.map(({ registers }) => registers.length + 1),
  ];
  const keys = counts.map((_, field) => `field${field}`);
  const words = Array.from({ length: period }, () => Object.fromEntries(keys.map((key) => [key, 0])));
  for (const { node, unit, issue, done } of instructions) {
    for (const [operand, arg] of node.args.entries()) words[issue][keys[operand]] = unit.choices[operand].indexOf(arg);
    words[done][keys[arity + units.indexOf(unit)]] = 1 + unit.registers.findIndex((held) => held.includes(node));
  }
  const format = struct(
    Object.fromEntries(keys.map((key, field): [string, NumberType] => [key, uint(bitsToIndex(counts[field]))])),
  );
  // The counter is a cycle ahead, for the store's clocked read.
  const pc = counter(m, 'pc', { length: period, enable, start: (period + 1 - (start % period)) % period });
  const word = m.rom('instructions', format, words).read(pc.value, { enable });
  const fields = keys.map((key) => word.field(key));
  return {
    load: enable.and(pc.at(1 % period)).named('load'),
    operands: fields.slice(0, arity),
    writes: fields.slice(arity),
  };
}

/** The registers and functional units of one lane. */
function buildLane(
  m: Builder,
  enable: Signal,
  { flow, units }: Program,
  control: Decoded,
  args: readonly Signal[],
  suffix: string,
): Signal[] {
  const values = new Map<Node, Signal>();
  const current = (node: Node): Signal => values.get(node) ?? integer(node);
  flow.inputs.forEach((node, index) => {
    const steady = isConstant(node) || originOf(node)?.kind === 'scalar';
    values.set(
      node,
      steady ? args[index] : m.delay(`${node.name}_held${suffix}`, args[index], { enable: control.load }),
    );
  });
  const files = units.map(({ name, registers }, unit) =>
    registers.map((held, index) => {
      const width = held.reduce((most, node) => Math.max(most, node.width), 0);
      const written = enable.and(control.writes[unit].eq(index + 1));
      const register = m.register(`${name}${suffix}_r${index}`, uint(width), { enable: written });
      for (const node of held) values.set(node, integerLike(node, register));
      return register;
    }),
  );
  for (const node of flow.nodes)
    if (isFree(node) && !values.has(node)) values.set(node, rebuilt(node, node.args.map(current)));
  units.forEach(({ name, hardware, choices }, unit) => {
    const inputs = choices.flatMap((options, operand) => [control.operands[operand], ...options.map(current)]);
    const [[result]] = hardware.place(m, `${name}${suffix}`, enable, [inputs]);
    for (const register of files[unit]) register.set(result, { overflow: 'wrap' });
  });
  return flow.outputs.map(current);
}

export interface Sequencer extends Datapath {
  readonly program: Program;
  /** The same, to another rhythm. The period must be at least the interval. */
  timed(rhythm: Rhythm): Datapath;
}

/**
 * An instruction processor made for one function: a functional unit for each kind of operator, an instruction
 * store, and one instruction a cycle. Several lanes share the control, and so make a vector processor.
 */
export function buildSequencer({ name, flow, target, outputNames }: Request): Sequencer {
  const program = programOf(name, flow, target);
  const { inputs, outputs } = program.flow;
  const timed = (rhythm: Rhythm): Datapath => ({
    latency: program.length,
    interval: rhythm.period,
    place(outer: Builder, label: string, outerEnable: Signal, lanes: readonly (readonly Signal[])[]): Signal[][] {
      const suffixes = lanes.map((_, lane) => (lanes.length > 1 ? `_${lane}` : ''));
      const perLane = (nodes: readonly Node[], names: readonly (string | undefined)[]): ReturnType<typeof terminals> =>
        suffixes.flatMap((suffix) =>
          terminals(
            nodes,
            nodes.map((_, index) => `${names[index] ?? 'value'}${suffix}`),
          ),
        );
      const split = (values: readonly Signal[], size: number): Signal[][] =>
        lanes.map((_, lane) => values.slice(lane * size, (lane + 1) * size));
      const instantiate = functionModule(
        {
          name,
          description: `Runs ${program.instructions.length} instructions in ${program.length} enabled cycles for each item.`,
          inputs: perLane(
            inputs,
            inputs.map((node) => node.name),
          ),
          outputs: perLane(outputs, outputNames ?? []),
        },
        (m, enable, args) => {
          const control = instructionStore(m, enable, program, rhythm);
          return split(args, inputs.length).flatMap((own, lane) =>
            buildLane(m, enable, program, control, own, suffixes[lane]),
          );
        },
      );
      return split(instantiate(outer, label, outerEnable, lanes.flat()), outputs.length);
    },
  });
  return { ...timed({ start: 0, period: program.length }), program, timed };
}
