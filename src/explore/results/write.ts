// The three files that a sweep leaves in its folder.
import { mkdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { writeFileAtomically } from '../../formats/index.js';
import { reportOf } from '../report/html.js';
import type { Sweep } from '../space/point.js';
import { csvOf } from './csv.js';
import type { SweepFile } from './file.js';
import { toJson } from './json.js';

/** A lock that is older than this was left by a sweep that was killed. */
const ABANDONED_MS = 10_000;

/** A point on each line. It says nothing of how the run went, so a resumed sweep writes the same bytes. */
function jsonOf({ axes, size, goal, evaluated, front, points, invalid }: Sweep, design?: string): Buffer {
  const head: Omit<SweepFile, 'points' | 'invalid'> = {
    format: 'millrace-sweep',
    version: 1,
    design,
    axes,
    size,
    evaluated,
    goal,
    front: front.map(({ id }) => id),
  };
  const list = (name: string, items: readonly object[]): Buffer[] => [
    Buffer.from(`,\n"${name}":[`),
    ...items.map((item, index) => Buffer.from(`${index > 0 ? ',' : ''}\n${toJson(item)}`)),
    Buffer.from(']'),
  ];
  const start = Buffer.from(toJson(head).slice(0, -1));
  return Buffer.concat([start, ...list('points', points), ...list('invalid', invalid), Buffer.from('}\n')]);
}

/** Two sweeps that end together take turns, so that the files in a folder are all of one of them. */
async function inTurn(folder: string, work: () => Promise<unknown>): Promise<void> {
  const lock = join(folder, '.writing');
  const isHeld = (error: NodeJS.ErrnoException): boolean => error.code === 'EEXIST';
  while (await mkdir(lock).then(() => false, isHeld)) {
    const since = (await stat(lock).catch(() => undefined))?.mtimeMs ?? Date.now();
    if (Math.abs(Date.now() - since) > ABANDONED_MS) await rm(lock, { recursive: true, force: true });
    else await setTimeout(50);
  }
  try {
    await work();
  } finally {
    await rm(lock, { recursive: true, force: true });
  }
}

/** `design` is the sweep's DESIGN argument, if it has one. */
export async function writeResults(folder: string, sweep: Sweep, design?: string): Promise<void> {
  const json = jsonOf(sweep, design);
  const [report, csv] = [await reportOf(json), csvOf(sweep)];
  await inTurn(folder, async () => {
    await writeFileAtomically(join(folder, 'points.json'), json);
    await writeFileAtomically(join(folder, 'points.csv'), csv);
    await writeFileAtomically(join(folder, 'report.html'), report);
  });
}
