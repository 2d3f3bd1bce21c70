// Whole processes of the built command: how soon it starts, and how it takes large frames.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeImage } from '../../src/index.js';
import { seeded } from '../../src/support/index.js';
import { COMMAND, timedCommand } from './support/command.js';

const STARTS = 21;
const FRAMES = [
  [1920, 1080],
  [3840, 2160],
  [7680, 4320],
];

function milliseconds(args: readonly string[]): number {
  const start = performance.now();
  // Extra certificates, for one, would slow both and flatter the ratio.
  execFileSync(process.execPath, args, { env: {}, stdio: 'ignore' });
  return performance.now() - start;
}

function printStarts(): void {
  const commands = [
    ['-e', '0'],
    [COMMAND, 'estimate', 'sobel'],
  ];
  const rounds = Array.from({ length: STARTS }, () => commands.map((args) => milliseconds(args)));
  const [bare, estimate] = [0, 1].map(
    (which) => rounds.map((round) => round[which]).sort((a, b) => a - b)[STARTS >> 1],
  );
  console.log(
    `\`millrace estimate sobel\` takes ${estimate.toFixed(0)} ms, and \`node -e 0\` ${bare.toFixed(0)}: ` +
      `${(estimate / bare).toFixed(1)} times. Target: at most 8. Medians of ${STARTS}.`,
  );
}

async function printFrames(folder: string): Promise<void> {
  const rows: object[] = [];
  for (const [width, height] of FRAMES) {
    const [photo, edges] = ['in.png', 'out.png'].map((name) => join(folder, name));
    const random = seeded(1);
    const data = new Uint8Array(width * height).map((_, index) => ((index % width) >> 4) + (random() % 16));
    await writeImage(photo, { width, height, channels: 1, bits: 8, data });
    const { seconds, peakMB } = timedCommand(['run', 'sobel', '--in', photo, '--out', edges]);
    rows.push({ width, height, seconds, 'ns a pixel': Math.round((1e9 * seconds) / data.length), peakMB });
  }
  console.table(rows);
  console.log('`run sobel`, PNG to PNG, checked against the model. Target: linear, and 3840 x 2160 in under 500 MB.');
}

export async function run(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-bench-'));
  try {
    printStarts();
    await printFrames(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
