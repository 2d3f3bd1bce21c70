// One clock cycle as a list of steps: settle the logic, stop if need be, then take the edge.
import type { Net, Netlist } from '../../src/hdl/index.js';
import { edge } from './edge.js';
import { RESET_ADDRESS } from './layout.js';
import { readMemory } from './state.js';
import { operation, type Step } from './step.js';
import type { Values } from './values.js';
import { HOST_FUNCTION } from './wasm.js';

/** Why a cycle stopped short of its edge. A failed assertion adds its index to `FAILED`. */
const STOPPED = 1;
export const FAILED = 2;

function logic({ nodes, memories, instances }: Netlist, deferred: ReadonlySet<Net>): Step[] {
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
  return nodes
    .filter((node) => !deferred.has(node))
    .flatMap((node) => (node.op === 'source' ? (reads.get(node) ?? []) : operation(node)));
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

/** The `watched` nodes are right whenever the logic has settled. */
export function schedule(netlist: Netlist, watched: readonly Net[], halt: Net | undefined): Step[] {
  const checks = stops(netlist, halt);
  const { steps, deferred } = edge(netlist, [...watched, ...checks.flatMap(({ uses }) => uses)]);
  return [...logic(netlist, deferred), ...checks, ...steps];
}
