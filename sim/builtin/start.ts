import { type Memory, type Net, type Netlist, stateOf } from '../../src/hdl/index.js';
import type { Circuit } from './circuit.js';

/** A compiled netlist, from `flatten`. */
export interface Running {
  readonly netlist: Netlist;
  readonly circuit: Circuit;
}

/** Pairs the state of two flattenings of one hierarchy, by the node that each is a copy of and by its path. */
function twinsIn(netlist: Netlist): (node: Net) => Net | undefined {
  const waiting = new Map<object | undefined, Net[]>();
  for (const node of stateOf(netlist)) {
    const copies = waiting.get(node.origin);
    if (copies) copies.push(node);
    else waiting.set(node.origin, [node]);
  }
  return ({ origin, name }) => {
    const copies = waiting.get(origin) ?? [];
    const index = copies.findIndex((copy) => copy.name === name);
    return index < 0 ? undefined : copies.splice(index, 1)[0];
  };
}

/** A waveform keeps more state alive, which would shift the random values. So it starts where a run without one does. */
export function copyStart(plain: Running, traced: Running): void {
  const twinOf = twinsIn(traced.netlist);
  const twins = new Map(stateOf(plain.netlist).map((node) => [node, twinOf(node)]));
  const clocked = plain.netlist.memories.flatMap(({ reads }) => reads.filter(({ domain }) => domain));
  const registers = plain.netlist.registers.filter(({ initial }) => initial === undefined);
  for (const node of [...registers.map(({ node }) => node), ...clocked.map(({ data }) => data)]) {
    const twin = twins.get(node);
    if (twin) traced.circuit.write(twin, plain.circuit.read(node));
  }
  const owners = new Map<Net | undefined, Memory>(
    traced.netlist.memories.flatMap((memory) => memory.reads.map(({ data }) => [data, memory] as const)),
  );
  for (const memory of plain.netlist.memories.filter(({ shared }) => !shared)) {
    const twin = owners.get(twins.get(memory.reads[0].data));
    if (twin) traced.circuit.pieces(twin, 0).set(plain.circuit.pieces(memory, 0));
  }
}
