// One clock cycle as a list of steps: settle the logic, stop if need be, then take the edge.
import { makeNode, type Net, type Netlist, type Register, rangeOf } from '../../src/hdl/index.js';
import { RESET_ADDRESS } from './layout.js';
import { evaluate } from './operators.js';
import { loadRegisters, readMemory, resetRegisters, writeMemory } from './state.js';
import type { Values } from './values.js';
import { HOST_FUNCTION } from './wasm.js';

/** Why a cycle stopped short of its edge. A failed assertion adds its index to `FAILED`. */
export const STOPPED = 1;
export const FAILED = 2;

const LARGEST_GROUP = 64;

export interface Step {
  readonly uses: readonly Net[];
  readonly defines?: Net;
  emit(values: Values): void;
}

function operation(node: Net): Step[] {
  const { op } = node;
  if (op === 'const' || op === 'source') return [];
  return [{ uses: node.args, defines: node, emit: (values) => evaluate(values, node, op) }];
}

function logic({ nodes, memories, instances }: Netlist): Step[] {
  const reads = new Map<Net, Step>();
  for (const memory of memories) {
    for (const { data, address } of memory.reads.filter(({ domain }) => domain === undefined)) {
      reads.set(data, { uses: [address], defines: data, emit: (values) => readMemory(values, memory, data, address) });
    }
  }
  for (const [index, { connections }] of instances.entries()) {
    const result = connections[connections.length - 1];
    const emit = ({ code }: Values): unknown => code.constant(32, index).call(HOST_FUNCTION).drop();
    reads.set(result, { uses: result.args, defines: result, emit });
  }
  return nodes.flatMap((node) => (node.op === 'source' ? (reads.get(node) ?? []) : operation(node)));
}

/** The function's argument says whether to take the edge at all. */
function stops({ assertions }: Netlist, halt: Net | undefined): Step[] {
  const gate = (values: Values): void => {
    const { code } = values;
    code.get(0).op(32, 'eqz');
    if (halt) values.push(halt).op(32, 'or');
    code.if(() => code.constant(32, STOPPED).return());
  };
  const checks = assertions.map(
    ({ condition }, index): Step => ({
      uses: [condition],
      emit: (values) => {
        const { code } = values;
        values.push(condition).loadAt(4, RESET_ADDRESS).op(32, 'or').op(32, 'eqz');
        code.if(() => code.constant(32, FAILED + index).return());
      },
    }),
  );
  return [{ uses: halt ? [halt] : [], emit: gate }, ...checks];
}

function runsOf(registers: readonly Register[], together: (a: Register, b: Register) => boolean): Register[][] {
  const runs: Register[][] = [];
  for (const register of registers) {
    const run = runs.at(-1);
    if (run && run.length < LARGEST_GROUP && together(run[0], register)) run.push(register);
    else runs.push([register]);
  }
  return runs;
}

/** State changes in place. What is read after it has been overwritten gets copied first. */
function edge({ registers, memories }: Netlist): Step[] {
  const overwritten = new Set<Net>();
  const copies = new Map<Net, Net>();
  const before = (node: Net): Net => {
    if (!overwritten.has(node)) return node;
    const copy = copies.get(node) ?? (makeNode('slice', [node], [0], rangeOf(node)) as Net);
    copies.set(node, copy);
    return copy;
  };
  // Last first, so that a pipeline needs no copies.
  const ordered = registers.toReversed().map((register): Register => {
    const safe = { ...register, next: before(register.next), enable: before(register.enable) };
    overwritten.add(register.node);
    return safe;
  });
  const steps = runsOf(ordered, (a, b) => a.enable === b.enable).map(
    (run): Step => ({
      uses: [run[0].enable, ...run.map(({ next }) => next)],
      emit: (values) => loadRegisters(values, run),
    }),
  );
  for (const memory of memories.filter(({ width }) => width > 0)) {
    for (const read of memory.reads.filter(({ domain }) => domain !== undefined)) {
      const [address, enable] = [read.address, read.enable].map(before);
      steps.push({ uses: [address, enable], emit: (values) => readMemory(values, memory, read.data, address, enable) });
      overwritten.add(read.data);
    }
    for (const write of memory.writes) {
      const uses = [write.address, write.data, ...write.enables].map(before);
      const [address, data, ...enables] = uses;
      steps.push({ uses, emit: (values) => writeMemory(values, memory, { ...write, address, data, enables }) });
    }
  }
  const resets = runsOf(
    registers.filter(({ reset }) => reset !== undefined),
    () => true,
  ).map((run): Step => ({ uses: [], emit: (values) => resetRegisters(values, run) }));
  return [...[...copies.values()].flatMap(operation), ...steps, ...resets];
}

export function schedule(netlist: Netlist, halt: Net | undefined): Step[] {
  return [...logic(netlist), ...stops(netlist, halt), ...edge(netlist)];
}
