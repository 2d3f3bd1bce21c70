// The seven-point Laplacian of a volume. Offsets along the slow axes become plane and line buffers.
import { compile, estimate, kernel, simulate, sint, sum, uint } from 'millrace';

const SIDE = 16;

const laplacian = kernel(
  {
    name: 'laplacian',
    shape: [SIDE, SIDE, SIDE],
    border: 'reflect101',
    inputs: { u: uint(10) },
    outputs: { out: sint(14) },
  },
  ({ u }) => {
    const neighbours = [-1, 1].flatMap((step) => [u.at(step, 0, 0), u.at(0, step, 0), u.at(0, 0, step)]);
    return { out: sum(neighbours).sub(u.mul(6)) };
  },
);

// The Laplacian of x^2 + y^2 + z^2 is 6.
const squared = (cell: number, axis: number): number => (Math.floor(cell / SIDE ** axis) % SIDE) ** 2;
const u = Array.from({ length: SIDE ** 3 }, (_, cell) => squared(cell, 0) + squared(cell, 1) + squared(cell, 2));

const design = compile(laplacian, { lanes: 2, clockMHz: 100 });
const { outputs, cycles } = await simulate(design, { u });
console.log(
  `Inside, the Laplacian is ${outputs.out[5 * SIDE * SIDE + 6 * SIDE + 7]}; ${cycles} cycles, about ${estimate(design).brams} block RAMs`,
);
