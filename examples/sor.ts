// The TyTra paper's relaxation. Its listing reads only old values, which is Jacobi's method. True successive
// over-relaxation works in place: the cells above and to the left are new already, and so are a state's.
// `tsx examples/sor.ts [IMAGE]` holds a plate's edge at the greys of the image's. Without one, the top edge is hot.
import { any, compile, fixed, kernel, launch, mux, readImage, type Signal, simulate, sum } from 'millrace';

const SIZE = 16;
const STEP = 2 ** -10;
const level = fixed(10, 10);
/** Near the best factor for this size, 2 / (1 + sin(pi / (SIZE - 1))). */
const OMEGA = 1.625;
/** The plate has settled when a pass moves no cell further than this. */
const TOLERANCE = 1 / 64;

const isEdge = (coordinate: number): boolean => coordinate === 0 || coordinate === SIZE - 1;

async function startingPlate(path: string | undefined): Promise<number[]> {
  const image = path ? await readImage(path, { channels: 1, bits: 8 }) : undefined;
  const scaled = (coordinate: number, size: number): number => Math.round((coordinate * (size - 1)) / (SIZE - 1));
  return Array.from({ length: SIZE * SIZE }, (_, cell) => {
    const [i, j] = [Math.floor(cell / SIZE), cell % SIZE];
    if (!image) return i === 0 ? 100 : 0;
    return isEdge(i) || isEdge(j)
      ? Number(image.data[scaled(i, image.height) * image.width + scaled(j, image.width)])
      : 0;
  });
}

/** One pass. With `inPlace`, it takes the cells in Gauss-Seidel order and overshoots by OMEGA. */
const passOf = (inPlace: boolean) =>
  kernel(
    { name: 'relax', shape: [SIZE, SIZE], inputs: { old: level }, outputs: { next: level, moved: fixed(12, 10) } },
    ({ old }, frame) => {
      const onEdge = any(frame.index.flatMap((coordinate) => [coordinate.eq(0), coordinate.eq(SIZE - 1)]));
      const relaxed = (above: Signal, left: Signal, omega: number): Signal => {
        const pull = sum([above, left, old.at(0, 1), old.at(1, 0)]).mul(omega / 4);
        return mux(onEdge, old, pull.add(old.mul(1 - omega)).to(level, { round: 'nearest', overflow: 'saturate' }));
      };
      const plate = inPlace ? frame.state('plate', level) : undefined;
      const next =
        plate?.set(relaxed(plate.at(-1, 0), plate.at(0, -1), OMEGA)) ?? relaxed(old.at(-1, 0), old.at(0, -1), 1);
      return { next, moved: frame.max(next.sub(old).abs()) };
    },
  );

/** The same as a plain loop, until the plate has settled. */
function settle(start: readonly number[], inPlace: boolean): { plate: number[]; passes: number } {
  const omega = inPlace ? OMEGA : 1;
  const plate = [...start];
  let passes = 0;
  for (let moved = Number.POSITIVE_INFINITY; moved > TOLERANCE; passes++) {
    const from = inPlace ? plate : [...plate];
    moved = 0;
    for (let i = 1; i < SIZE - 1; i++) {
      for (let j = 1, at = i * SIZE + 1; j < SIZE - 1; j++, at++) {
        const mean = (from[at - SIZE] + from[at - 1] + from[at + 1] + from[at + SIZE]) / 4;
        const next = Math.round((omega * mean + (1 - omega) * from[at]) / STEP) * STEP;
        moved = Math.max(moved, Math.abs(next - from[at]));
        plate[at] = next;
      }
    }
  }
  return { plate, passes };
}

const start = await startingPlate(process.argv[2]);
for (const [method, inPlace] of Object.entries({ Jacobi: false, SOR: true })) {
  // One memory serves both: Jacobi's old values wait in the kernel's line buffers.
  const solver = launch({
    kernel: passOf(inPlace),
    memories: { plate: { type: level, shape: [SIZE, SIZE] } },
    streams: { old: 'plate', next: 'plate' },
    repeat: { count: 'passes' },
  });
  const { plate, passes } = settle(start, inPlace);
  const { outputs, cycles } = await simulate(compile(solver), { plate: start, passes });
  console.log(
    `${method} settles after ${passes} passes and ${cycles} cycles, last moving ${outputs.moved[0].toFixed(4)}. ` +
      `It equals the plain loop: ${String(outputs.plate) === String(plate)}`,
  );
}
