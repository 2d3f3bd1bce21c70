// npx tsx scripts/quantum/oracles.ts [--all]: the oracles' costs beside ABC's EXORCISM, which needs `berkeley-abc`.
// With --all, every function of four variables is checked too.
import assert from 'node:assert';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Minterms, type OracleOptions, oracle } from 'millrace/quantum';
import { ncvCost } from '../../src/quantum/oracle/cubes.js';
import { seeded } from '../../src/support/index.js';
import { isOracleFor } from './checks.js';
import { functionOf, paperFunctions, randomFunction, range } from './problems.js';

const summaryOf = (costs: readonly number[]): object => ({
  total: costs.reduce((total, cost) => total + cost),
  mean: Number((costs.reduce((total, cost) => total + cost) / costs.length).toFixed(1)),
  worst: costs.reduce((most, cost) => Math.max(most, cost)),
});

/** ABC's cubes, priced by our table. */
function abcCosts(functions: readonly Minterms[]): number[] {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-abc-'));
  try {
    for (const [at, { variables, minterms }] of functions.entries()) {
      const rows = minterms.map((minterm) => `${minterm.toString(2).padStart(variables, '0')} 1\n`).join('');
      writeFileSync(join(folder, `${at}.pla`), `.i ${variables}\n.o 1\n.p ${minterms.length}\n.type esop\n${rows}.e\n`);
    }
    writeFileSync(join(folder, 'script'), functions.map((_, at) => `&exorcism ${at}.pla ${at}.esop\n`).join(''));
    execFileSync('berkeley-abc', ['-f', 'script'], { cwd: folder, stdio: 'ignore' });
    return functions.map((_, at) => {
      const cubes = readFileSync(join(folder, `${at}.esop`), 'utf8').match(/^[01-]+(?= 1)/gm) ?? [];
      const count = (cube: string, marks: RegExp): number => cube.match(marks)?.length ?? 0;
      return cubes.reduce((total, cube) => total + ncvCost(count(cube, /[01]/g), count(cube, /0/g)), 0);
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function measure(functions: readonly Minterms[], search: OracleOptions['search']): object {
  let slowest = 0;
  const results = functions.map((given) => {
    const start = process.cpuUsage();
    const found = oracle(given, { search });
    slowest = Math.max(slowest, process.cpuUsage(start).user);
    assert(isOracleFor(given, found) && found.cost <= found.xorCubesCost, `Wrong for ${given.minterms}.`);
    return { cost: found.cost, fallback: found.xorCubesCost };
  });
  const fallback = results.reduce((total, each) => total + each.fallback, 0) / results.length;
  return {
    ...summaryOf(results.map(({ cost }) => cost)),
    fallback: Number(fallback.toFixed(1)),
    slowestMs: Math.ceil(slowest / 1000),
  };
}

function compare(title: string, functions: readonly Minterms[], searches: readonly OracleOptions['search'][]): void {
  console.log(title);
  const ours = Object.fromEntries(searches.map((search) => [search, measure(functions, search)]));
  console.table({ ...ours, abc: summaryOf(abcCosts(functions)) });
}

const random = seeded(1);
compare('4 variables, 4 minterms', paperFunctions(), ['greedy', 'beam', 'exact']);
compare(
  '10 variables, 8 minterms',
  range(100).map(() => randomFunction(random, 10, 8)),
  ['greedy', 'beam'],
);
if (process.argv.includes('--all')) {
  console.log('All 65,536 functions of 4 variables');
  console.table({ greedy: measure(range(2 ** 16).map(functionOf), 'greedy') });
}
