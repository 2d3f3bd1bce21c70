import { join } from 'node:path';
import { compile, cores, simulate } from 'millrace';
import { describe, expect, it } from 'vitest';
import {
  arcConsistent,
  chances,
  domainsOf,
  eachIteration,
  inDoubles,
  inTurn,
  randomConstraints,
  randomCouplings,
  rowsOf,
  tableOf,
} from '../../../scripts/relaxation/problems.js';
import { lintVerilog } from '../../../src/toolchain/index.js';
import { scratchFolder } from '../../support/files.js';
import { times } from '../../support/random.js';
import { AGREEMENT, build, clocksIn, modelled, REGIONS, statusesOf, waveform, wordsOf } from './support.js';

it.each(['discrete', 'probabilistic', 'switchable'])('lints clean as %s', async (mode) => {
  expect(await lintVerilog(build({ mode, objects: 2, labels: 2 }))).toEqual([]);
});

it('prunes the five regions iteration by iteration', async () => {
  const design = build({});
  const { outputs } = await simulate(design, inTurn(design, eachIteration(REGIONS, 6)));
  expect(rowsOf(outputs.estimates, 15).map((state) => state.join('').replace(/...(?!$)/g, '$& '))).toEqual([
    '100 110 111 111 111',
    '100 010 011 111 111',
    '100 010 001 101 111',
    '100 010 001 100 110',
    '100 010 001 100 010',
    '100 010 001 100 010',
  ]);
  expect(statusesOf(outputs).slice(4)).toEqual(['iteration-limit 5', 'converged 6']);
});

describe('the formulas for the clocks, and the cycle model, hold', () => {
  it.each([
    ['discrete', 2, 2],
    ['discrete', 2, 5],
    ['discrete', 3, 4],
    ['discrete', 4, 4],
    ['discrete', 7, 2],
    ['discrete', 6, 3],
    ['probabilistic', 2, 2, 1],
    ['probabilistic', 2, 3, 4],
    ['probabilistic', 1, 4, 1],
    ['probabilistic', 3, 2, 9],
    ['probabilistic', 4, 2, 2],
  ])('for %s %i x %i', async (mode, objects, labels, dividerLatency = 1) => {
    const design = build({ mode, objects, labels, dividerLatency });
    const chance = chances(objects);
    const make = mode === 'discrete' ? randomConstraints : randomCouplings;
    const problems = times(12, () => ({ ...make({ objects, labels }, chance), iterationLimit: 3 }));
    const counts = rowsOf((await modelled(design, problems)).outputs.summary, 2).map(([, count]) => count);
    const problem = problems[counts.findIndex((count) => count > 1)];

    const [data, vcd] = [inTurn(design, [problem]), join(scratchFolder(), 'run.vcd')];
    expect((await simulate(design, data, { vcd })).cycles).toBe(design.timing.cycles(data));
    const [N, K, late] = [objects, objects * labels, labels + dividerLatency - 1];
    expect(Object.values(clocksIn(waveform(vcd), await wordsOf(design, problem)))).toEqual(
      mode === 'discrete'
        ? [4 * N - 1, 4 * N + 4, 5 * N + 3, 4 * N + 6]
        : [4 * K - 1, 4 * K + late + 3, 5 * K + late + 2, 4 * K + late + 5],
    );
  });
});

it('equals AC-3, whether or not the table is symmetric', async () => {
  const [design, chance] = [build({ objects: 7, labels: 4 }), chances(3)];
  const problems = times(120, (index) =>
    randomConstraints({ objects: 7, labels: 4, symmetric: index % 2 > 0 }, chance),
  );
  const { outputs } = await simulate(design, inTurn(design, problems), { stall: 0.3 });
  const found = rowsOf(outputs.estimates, 28).map((estimates, index) =>
    statusesOf(outputs)[index].startsWith('inconsistent') ? undefined : domainsOf(estimates, 4),
  );
  expect(found).toEqual(problems.map(arcConsistent));
  expect(found.filter(Boolean).length).toBeGreaterThan(20);
  expect(found.filter((domains) => !domains).length).toBeGreaterThan(20);
});

