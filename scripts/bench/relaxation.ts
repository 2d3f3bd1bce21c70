import { compile, cores, estimate, simulate, synthesize } from '../../src/index.js';
import { chances, inDoubles, inTurn, randomCouplings, rowsOf, winnersOf } from '../relaxation/problems.js';

const BUILDS = [
  { mode: 'discrete', objects: 16, labels: 4, device: 'ice40-hx8k' },
  { mode: 'probabilistic', objects: 5, labels: 3, device: 'ecp5-45f' },
  { mode: 'discrete', objects: 16, labels: 8, device: 'ecp5-25f' },
] as const;

async function printResources(): Promise<void> {
  console.log('Estimated / synthesised, and routed on the HX8K.');
  for (const build of BUILDS) {
    const design = compile(cores.relaxation, build);
    const [cost, measured] = [estimate(design), await synthesize(design, { route: build.device === 'ice40-hx8k' })];
    const counts = (['luts', 'ffs', 'brams', 'dsps'] as const).map(
      (name) => `${name} ${cost[name]} / ${measured[name]}`,
    );
    const clock = `MHz ${cost.fmaxMHz.toFixed(1)} / ${measured.fmaxMHz?.toFixed(1) ?? 'not routed'}`;
    console.log(`${JSON.stringify(build)}\n  ${counts.join(', ')}, ${clock}`);
  }
}

async function printPrecision(): Promise<void> {
  const [shape, chance] = [{ objects: 5, labels: 3, symmetric: true }, chances(1)];
  const problems = Array.from({ length: 2000 }, () => randomCouplings(shape, chance));
  console.log(
    `${problems.length} random symmetric problems of 5 x 3, by the bit-exact model, against double precision.`,
  );
  const exact = problems.flatMap((problem) => winnersOf(inDoubles(problem), shape.labels));
  const table: Record<string, object> = {};
  for (const bits of [8, 12, 16]) {
    const design = compile(cores.relaxation, { mode: 'probabilistic', bits, atLimit: 'report' });
    const { outputs } = await simulate(design, inTurn(design, problems), { simulator: 'model' });
    const same = winnersOf(outputs.estimates, shape.labels).filter((winner, at) => winner === exact[at]);
    const unsettled = rowsOf(outputs.summary, 2).filter(([status]) => status !== 0);
    table[`${bits} bits`] = {
      'same winner, %': (100 * same.length) / exact.length,
      'not converged in 300 iterations, %': (100 * unsettled.length) / problems.length,
    };
  }
  console.table(table);
}

export async function run(): Promise<void> {
  await printPrecision();
  await printResources();
}
