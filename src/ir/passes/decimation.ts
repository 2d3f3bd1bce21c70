// Work whose results are mostly dropped is done after the decimation instead, where it can share its hardware.
import {
  apply,
  BIT,
  constantNode,
  encode,
  hull,
  isConstant,
  makeNode,
  type Node,
  only,
  unsignedRange,
} from '../../hdl/index.js';
import { groupBy, remembered } from '../../support/index.js';
import {
  collect,
  type Dataflow,
  isCall,
  originNode,
  originOf,
  type Recurrence,
  withLiveEffects,
  withOrigin,
} from '../graph/dataflow.js';
import { type Decimation, type Grid, rankOf } from '../graph/grid.js';
import type { Kernel } from '../language/kernel.js';
import { borderValueOf } from '../language/outline.js';
import { isCostly } from '../lower/sharing.js';
import { signedDigits } from './sums.js';

/** A product by a constant with no more digits than this is a few adders. */
const FEW_DIGITS = 2;

function isWorthSharing(node: Node): boolean {
  const factor = node.op === 'mul' && isConstant(node.args[1]) ? node.args[1].min : undefined;
  return factor === undefined ? isCostly(node) : signedDigits(factor < 0n ? -factor : factor).length > FEW_DIGITS;
}

/** The operators that only these decimations use, last first, and the values that they start from. */
function coneOf(flow: Dataflow, picks: readonly Node[]): { cone: Set<Node>; frontier: Node[] } {
  const inside = new Set(picks);
  const [wanted, shared] = [new Set<Node>(), new Set(flow.outputs)];
  const frontier: Node[] = [];
  for (const node of flow.nodes.toReversed()) {
    const isFixed = node.op === 'const' || originOf(node)?.kind === 'scalar';
    if (wanted.has(node) && !isFixed && !inside.has(node)) {
      if (!shared.has(node) && (node.op !== 'source' || isCall(node))) inside.add(node);
      else frontier.push(node);
    }
    for (const arg of node.args) (inside.has(node) ? wanted : shared).add(arg);
  }
  for (const pick of picks) inside.delete(pick);
  return { cone: inside, frontier };
}

/** An earlier item of a stream of one dimension. `at` gives any nearer one, and `initial` is what comes before the first. */
interface Lookback {
  readonly stream: unknown;
  readonly distance: number;
  readonly initial: bigint;
  at(distance: number): Node;
}

function lookbackOf(flow: Dataflow, kernel: Kernel, node: Node): Lookback | undefined {
  const origin = originOf(node);
  if (origin?.kind !== 'past' && origin?.kind !== 'tap') return undefined;
  const distance = -(origin.offset?.[0] ?? 0);
  if (distance <= 0 || origin.offset?.length !== 1) return undefined;
  const moved = (steps: number): Node => {
    const known = flow.nodes.find(
      (each) => JSON.stringify(placeOf(each)) === JSON.stringify([-steps]) && streamOf(each) === streamOf(node),
    );
    return known ?? originNode({ ...origin, offset: [-steps + 0] }, node, node.name ?? 'item', node.site);
  };
  if (origin.kind === 'tap') {
    if (kernel.border !== 'constant') return undefined;
    const border = borderValueOf(kernel, origin.input);
    return {
      stream: origin.input,
      distance,
      initial: border === undefined ? 0n : encode(kernel.inputs[origin.input], border),
      at: moved,
    };
  }
  const [[update]] = withOrigin(flow.outputs, 'update').filter(([, { state }]) => state === origin.state);
  return {
    stream: origin.state,
    distance,
    initial: origin.state.initial ?? 0n,
    at: (steps) => (steps === 0 ? update.args[0] : moved(steps)),
  };
}

function placeOf(node: Node): readonly number[] | undefined {
  const origin = originOf(node);
  return origin?.kind === 'past' || origin?.kind === 'tap' ? origin.offset : undefined;
}

function streamOf(node: Node): unknown {
  const origin = originOf(node);
  return origin?.kind === 'past' ? origin.state : origin?.kind === 'tap' && origin.input;
}