it.each([
  { objects: 3, labels: 2, bits: 16, coefficientBits: 12, dividerLatency: 5 },
  { objects: 2, labels: 3, bits: 20 },
  { objects: 1, labels: 1, bits: 4 },
])('follows double precision with %j', async (parameters) => {
  const [design, chance] = [build({ mode: 'probabilistic', ...parameters }), chances(4)];
  const problems = times(6, () => eachIteration(randomCouplings(parameters, chance), 4)).flat();
  const { outputs } = await simulate(design, inTurn(design, problems), { stall: 0.3 });
  const errors = problems.flatMap(inDoubles).map((exact, at) => Math.abs(exact - Number(outputs.estimates[at])));
  expect(Math.max(...errors)).toBeLessThan(0.001);
});

it('switches modes back and forth, through stalls and a reset', async () => {
  for (const size of [
    { objects: 2, labels: 5, bits: 4 },
    { objects: 3, labels: 1 },
  ]) {
    const [design, chance] = [build({ mode: 'switchable', ...size }), chances(5)];
    const problems = times(24, () => ({
      ...(chance() < 0.5 ? randomConstraints : randomCouplings)(size, chance),
      iterationLimit: 5,
    }));
    const data = inTurn(design, problems);
    expect((await simulate(design, data, { stall: 0.4, resetAfter: 170 })).matchesModel).toBe(true);
    expect((await simulate(design, data)).cycles).toBe((await modelled(design, problems)).cycles);
  }
});

describe('each way to stop has its own status and flag', () => {
  const design = build({ mode: 'switchable', objects: 2, labels: 2 });
  const raised = ({ flags }) => Object.keys(flags).filter((name) => flags[name]);
  const opposed = { ...AGREEMENT, iterationLimit: 9, compatibility: tableOf(2, 2, (i, _, j) => (i < j ? -1 : 0)) };
  const clash = { ...AGREEMENT, probabilistic: false, initial: [1, 0, 1, 0], iterationLimit: 9 };

  it.each([
    ['converged 1', [], { ...AGREEMENT, tolerance: 0.125 }, [0.625, 0.375, 0.75, 0.25]],
    ['iteration-limit 1', ['iteration_limit'], { ...AGREEMENT, tolerance: 0.12 }, [0.625, 0.375, 0.75, 0.25]],
    ['zero-denominator 1', ['zero_denominator'], opposed, AGREEMENT.initial],
    // These round to 33/128 and 96/128, so 1 + S is below zero.
    [
      'zero-denominator 1',
      ['zero_denominator'],
      { ...opposed, initial: [0.5, 0.5, 0.746_093_75, 0.253_906_25], tolerance: 0.01 },
      [0.5, 0.5, 95 / 128, 33 / 128],
    ],
    [
      'inconsistent 1',
      ['inconsistent'],
      { ...clash, compatibility: tableOf(2, 2, (i, t, j, p) => Number((i === j) === (t === p))) },
      [0, 0, 0, 0],
    ],
  ])('%s', async (status, flags, problem, estimates) => {
    const result = await simulate(design, inTurn(design, [problem]));
    expect([statusesOf(result.outputs), raised(result), result.outputs.estimates]).toEqual([
      [status],
      flags,
      estimates,
    ]);
  });

  it('and the iteration limit is an error unless it is to be reported', async () => {
    const strict = compile(cores.relaxation, { mode: 'probabilistic', objects: 2, labels: 2 });
    const fault = { code: 'fault', kind: 'failure', message: expect.stringContaining('`iteration_limit`') };
    for (const options of [{ check: 'skip' }, { simulator: 'model' }] as const) {
      await expect(simulate(strict, inTurn(strict, [AGREEMENT]), options)).rejects.toMatchObject(fault);
    }
  });

  it('and a table that could make a probability negative is refused', async () => {
    const strong = { ...AGREEMENT, compatibility: tableOf(2, 2, () => -0.6) };
    await expect(simulate(design, inTurn(design, [strong]))).rejects.toMatchObject({ code: 'ill-scaled' });
  });
});

it.each([
  [{ objects: 40, labels: 40 }, /is 1600; the limit is 1024/],
  [{ mode: 'probabilistic', objects: 30, labels: 20 }, /12000 multipliers/],
  [{ dividerLatency: 10 }, /has 9 steps/],
])('refuses %j', (parameters, message) => {
  expect(() => build(parameters)).toThrow(message);
});
