import { compile, synthesize } from 'millrace';
import { ONE_LINERS } from './support/one-liners.js';

export async function run(): Promise<void> {
  console.log('One-line kernels with their stream ports, routed on the HX8K with seed 1.');
  const rows: object[] = [];
  for (const source of ONE_LINERS) {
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
