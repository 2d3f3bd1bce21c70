// Ends a body. What a condition keeps stays on the grid that it came from, so states and tables on it get the condition.
import { apply, BIT, constantNode, hull, type Node } from '../../hdl/index.js';
import { designError, groupBy } from '../../support/index.js';
import { type Origin, originNode, type Recurrence, withOrigin } from '../graph/dataflow.js';
import type { Grid } from '../graph/grid.js';
import { checkRank } from './offsets.js';
import type { Trace } from './trace.js';

/** The furthest that an offset reaches among the items that a condition keeps: each step is a state. */
const MOST_KEPT_STEPS = 4096;

function own(trace: Trace, origin: Origin, state: Recurrence, operand?: Node): Node {
  const node = originNode(origin, operand ? BIT : state.range, state.name, state.site, operand && [operand]);
  trace.sources.add(node);
  return node;
}

/** The updates of a state that holds its value over the items that a condition drops. */
function keptUpdates(
  trace: Trace,
  state: Recurrence,
  value: Node,
  pasts: readonly [Node, number][],
  kept: NonNullable<Grid['kept']>,
): Node[] {
  const updates: Node[] = [];
  const hold = (holder: Recurrence, next: Node): Node => {
    const last = own(trace, { kind: 'past', state: holder }, holder);
    updates.push(own(trace, { kind: 'update', state: holder }, holder, apply('mux', [kept.condition, next, last])));
    return last;
  };
  state.grid = kept.among;
  const last = hold(state, value);
  const chain = [value];
  for (const [node, steps] of pasts) {
    if (steps > MOST_KEPT_STEPS)
      throw designError(
        'bad-offset',
        `After \`where\`, an offset reaches at most ${MOST_KEPT_STEPS} items back.`,
        node.site,
      );
    while (chain.length <= steps)
      chain.push(chain.length === 1 && !state.keep ? last : hold({ ...state, keep: false }, chain[chain.length - 1]));
    trace.aliases.set(node, steps === 0 ? last : chain[steps]);
  }
  return updates;
}

/** Refuses a state that was never set. */
export function checkStatesSet({ states }: Trace): void {
  for (const [{ name, site }, value] of states) {
    if (!value)
      throw designError(
        'state-never-set',
        `The state \`${name}\` is never set. Give it a value with \`${name}.set(value)\`.`,
        site,
      );
  }
}

/** The updates of all states and the writes of all tables, once every grid is known. */
export function effectsOf(trace: Trace): Node[] {
  const pasts = groupBy(withOrigin([...trace.sources], 'past'), ([, { state }]) => state);
  const updates = [...trace.states].flatMap(([state, value = constantNode(0n)]) => {
    const { grid = trace.grid } = state;
    const uses = pasts.get(state) ?? [];
    for (const [{ site }, { offset }] of uses) if (offset) checkRank(offset, grid, site);
    if (!grid.kept) return [own(trace, { kind: 'update', state }, state, value)];
    const distances = uses.map(([node, { offset = [0] }]): [Node, number] => [node, -offset[0]]);
    return keptUpdates(trace, state, value, distances, grid.kept);
  });
  const writes = [...trace.tables].flatMap(([table, accesses]) => {
    const { among = table.grid, condition = constantNode(1n) } = table.grid?.kept ?? {};
    table.grid = among;
    return withOrigin(accesses, 'write').map(([write]) => {
      const when = write.args[3];
      trace.aliases.set(when, apply('and', [when.args[0], condition], [], BIT));
      return write;
    });
  });
  return [...updates, ...writes];
}

/** An output's value. That of the items which a condition keeps comes with the condition. */
export function outputOf(trace: Trace, value: Node, { kept }: Grid): Node {
  if (!kept) return value;
  return trace.source({ kind: 'where', grid: kept.among }, hull(value, BIT), 'kept', [value, kept.condition]);
}
