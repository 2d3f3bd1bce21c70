// The clock edge. Logic that feeds only one group of registers is worked out with that group, and so only when it loads.
import { makeNode, type Net, type Netlist, type Register, rangeOf } from '../../src/hdl/index.js';
import { loadRegisters, readMemory, resetRegisters, writeMemory } from './state.js';
import { isOperation, operation, type Step } from './step.js';

const LARGEST_GROUP = 64;
/** A step cannot be split between functions. */
const MOST_OWN_LOGIC = 1000;

interface Group {
  readonly registers: readonly Register[];
  /** Last first. */
  readonly logic: Net[];
}

export interface Edge {
  readonly steps: readonly Step[];
  /** The logic that these steps work out for themselves. */
  readonly deferred: ReadonlySet<Net>;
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

function groupsOf({ nodes, registers, memories }: Netlist, needed: readonly Net[]): Group[] {
  // Last first, so that a pipeline needs no copies.
  const runs = runsOf(registers.toReversed(), (a, b) => a.enable === b.enable);
  const groups = runs.map((run): Group => ({ registers: run, logic: [] }));
  // The one group of registers that reads each node, or `null` if anything else reads it too.
  const readers = new Map<Net, Group | null>();
  const read = (node: Net, reader: Group | null): unknown =>
    readers.set(node, readers.has(node) && readers.get(node) !== reader ? null : reader);
  const pins = memories.flatMap(({ reads, writes }) => [
    ...reads.flatMap(({ address, enable }) => [address, enable]),
    ...writes.flatMap(({ address, data, enables }) => [address, data, ...enables]),
  ]);
  for (const node of [...needed, ...pins, ...registers.map(({ enable }) => enable)]) read(node, null);
  for (const group of groups) for (const { next } of group.registers) read(next, group);
  for (const node of nodes.toReversed()) {
    const reader = readers.get(node);
    const owner = reader && isOperation(node) && reader.logic.length < MOST_OWN_LOGIC ? reader : null;
    owner?.logic.push(node);
    for (const arg of node.args) read(arg, owner);
  }
  return groups;
}

/** State changes in place. What is read after it has been overwritten gets copied first. */
class OldValues {
  readonly overwritten = new Set<Net>();
  readonly copies = new Map<Net, Net>();

  readonly of = (node: Net): Net => {
    if (!this.overwritten.has(node)) return node;
    const copy = this.copies.get(node) ?? (makeNode('slice', [node], [0], rangeOf(node)) as Net);
    this.copies.set(node, copy);
    return copy;
  };
}

function groupStep({ registers, logic }: Group, old: OldValues): Step {
  const twins = new Map<Net, Net>();
  const uses: Net[] = [];
  const operand = (node: Net): Net => {
    const twin = twins.get(node);
    if (!twin) uses.push(old.of(node));
    return twin ?? old.of(node);
  };
  const enable = operand(registers[0].enable);
  for (const node of logic.toReversed()) twins.set(node, { ...node, args: node.args.map(operand) });
  const loads = registers.map((register): Register => {
    const safe = { ...register, next: operand(register.next), enable };
    old.overwritten.add(register.node);
    return safe;
  });
  const inner = [...twins.values()].flatMap(operation);
  return { uses, inner, emit: (values) => loadRegisters(values, loads, inner) };
}

/** `needed` is the logic that must settle whatever the registers do. */
export function edge(netlist: Netlist, needed: readonly Net[]): Edge {
  const old = new OldValues();
  const groups = groupsOf(netlist, needed);
  const steps = groups.map((group) => groupStep(group, old));
  for (const memory of netlist.memories.filter(({ width }) => width > 0)) {
    for (const read of memory.reads.filter(({ domain }) => domain !== undefined)) {
      const [address, enable] = [read.address, read.enable].map(old.of);
      steps.push({ uses: [address, enable], emit: (values) => readMemory(values, memory, read.data, address, enable) });
      old.overwritten.add(read.data);
    }
    for (const write of memory.writes) {
      const uses = [write.address, write.data, ...write.enables].map(old.of);
      const [address, data, ...enables] = uses;
      steps.push({ uses, emit: (values) => writeMemory(values, memory, { ...write, address, data, enables }) });
    }
  }
  const resets = runsOf(
    netlist.registers.filter(({ reset }) => reset !== undefined),
    () => true,
  ).map((run): Step => ({ uses: [], emit: (values) => resetRegisters(values, run) }));
  return {
    steps: [...[...old.copies.values()].flatMap(operation), ...steps, ...resets],
    deferred: new Set(groups.flatMap(({ logic }) => logic)),
  };
}
