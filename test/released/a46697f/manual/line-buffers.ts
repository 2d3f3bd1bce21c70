import { compile, kernel, simulate, uint } from 'millrace';

const above = kernel(
  { name: 'above', shape: [2, 7], border: 'replicate', inputs: { pixel: uint(8) }, outputs: { out: uint(9) } },
  ({ pixel }) => ({ out: pixel.at(-1, 0).add(pixel) }),
);
const design = compile(above, { lanes: 2, buffer: 'swim' });
const { outputs } = await simulate(design, { pixel: [1, 2, 3, 4, 5, 6, 7, 10, 10, 10, 10, 10, 10, 10] });
console.log(outputs.out.slice(7).join()); // 11,12,13,14,15,16,17
