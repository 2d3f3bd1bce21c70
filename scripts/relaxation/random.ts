// `npx tsx scripts/relaxation/random.ts`: a thousand random problems in each mode, under Verilator. Each is stopped
// after every one of its iterations, so that all of them are compared with the model.
import { deepStrictEqual } from 'node:assert';
import { STATUSES } from '../../src/cores/relaxation/words.js';
import { compile, cores, simulate } from '../../src/index.js';
import {
  arcConsistent,
  chances,
  domainsOf,
  eachIteration,
  inTurn,
  randomConstraints,
  randomCouplings,
  rowsOf,
} from './problems.js';

const BUILDS = [
  { mode: 'discrete', objects: 5, labels: 3, count: 500 },
  { mode: 'discrete', objects: 9, labels: 4, count: 250 },
  { mode: 'discrete', objects: 3, labels: 5, count: 250 },
  { mode: 'probabilistic', objects: 5, labels: 3, count: 500 },
  { mode: 'probabilistic', objects: 2, labels: 4, bits: 16, dividerLatency: 1, count: 250 },
  { mode: 'probabilistic', objects: 4, labels: 2, bits: 12, coefficientBits: 6, dividerLatency: 5, count: 250 },
] as const;
const ITERATION_LIMIT = 24;

for (const [seed, { count, ...build }] of BUILDS.entries()) {
  const design = compile(cores.relaxation, { ...build, atLimit: 'report' });
  const [chance, make] = [chances(seed), build.mode === 'discrete' ? randomConstraints : randomCouplings];
  const problems = Array.from({ length: count }, (_, index) => ({
    ...make({ ...build, symmetric: index % 2 === 0 }, chance),
    iterationLimit: ITERATION_LIMIT,
  }));
  const whole = await simulate(design, inTurn(design, problems), { simulator: 'verilator', stall: 0.3, seed });
  const summaries = rowsOf(whole.outputs.summary, 2);
  if (build.mode === 'discrete') {
    for (const [index, estimates] of rowsOf(whole.outputs.estimates, build.objects * build.labels).entries()) {
      const found: number[][] | undefined =
        STATUSES[summaries[index][0]] === 'converged' ? domainsOf(estimates, build.labels) : undefined;
      deepStrictEqual(found, arcConsistent(problems[index]), `Problem ${index} differs from AC-3.`);
    }
  }

  const stopped = problems.flatMap((problem, index) => eachIteration(problem, summaries[index][1]));
  const { cycles } = await simulate(design, inTurn(design, stopped), { simulator: 'verilator' });
  deepStrictEqual(cycles, (await simulate(design, inTurn(design, stopped), { simulator: 'model' })).cycles);
  const tally = STATUSES.map((name, code) => `${summaries.filter(([status]) => status === code).length} ${name}`);
  console.log(
    `${JSON.stringify(build)}: ${stopped.length} iterations of ${count} problems agree (${tally.join(', ')}).`,
  );
}
