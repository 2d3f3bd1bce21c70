// Two worked problems, and reading the clocks of an iteration off a waveform.
import { readFileSync } from 'node:fs';
import { compile, cores, simulate } from 'millrace';
import { eachIteration, inTurn, rowsOf, tableOf } from '../../../scripts/relaxation/problems.js';
import { STATUSES } from '../../../src/cores/relaxation/words.js';
import { times } from '../../support/random.js';

export const build = (parameters) => compile(cores.relaxation, { atLimit: 'report', ...parameters });
export const statusesOf = ({ summary }) => rowsOf(summary, 2).map(([status, count]) => `${STATUSES[status]} ${count}`);
export const modelled = (design, problems) => simulate(design, inTurn(design, problems), { simulator: 'model' });

const ADJACENT = ['01', '02', '12', '13', '23', '24', '34'];
export const REGIONS = {
  probabilistic: false,
  objects: 5,
  labels: 3,
  compatibility: tableOf(5, 3, (i, t, j, p) => {
    if (i === j) return Number(t === p && !(i === 0 && t > 0) && !(i === 1 && t === 2));
    return Number(t !== p || !ADJACENT.includes([i, j].sort().join('')));
  }),
  initial: times(15, () => 1),
  iterationLimit: 100,
  tolerance: 0,
};
export const AGREEMENT = {
  probabilistic: true,
  objects: 2,
  labels: 2,
  compatibility: tableOf(2, 2, (i, t, j, p) => (i === j ? 0 : t === p ? 0.5 : -0.5)),
  initial: [0.5, 0.5, 0.75, 0.25],
  iterationLimit: 1,
  tolerance: 0,
};

/** The words that go round the loop after one iteration. */
export async function wordsOf(design, problem) {
  const estimates = (await modelled(design, eachIteration(problem, 1))).outputs.estimates.map(Number);
  if (problem.probabilistic) return estimates.map((value) => value * 128);
  return rowsOf(estimates, problem.labels).map((row) => row.reduceRight((word, bit) => 2 * word + bit));
}

/** For each signal, its value in each cycle; `at('a.b')` finds it by the end of its path. */
export function waveform(path: string) {
  const [scopes, codes, now, cycles] = [[], new Map<string, string>(), new Map<string, bigint>(), []];
  let [before, clock] = [now, ''];
  for (const line of readFileSync(path, 'utf8').split('\n')) {
    const words = line.trim().split(/\s+/);
    if (words[0] === '$scope') scopes.push(words[2]);
    else if (words[0] === '$upscope') scopes.pop();
    else if (words[0] === '$var') codes.set(`.${[...scopes, words[4]].join('.')}`, words[3]);
    else if (words[0] === '$enddefinitions') clock = [...codes].find(([name]) => name.endsWith('.clk'))[1];
    else if (line[0] === '#') before = new Map(now);
    else if (/^[01b]/.test(line)) {
      const [value, code] = line[0] === 'b' ? [words[0].slice(1), words[1]] : [line[0], line.slice(1)];
      if (code === clock && value === '1' && now.get(code) === 0n) cycles.push(before);
      now.set(code, BigInt(`0b${value}`));
    }
  }
  return (name: string): number[] => {
    const [, code] = [...codes].find(([full]) => full.endsWith(`.${name}`)) ?? [];
    if (!code) throw new Error(`The waveform has no signal ${name}.`);
    return cycles.map((values) => Number(values.get(code)));
  };
}

const indexOfRun = (values: number[], run: number[]) =>
  values.findIndex((_, start) => run.every((word, at) => values[start + at] === word));

/**
 * The clocks of a problem's second iteration, which starts where the rows' input shows the first one's results twice
 * over, as in the paper's Table I. The period is the time between the two iterations' first estimates.
 */
export function clocksIn(at: ReturnType<typeof waveform>, words: number[]) {
  const start = indexOfRun(at('x_in'), [...words, ...words]);
  if (start < 0) throw new Error('The estimates never enter the rows twice.');
  const supports = at(`pe_0_${words.length - 1}.live_d2`);
  // The comparator is a clock behind the combiner's last stage.
  const estimates = at('combiner.compared').slice(1);
  const before = estimates.lastIndexOf(0, start - 2) + 1;
  const resumed = (values: number[]) => values.indexOf(1, start + 2 * words.length) - start;
  const firstEstimate = resumed(estimates);
  return {
    firstSupport: resumed(supports),
    firstEstimate,
    lastEstimate: estimates.indexOf(0, start + firstEstimate) - 1 - start,
    period: start + firstEstimate - before,
  };
}
