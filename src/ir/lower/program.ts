import { memoryDelay } from '../../estimator/index.js';
import { isConstant, type Node } from '../../hdl/index.js';
import { type Dataflow, isCall, isWiring, rewrite, trim } from '../graph/dataflow.js';
import { inlineCall } from '../passes/calls.js';
import type { Target } from '../schedule/target.js';
import { functionalUnit, unitKey } from './functional-unit.js';
import type { Pipeline } from './pipeline.js';
import { expandCheap } from './sharing.js';

/** A functional unit of a sequencer, with the registers that only it writes. */
export interface FunctionalUnit {
  readonly name: string;
  readonly hardware: Pipeline;
  /** For each operand, the values that an instruction can name. */
  readonly choices: readonly (readonly Node[])[];
  /** For each register, the results that it holds in turn. */
  readonly registers: Node[][];
}

export interface Instruction {
  readonly node: Node;
  readonly unit: FunctionalUnit;
  readonly issue: number;
  /** Its result is written at the end of this cycle. */
  readonly done: number;
}

/** A function as a sequence of instructions. Cycle 0 stores the inputs. */
export interface Program {
  readonly flow: Dataflow;
  readonly units: readonly FunctionalUnit[];
  readonly instructions: readonly Instruction[];
  /** The cycle in which the outputs are ready. */
  readonly length: number;
}

/** An inverter disappears into the operand multiplexer after it, so it needs no instruction. */
export function isFree(node: Node): boolean {
  return isWiring(node) || node.op === 'not' || (node.op === 'source' && !isCall(node));
}

function unitsOf(name: string, operators: readonly Node[], target: Target): Map<Node, FunctionalUnit> {
  const byKind = new Map<string, Node[]>();
  for (const node of operators) {
    const kind = byKind.get(unitKey(node)) ?? [];
    byKind.set(unitKey(node), kind);
    kind.push(node);
  }
  const units = new Map<Node, FunctionalUnit>();
  for (const members of byKind.values()) {
    const [{ args }] = members;
    const op = isCall(members[0]) ? members[0].name : members[0].op;
    const choices = args.map((_, operand) => [...new Set(members.map((member) => member.args[operand]))]);
    const selectorArrival = memoryDelay(target.device);
    const hardware = functionalUnit({ name: `${name}_${op}`, members, choices, target, selectorArrival });
    const unit = { name: `${op}_unit`, hardware, choices, registers: [] };
    for (const member of members) units.set(member, unit);
  }
  return units;
}

/** One instruction a cycle. Each takes the first free cycle in which its operands are ready, so later ones fill the waits. */
function issue(
  flow: Dataflow,
  units: ReadonlyMap<Node, FunctionalUnit>,
): { instructions: Instruction[]; length: number } {
  const ready: number[] = [];
  const instructions: Instruction[] = [];
  // For a cycle that is taken, a later one to try.
  const taken = new Map<number, number>();
  for (const node of flow.nodes) {
    const earliest = node.args.reduce((most, { id }) => Math.max(most, ready[id]), 1);
    const unit = units.get(node);
    let cycle = earliest;
    if (unit) {
      for (let later = taken.get(cycle); later !== undefined; later = taken.get(cycle)) cycle = later;
      taken.set(cycle, cycle + 1).set(earliest, cycle + 1);
      instructions.push({ node, unit, issue: cycle, done: cycle + unit.hardware.latency });
      cycle += unit.hardware.latency + 1;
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
  for (const { node, unit, done } of instructions.toSorted((a, b) => a.done - b.done)) {
    const free = unit.registers.find((held) => lastRead[held[held.length - 1].id] <= done);
    if (free) free.push(node);
    else unit.registers.push([node]);
  }
}

export function programOf(name: string, whole: Dataflow, target: Target): Program {
  const flow = trim(rewrite(whole, (node, args) => inlineCall(node, args) ?? expandCheap(node, args)));
  const units = unitsOf(
    name,
    flow.nodes.filter((node) => !isFree(node) && !isConstant(node)),
    target,
  );
  const { instructions, length } = issue(flow, units);
  allocate(flow, instructions, length);
  return { flow, units: [...new Set(units.values())], instructions, length };
}
