import { compile, kernel, synthesize, uint } from 'millrace';

const KERNELS = [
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

export async function run(): Promise<void> {
  console.log('One-line kernels with their stream ports, routed on the HX8K with seed 1.');
  const rows: object[] = [];
  for (const source of KERNELS) {
    for (const clockMHz of [100, 25]) {
      const design = compile(source, { clockMHz });
      const { luts, ffs, fmaxMHz = 0 } = await synthesize(design, { route: true });
      rows.push({
        kernel: design.top,
        'asked, MHz': clockMHz,
        latency: design.timing?.latency,
        luts,
        ffs,
        'routed, MHz': Math.floor(fmaxMHz),
      });
    }
  }
  console.table(rows);
}
