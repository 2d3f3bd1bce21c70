// What to tell a user whose loop does not meet the clock.
import type { Node } from '../../hdl/index.js';
import { locate, MillraceError } from '../../support/index.js';
import { originOf } from '../graph/dataflow.js';
import type { Target } from '../schedule/target.js';

/** A loop that does not fit its cycles. */
export interface LoopMiss {
  readonly nodes: readonly Node[];
  readonly lanes: number;
  /** The stage of a graph that it is in, if that has options of its own. */
  readonly stage?: string;
  /** Absent if it has a latency that no clock makes up for. */
  readonly bestMHz: number | undefined;
  /** The least interval at which it meets the clock that was asked for: infinite if there is none. */
  interval(): number;
}

const MOST_LINES = 6;

/** The error for the slowest of some loops. Its clock and its interval suit them all. */
export function loopError(misses: readonly LoopMiss[], { clockMHz, device }: Target): MillraceError {
  const [{ nodes, lanes, bestMHz }] = misses.toSorted((a, b) => (a.bestMHz ?? 0) - (b.bestMHz ?? 0));
  const interval = Math.max(...misses.map((miss) => miss.interval()));
  const writes = nodes.filter((node) => {
    const origin = originOf(node);
    return origin?.kind === 'unit' && node.args.length > 0 && origin.unit.after?.some(([, slack]) => slack <= 0);
  });
  const names = new Set(
    writes.map(({ name = '' }) => `\`${name.replace(/(_(lane|part|bank)\d+|_address|_word|_written)+$/, '')}\``),
  );
  const lines = [...new Set(nodes.flatMap(({ site }) => locate(site)?.replace(/:\d+$/, '') ?? []))].sort((a, b) =>
    a.localeCompare(b, 'en', { numeric: true }),
  );
  const shown = lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES), '...'] : lines;
  const stages = [...new Set(misses.flatMap(({ stage }) => (stage === undefined ? [] : `\`${stage}\``)))];
  const others = misses.some(({ stage }) => stage === undefined) ? 'the graph and ' : '';
  const place = stages.length > 0 ? ` on ${others}the stage ${stages.join(' and ')}` : '';
  const asked = clockMHz === undefined ? 'This rate' : `${clockMHz} MHz`;
  const sentences = [
    `${asked} is out of reach on the ${device.name}: the loop through ${[...names].join(' and ')} (${shown.join(', ')}) must finish before a later item needs its result.`,
    lanes > 1 &&
      `Its update is neither associative nor linear, so it runs through all ${lanes} lanes in turn: take fewer lanes.`,
    bestMHz === undefined
      ? 'It has a latency that no clock makes up for.'
      : `The best reachable clock is ${bestMHz} MHz.`,
    Number.isFinite(interval) &&
      `An \`interval\` of ${interval}${place} reaches ${clockMHz === undefined ? 'it' : asked}.`,
    'Interleaved channels would also give it more time: read the state that many items back.',
    bestMHz !== undefined &&
      'Without `clockMHz` it is built for its best clock, and `estimate` often finds that it runs faster.',
  ];
  return new MillraceError('clock-unreachable', sentences.filter(Boolean).join(' '), {
    kind: 'failure',
    location: locate(writes[0]?.site),
  });
}
