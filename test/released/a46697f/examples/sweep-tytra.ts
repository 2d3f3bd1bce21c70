// One kernel in TyTra's five configurations, placed in the estimation space: see out/sweep-tytra/report.html.
import { readFileSync } from 'node:fs';
import { explore, type Kernel, type Launch, parseTir } from 'millrace';

function simple({ configuration }: { configuration: string }): Kernel | Launch {
  const file = `simple_${configuration.toLowerCase()}.tir`;
  return parseTir(readFileSync(new URL(`tir/${file}`, import.meta.url), 'utf8'), { file });
}

const { points, front } = await explore(simple, {
  sweep: { configuration: ['C1', 'C2', 'C3', 'C4', 'C5'] },
  params: { device: 'ecp5-25f' },
  minimize: ['luts', 'dsps'],
  maximize: ['ewgt'],
  out: 'out/sweep-tytra',
});

for (const point of points) {
  const { luts, dsps, cycles, ewgt = 0 } = point.cost;
  const verdict = front.includes(point) ? 'on the front' : 'dominated';
  console.log(
    `${point.params.configuration}: about ${luts} LUTs and ${dsps} DSPs, ${cycles} cycles, ${ewgt.toFixed(0)} runs a second; ${verdict}.`,
  );
}