/** The flow with the cone of `picks` on their grid, or nothing if that would gain nothing. */
function sunk(
  flow: Dataflow,
  kernel: Kernel,
  picks: readonly Node[],
  grid: Grid,
  change: Decimation,
): Dataflow | undefined {
  const { source, from, steps, counts } = change;
  const step = steps[steps.length - 1];
  const { cone, frontier } = coneOf(flow, picks);
  // Where whole rows are dropped, every value that crosses needs a FIFO to even them out.
  const isEven = steps.slice(0, -1).every((each) => each === 1);
  if (
    steps.every((each) => each === 1) ||
    (!isEven && frontier.length > 2) ||
    [...cone].filter(isWorthSharing).length < 2
  )
    return undefined;

  // A filter becomes polyphase: only its nearest taps cross, and the rest are those at earlier items of the slow grid.
  const isPolyphase =
    rankOf(source) === 1 && from[0] < step && (!counts || from[0] + (counts[0] - 1) * step < (source.shape?.[0] ?? 0));
  const nearest = new Map<unknown, Map<number, Node>>();
  const plans = frontier.map((node) => {
    const back = isPolyphase ? lookbackOf(flow, kernel, node) : undefined;
    if (!back || back.distance < step) return { node, crossing: node, items: 0, initial: 0n };
    const crossing = remembered(
      remembered(nearest, back.stream, () => new Map()),
      back.distance % step,
      () => back.at(back.distance % step),
    );
    return { node, crossing, items: Math.floor(back.distance / step), initial: back.initial };
  });
  const fields = [...new Set(plans.map(({ crossing }) => crossing))];
  const widths = fields.map(({ width }) => width);
  const whole = unsignedRange(widths.reduce((bits, width) => bits + width, 0));
  const bundle = apply('concat', [...fields, constantNode(0n)], widths, whole);
  const crossed = originNode({ kind: 'rate', grid }, whole, picks[0].name ?? 'operands', picks[0].site, [bundle]);
  const arrived = (field: Node): Node =>
    apply('slice', [crossed], [widths.slice(0, fields.indexOf(field)).reduce((bits, width) => bits + width, 0)], field);

  const updates: Node[] = [];
  const states = new Map<Node, Map<bigint, Recurrence>>();
  const slow = new Map(
    plans.map(({ node, crossing, items, initial }) => {
      if (items === 0) return [node, arrived(crossing)];
      const state = remembered(
        remembered(states, crossing, () => new Map()),
        initial,
        () => {
          const made = {
            name: `${crossing.name ?? 'phase'}_slow`,
            range: hull(crossing, only(initial)),
            initial,
            grid,
            site: node.site,
          };
          updates.push(originNode({ kind: 'update', state: made }, BIT, made.name, node.site, [arrived(crossing)]));
          return made;
        },
      );
      return [node, originNode({ kind: 'past', state, offset: [-items] }, state.range, node.name ?? '', node.site)];
    }),
  );
  for (const node of [...cone].reverse()) {
    const copy = makeNode(
      node.op,
      node.args.map((arg) => slow.get(arg) ?? arg),
      node.params,
      node,
      node.site,
      node.name,
    );
    slow.set(node, Object.assign(copy, { origin: node.origin }));
  }
  const aliases = new Map(picks.map((pick) => [pick, slow.get(pick.args[0]) ?? pick.args[0]]));
  const result = collect([], [...flow.outputs, ...updates], {
    alias: (node) => aliases.get(node),
    lendsName: () => false,
  });
  return withLiveEffects(result, Object.keys(kernel.outputs).length);
}

/** Moves costly operators across the decimations that alone use their results. */
export function decimateEarly(whole: Dataflow, kernel: Kernel): Dataflow {
  const picksOf = ({ nodes }: Dataflow): Map<string, [Node, Grid, Decimation][]> =>
    groupBy(
      withOrigin(nodes, 'rate').flatMap(([node, { grid }]): [Node, Grid, Decimation][] =>
        grid.change?.kind === 'pick' ? [[node, grid, grid.change]] : [],
      ),
      ([, grid, { source, from, steps }]) => `${source.key} ${from} ${steps} ${grid.key}`,
    );
  let flow = whole;
  for (const key of [...picksOf(whole).keys()].reverse()) {
    const picks = picksOf(flow).get(key);
    if (picks)
      flow =
        sunk(
          flow,
          kernel,
          picks.map(([node]) => node),
          picks[0][1],
          picks[0][2],
        ) ?? flow;
  }
  return flow;
}
