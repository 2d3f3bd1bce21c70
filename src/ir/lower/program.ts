import { memoryDelay } from '../../estimator/index.js';
import { isConstant, type Node } from '../../hdl/index.js';
import { type Dataflow, isCall, isWiring, rewrite, trim } from '../graph/dataflow.js';
import { inlineCall } from '../passes/calls.js';
import type { Target } from '../schedule/target.js';
import { functionalUnit, unitKey } from './functional-unit.js';
import type { Pipeline } from './pipeline.js';
import { expandCheap } from './sharing.js';

/** A functional unit of a sequencer, with the registers that only it writes. */
export interface Station {
  readonly name: string;
  readonly hardware: Pipeline;
  /** For each operand, the values that an instruction can name. */
  readonly choices: readonly (readonly Node[])[];
  /** For each register, the results that it holds in turn. */
  readonly registers: Node[][];
}

export interface Instruction {
  readonly node: Node;
  readonly station: Station;
  readonly issue: number;
  /** Its result is written at the end of this cycle. */
  readonly done: number;
}

/** A function as a sequence of instructions. Cycle 0 stores the inputs. */
export interface Program {
  readonly flow: Dataflow;
  readonly stations: readonly Station[];
  readonly instructions: readonly Instruction[];
  /** The cycle in which the outputs are ready. */
  readonly length: number;
}

/** An inverter disappears into the operand multiplexer after it, so it needs no instruction. */
export function isFree(node: Node): boolean {
  return isWiring(node) || node.op === 'not' || (node.op === 'source' && !isCall(node));
}

function stationsOf(name: string, operators: readonly Node[], target: Target): Map<Node, Station> {
  const byKind = new Map<string, Node[]>();
  for (const node of operators) {
    const kind = byKind.get(unitKey(node)) ?? [];
    byKind.set(unitKey(node), kind);
    kind.push(node);
  }
  const stations = new Map<Node, Station>();
  for (const members of byKind.values()) {
    const [{ args }] = members;
    const op = isCall(members[0]) ? members[0].name : members[0].op;
    const choices = args.map((_, operand) => [...new Set(members.map((member) => member.args[operand]))]);
    const selectorArrival = memoryDelay(target.device);
    const hardware = functionalUnit({ name: `${name}_${op}`, members, choices, target, selectorArrival });
    const station = { name: `${op}_unit`, hardware, choices, registers: [] };
    for (const member of members) stations.set(member, station);
  }
  return stations;
}

/** One instruction a cycle. Each takes the first free cycle in which its operands are ready, so later ones fill the waits. */
function issue(flow: Dataflow, stations: ReadonlyMap<Node, Station>): { instructions: Instruction[]; length: number } {
  const ready: number[] = [];
  const instructions: Instruction[] = [];
  // For a cycle that is taken, a later one to try.
  const taken = new Map<number, number>();
  for (const node of flow.nodes) {
    const earliest = node.args.reduce((most, { id }) => Math.max(most, ready[id]), 1);
    const station = stations.get(node);
    let cycle = earliest;
    if (station) {
      for (let later = taken.get(cycle); later !== undefined; later = taken.get(cycle)) cycle = later;
      taken.set(cycle, cycle + 1).set(earliest, cycle + 1);
      instructions.push({ node, station, issue: cycle, done: cycle + station.hardware.latency });
      cycle += station.hardware.latency + 1;
    }
    ready.push(cycle);
  }
  return { instructions, length: flow.outputs.reduce((most, { id }) => Math.max(most, ready[id]), 1) };
}

/** Gives each result a register of its unit, reusing those whose value has been read for the last time. */
function allocate(flow: Dataflow, instructions: readonly Instruction[], length: number): void {
  const issued = new Map(instructions.map((instruction) => [instruction.node, instruction.issue]));
  const lastRead = new Int32Array(flow.nodes.length);
  for (const { id } of flow.outputs) lastRead[id] = length;
  for (const node of flow.nodes.toReversed()) {
    const cycle = issued.get(node) ?? lastRead[node.id];
    for (const { id } of node.args) lastRead[id] = Math.max(lastRead[id], cycle);
  }
  for (const { node, station, done } of instructions.toSorted((a, b) => a.done - b.done)) {
    const free = station.registers.find((held) => lastRead[held[held.length - 1].id] <= done);
    if (free) free.push(node);
    else station.registers.push([node]);
  }
}

export function programOf(name: string, whole: Dataflow, target: Target): Program {
  const flow = trim(rewrite(whole, (node, args) => inlineCall(node, args) ?? expandCheap(node, args)));
  const stations = stationsOf(
    name,
    flow.nodes.filter((node) => !isFree(node) && !isConstant(node)),
    target,
  );
  const { instructions, length } = issue(flow, stations);
  allocate(flow, instructions, length);
  return { flow, stations: [...new Set(stations.values())], instructions, length };
}
