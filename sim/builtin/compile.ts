import type { Net, Netlist } from '../../src/hdl/index.js';
import { Layout, STATUS_ADDRESS } from './layout.js';
import { schedule } from './schedule.js';
import { type Step, sizeOf } from './step.js';
import { Values } from './values.js';
import { Code, HOST_FUNCTION, instantiate, type Program } from './wasm.js';

/** Operand limbs in one function. The optimising compiler's time grows faster than a function's size. */
const FUNCTION_SIZE = 3000;

function split(steps: readonly Step[]): Step[][] {
  const parts: Step[][] = [[]];
  let size = 0;
  for (const step of steps) {
    if (size > FUNCTION_SIZE) {
      parts.push([]);
      size = 0;
    }
    parts[parts.length - 1].push(step);
    size += sizeOf(step);
  }
  return parts;
}

/** `main(n)` takes up to `n` edges and settles the logic. It returns how many are left, and stores why. */
function mainLoop(parts: number): Code {
  const code = new Code();
  const status = code.local(32);
  return code
    .repeat(() => {
      for (let part = 0; part < parts; part++) {
        code
          .get(0)
          .call(HOST_FUNCTION + 1 + part)
          .tee(status);
        code.if(() =>
          code
            .storeAt(4, STATUS_ADDRESS, () => code.get(status))
            .get(0)
            .return(),
        );
      }
      code.get(0).opWith(32, 'sub', 1).set(0).constant(32, 1);
    })
    .get(0);
}

/**
 * Compiles a flat netlist. Its state and the `watched` nodes are in memory; other values stay in locals if they can.
 * `callModel` is to store the result of the instance with this index.
 */
export function compileNetlist(
  netlist: Netlist,
  watched: readonly Net[],
  halt: Net | undefined,
  callModel: (instance: number) => number,
): Program & { layout: Layout } {
  const layout = new Layout();
  const state = netlist.nodes.filter(({ op, args }) => op === 'source' && args.length === 0);
  const pins = netlist.instances.flatMap(({ connections }) => connections);
  const parts = split(schedule(netlist, [...watched, ...pins], halt));
  for (const node of [...state, ...watched, ...pins]) layout.slot(node);
  for (const part of parts) {
    const own = new Set(part.map(({ defines }) => defines));
    for (const { uses } of part) for (const node of uses) if (node.op !== 'const' && !own.has(node)) layout.slot(node);
  }
  for (const memory of netlist.memories) layout.base(memory);
  const functions = parts.map((part) => {
    const values = new Values(layout);
    for (const step of part) step.emit(values);
    return values.code.constant(32, 0).encode();
  });
  return { ...instantiate([...functions, mainLoop(parts.length).encode()], layout.size, callModel), layout };
}
