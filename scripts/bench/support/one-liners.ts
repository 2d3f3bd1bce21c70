import { type Kernel, kernel, uint } from 'millrace';

export const ONE_LINERS: readonly Kernel[] = [
  kernel({ name: 'divider', inputs: { a: uint(16), b: uint(16) }, outputs: { y: uint(16) } }, ({ a, b }) => ({
    y: a.div(b),
  })),
  kernel(
    { name: 'multiply_add', inputs: { a: uint(8), b: uint(8), c: uint(16) }, outputs: { y: uint(17) } },
    ({ a, b, c }) => ({
      y: a.mul(b).add(c),
    }),
  ),
];
