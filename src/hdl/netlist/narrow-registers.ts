import { isConstant, isOperation, type Node, resultRange } from '../graph/node.js';
import { confine, hull, only, type Range, widthOf } from '../graph/range.js';
import type { Register } from './netlist.js';
import { type Draft, rebuild } from './rebuild.js';

function heldRange({ node, next, enable, reset, initial }: Register<Node>, loaded: Range): Range {
  const idle = isConstant(enable, 0n) || next === node;
  let range = idle ? only(reset ?? initial ?? node.min) : confine(loaded, node);
  if (reset !== undefined) range = hull(range, only(reset));
  return initial === undefined ? range : hull(range, only(initial));
}

/** Carries ranges forwards through registers. One that feeds itself keeps the range of its type. */
function rangesThroughRegisters({ parts, nodes }: Draft): Range[] {
  const ranges: Range[] = [...nodes];
  const registers = new Map(parts.registers.map((register) => [register.node, register]));
  const followers = nodes.map((): Node[] => []);
  const waitingFor = nodes.map((node) => {
    const register = registers.get(node);
    const inputs = register ? [register.next] : node.args;
    for (const input of inputs) followers[input.id].push(node);
    return inputs.length;
  });
  const ready = nodes.filter((node) => waitingFor[node.id] === 0);
  const settle = (): void => {
    for (let node = ready.pop(); node; node = ready.pop()) {
      const register = registers.get(node);
      const args = node.args.map((arg) => ranges[arg.id]);
      if (register) ranges[node.id] = heldRange(register, ranges[register.next.id]);
      else if (isOperation(node.op)) ranges[node.id] = resultRange(node.op, args, node.params, node);
      for (const follower of followers[node.id]) if (--waitingFor[follower.id] === 0) ready.push(follower);
    }
  };
  settle();
  for (const { node } of parts.registers) {
    if (waitingFor[node.id] <= 0) continue;
    waitingFor[node.id] = -1;
    ready.push(node);
    settle();
  }
  return ranges;
}

/** Range analysis across clock cycles: a register needs only the bits of what is ever stored in it. */
export function narrowRegisters(draft: Draft): Draft {
  const worthwhile = draft.parts.registers.some((register) => {
    const held = heldRange(register, register.next);
    return isConstant(held) || widthOf(held) < register.node.width;
  });
  if (!worthwhile) return draft;
  const ranges = rangesThroughRegisters(draft);
  return rebuild(draft, (node) => ranges[node.id]);
}
