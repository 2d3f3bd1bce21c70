// Heat spreading over a plate whose top edge is held at 100 degrees: a stencil, repeated between two block RAMs.
import { any, compile, kernel, launch, mux, simulate, sum, ufixed } from 'millrace';

const SIZE = 15;
const degrees = ufixed(7, 9);

const step = kernel(
  { name: 'jacobi', shape: [SIZE, SIZE], inputs: { now: degrees }, outputs: { next: degrees } },
  ({ now }, { index }) => {
    const onEdge = any(index.flatMap((coordinate) => [coordinate.eq(0), coordinate.eq(SIZE - 1)]));
    const mean = sum([now.at(-1, 0), now.at(1, 0), now.at(0, -1), now.at(0, 1)]).mul(0.25);
    return { next: mux(onEdge, now, mean.to(degrees, { round: 'even' })) };
  },
);

const plate = { type: degrees, shape: [SIZE, SIZE] };
const solver = launch({
  kernel: step,
  memories: { now: plate, next: plate },
  repeat: { count: 'steps', swap: { now: 'next' } },
});

const now = Array.from({ length: SIZE * SIZE }, (_, cell) => (cell < SIZE ? 100 : 0));
const { outputs, cycles } = await simulate(compile(solver, { clockMHz: 80 }), { now, steps: 300 });
console.log(`The centre reaches ${Number(outputs.next[(SIZE * SIZE - 1) / 2]).toFixed(0)} degrees; ${cycles} cycles`);
