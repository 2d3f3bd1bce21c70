// Checks that the tests run on a few images, and the exhaustive script on many.
import { type Outcome, runAlgorithm } from '../../src/cores/label-recycling/algorithm.js';
import type { Geometry } from '../../src/cores/label-recycling/parameters.js';
import { floodFill } from '../../src/cores/objects/model.js';
import { compile, cores, type Design, MillraceError, simulate, type Testbench, testbench } from '../../src/index.js';
import { backToBack } from '../union-retire/images.js';

/** An object is the sum of its pixels' keys, so a pixel that is lost, counted twice or misplaced shows. */
const KEYED = {
  of: (index: number): number => Math.imul(Math.imul(index + 1, 0x9e3779b1) >>> 3, 2 * index + 0x21f0aaad) >>> 2,
  combine: (a: number, b: number): number => a + b,
};

/** Throws unless the software of label recycling finds what flood fill does. */
export function checkAlgorithm(image: Uint8Array, given: Geometry): Outcome<number> {
  const outcome = runAlgorithm(image, given, KEYED);
  const expected = floodFill(image, given.width, given.connectivity).map((members) =>
    members.reduce((total, index) => total + KEYED.of(index), 0),
  );
  const [wanted, found] = [expected, outcome.objects].map((objects) => objects.toSorted((a, b) => a - b));
  if (found.length === wanted.length && wanted.every((object, rank) => object === found[rank])) return outcome;
  throw new Error(`Label recycling is wrong on ${image.join('')}, ${given.width} wide.`);
}

export function checkEveryImage(given: Geometry): number {
  const image = new Uint8Array(given.width * given.height);
  for (let code = 0; code < 2 ** image.length; code++) {
    for (let bit = 0; bit < image.length; bit++) image[bit] = (code >> bit) & 1;
    checkAlgorithm(image, given);
  }
  return 2 ** image.length;
}

function needsMoreLabels(image: Uint8Array, given: Geometry): boolean {
  try {
    checkAlgorithm(image, given);
    return false;
  } catch (error) {
    if (error instanceof MillraceError && error.code === 'fault') return true;
    throw error;
  }
}

const benches = new WeakMap<Design, Testbench>();

/** Drives frames of one bit a pixel, each after a reset, and says of each whether `done` held after some cycle. */
export function watch(
  design: Design,
  frames: readonly Uint8Array[],
  done: (peek: (name: string) => number) => boolean,
): boolean[] {
  const bench = benches.get(design) ?? testbench(design).poke('objects.ready', 1);
  benches.set(design, bench);
  const peek = (name: string): number => Number(bench.peek(name));
  return frames.map((frame) => {
    bench.poke('pixel.valid', 0).reset();
    for (let sent = 0; !(peek('objects.valid') && peek('objects.last')); ) {
      bench.poke('pixel.valid', Number(sent < frame.length)).poke('pixel.data', frame[sent] ?? 0);
      sent += peek('pixel.ready');
      bench.step();
      if (done(peek)) return true;
    }
    return false;
  });
}

/** The hardware must raise its flag on just the frames that the software refuses, and be right on the rest. */
export async function checkFlag(
  frames: readonly Uint8Array[],
  given: Geometry,
  simulator: 'builtin' | 'verilator' = 'builtin',
): Promise<number> {
  const design = compile(cores['label-recycling'], { ...given, bits: 1 });
  const refuses = frames.map((frame) => needsMoreLabels(frame, given));
  const [refused, accepted] = [true, false].map((wanted) => frames.filter((_, index) => refuses[index] === wanted));
  if (watch(design, refused, (peek) => peek('label_error') === 1).includes(false)) {
    throw new Error('A frame that needs more labels did not raise the flag.');
  }
  await simulate(design, { pixel: backToBack(accepted) }, { simulator, typed: true });
  return refused.length;
}
