// Times the built command on an idle machine, in about ten minutes. MILLRACE_BENCH_LARGE=1 adds 100,000 points.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { axesOf } from '../../src/cli/sweep/arguments.js';
import type { Goal, SweepPoint } from '../../src/explore/space/point.js';
import { Space } from '../../src/explore/space/space.js';
import { replay } from '../explore/replay.js';
import { timedCommand, type Usage } from './support/command.js';

interface Sample extends Usage {
  readonly points: number;
  readonly workers: number;
}

const SEEDS = 20;
/** One worker and two take turns, because a machine's speed drifts over minutes. */
const ROUNDS = 3;

/** 2, 20 and 200 widths over the same span. */
const WIDTHS = { small: '500,1600', usual: '100..2000:100', large: '55..2045:10' };
const axesWith = (widths: string): string[] => ['lanes=1..10', 'bits=7..16', `width=${widths}`, 'clockMHz=50..150:25'];

const GOALS: readonly Partial<Goal>[] = [
  { minimize: ['luts'], maximize: ['ewgt'] },
  { minimize: ['share'], maximize: ['ewgt'], atLeast: { width: 1000, bits: 10 } },
  { minimize: ['luts', 'ffs'], maximize: ['bandwidth'] },
  { minimize: ['luts'], maximize: ['ewgt', 'width', 'bits'] },
];

function timed(widths: string, workers: number, out: string): Sample {
  const flags = [...axesWith(widths).flatMap((axis) => ['--sweep', axis]), '--workers', String(workers), '--out', out];
  return { points: new Space(axesOf(axesWith(widths))).size, workers, ...timedCommand(['explore', 'sobel', ...flags]) };
}

export async function printSearch(points: readonly SweepPoint[]): Promise<void> {
  const space = new Space(axesOf(axesWith(WIDTHS.usual)));
  const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
  const median = (shares: readonly number[]): string => percent(shares.toSorted((a, b) => a - b)[SEEDS >> 1]);
  const rows: object[] = [];
  for (const given of GOALS) {
    const goal = { minimize: [], maximize: [], atLeast: {}, atMost: {}, mustFit: true, ...given };
    const { front, searched, random } = await replay(space, points, goal, { budget: space.size / 10, seeds: SEEDS });
    rows.push({
      objectives: [...goal.minimize, ...goal.maximize].join(', '),
      'at least': Object.entries(goal.atLeast).join(' ').replaceAll(',', '='),
      front,
      median: median(searched),
      worst: percent(Math.min(...searched)),
      'at random, median': median(random),
    });
  }
  console.log(
    `\nThe share of the front's hypervolume that a tenth of the points reach, over ${SEEDS} seeds. Target: 98%.`,
  );
  console.table(rows);
}

export async function run(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-bench-'));
  try {
    const small = timed(WIDTHS.small, 2, join(folder, 'small'));
    const rounds = Array.from({ length: ROUNDS }, (_, round) =>
      [1, 2].map((workers) => timed(WIDTHS.usual, workers, join(folder, `${workers}-${round}`))),
    );
    const [one, two] = [0, 1].map(
      (which) => rounds.map((round) => round[which]).sort((a, b) => a.seconds - b.seconds)[ROUNDS >> 1],
    );
    const large = process.env.MILLRACE_BENCH_LARGE ? [timed(WIDTHS.large, 2, join(folder, 'large'))] : [];
    console.log('Sweeps of Sobel, from starting the command to the written report.');
    console.table([small, ...rounds.flat(), ...large]);
    const ratio = (a: Sample, b: Sample): string => (a.seconds / b.seconds).toFixed(2);
    const growth = [ratio(two, small), ...large.map((each) => ratio(each, two))].join(', and then ');
    console.log(
      `10,000 points take ${two.seconds} s, the median of ${ROUNDS}. Target: under 120 s, with 60 s as the aim.`,
    );
    console.log(`Two workers are ${ratio(one, two)} times as fast as one. Target: 1.7.`);
    console.log(`Ten times the points take ${growth} times as long. Target: at most 12, in under 2,048 MB.`);
    await printSearch(JSON.parse(readFileSync(join(folder, '2-0', 'points.json'), 'utf8')).points);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
