// `npm run swim:matrix [-- LANES...]`: SWIM under Verilator, for every residue of the line, in one pass and in the most.
import { isDeepStrictEqual } from 'node:util';
import { simulate } from '../../sim/index.js';
import { BORDER_CHOICES, type Passes, possiblePasses } from '../../src/blocks/index.js';
import { cores } from '../../src/cores/index.js';
import { compile } from '../../src/ir/index.js';
import { Random, times } from '../../test/support/random.js';
import { windowsOf } from '../../test/support/windows.js';
import { sideBySide } from './batch.js';

type Configuration = Required<Pick<Parameters<typeof cores.swim.model>[0], Varied>>;
type Varied = 'lanes' | 'width' | 'height' | 'windowWidth' | 'windowHeight' | 'passes' | 'output' | 'border';

const LANES = [1, 2, 3, 4, 8, 16];
const WINDOW_HEIGHTS = [2, 3, 5];
/** More than two of the longest period, and than the 37 rows for which a reader with no catch-up still keeps up. */
const HEIGHT = 41;
const FRAMES = 3;
/** The lanes of all the designs in one build. */
const BATCH_LANES = 96;

function configurationsOf(lanes: number): Configuration[] {
  const windows = times(lanes, (residue) => (3 + (residue % 2)) * lanes + residue).flatMap((width) =>
    WINDOW_HEIGHTS.map((windowHeight) => ({
      lanes,
      width,
      height: HEIGHT,
      windowWidth: lanes < 8 ? 3 : 2,
      windowHeight,
    })),
  );
  return windows.flatMap((window, index) =>
    (['aligned', 'packed'] as const).flatMap((output) => {
      const border = output === 'aligned' ? 'none' : BORDER_CHOICES[index % BORDER_CHOICES.length];
      // This border makes a window of even height read one row more.
      const rows = border === 'reflect101' ? window.windowHeight | 1 : window.windowHeight;
      const most = Math.max(...possiblePasses({ length: window.width, lanes, rows }));
      const isUneven = window.width % lanes !== 0;
      const choices: Passes[] = most > 1 ? [1, most] : isUneven ? [1, 'auto'] : [1];
      return choices.map((passes) => ({ ...window, output, border, passes }));
    }),
  );
}

/** The configurations that give a wrong window, or that miss a clock when nothing stalls them. */
async function failuresOf(batch: readonly Configuration[]): Promise<Configuration[]> {
  const design = sideBySide(batch.map((each) => compile(cores.swim, each)));
  const frames = batch.map(({ width }, index) =>
    times(FRAMES, (frame) => new Random(index * FRAMES + frame).bytes(width * HEIGHT)),
  );
  const data = Object.fromEntries(frames.map((each, index) => [`pixel${index}`, each.flat()]));
  const steady = await simulate(design, data, { simulator: 'verilator' });
  const stalled = await simulate(design, data, { simulator: 'verilator', stall: 0.3, resetAfter: 50, seed: 2 });
  return batch.filter((each, index) => {
    const expected = frames[index].flatMap((frame) => windowsOf(frame, each));
    const { last, transfers } = steady.ports.inputs[`pixel${index}`];
    return (
      last !== transfers ||
      [steady, stalled].some(({ outputs }) => !isDeepStrictEqual(outputs[`out${index}`], expected))
    );
  });
}

const chosen = process.argv.length > 2 ? process.argv.slice(2).map(Number) : LANES;
if (!chosen.every((lanes) => Number.isInteger(lanes) && lanes >= 1)) {
  console.error('The arguments are lane counts: whole numbers from 1 up.');
  process.exit(2);
}
for (const lanes of chosen) {
  const all = configurationsOf(lanes);
  const size = Math.ceil(BATCH_LANES / Math.max(4, lanes));
  const failures: Configuration[] = [];
  for (let start = 0; start < all.length; start += size)
    failures.push(...(await failuresOf(all.slice(start, start + size))));
  console.log(`${lanes} a clock: ${all.length - failures.length} of ${all.length} configurations match, at full rate.`);
  for (const failure of failures) console.log(`  Failed: ${JSON.stringify(failure)}`);
  if (failures.length > 0) process.exitCode = 1;
}
