import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, compile, cores, simulate } from 'millrace';
import { afterEach, expect, it, vi } from 'vitest';
import {
  arcConsistent,
  chances,
  domainsOf,
  inTurn,
  randomConstraints,
  randomCouplings,
  rowsOf,
  winnersOf,
} from '../../scripts/relaxation/problems.js';
import { outputText, runYosys } from '../../src/toolchain/index.js';
import { AGREEMENT, clocksIn, REGIONS, statusesOf, waveform, wordsOf } from '../cores/relaxation/support.js';
import { scratchFolder } from '../support/files.js';
import { times } from '../support/random.js';

afterEach(() => vi.unstubAllEnvs());

it("has the paper's clocks in both modes under Verilator, and runs smaller problems on the same netlist", async () => {
  // The run is short, and a waveform is slow to compile well.
  vi.stubEnv('MILLRACE_CXX_LEVEL', '0');
  const design = compile(cores.relaxation, { mode: 'switchable', dividerLatency: 1, atLimit: 'report' });
  const couplings = { ...randomCouplings(REGIONS, chances(1)), tolerance: 0.02 };
  const smaller = times(9, (seed) => randomConstraints({ objects: 3, labels: 2 }, chances(seed))).find(arcConsistent);
  const options = { simulator: 'verilator', vcd: join(scratchFolder(), 'run.vcd') } as const;
  const { outputs } = await simulate(design, inTurn(design, [REGIONS, couplings, smaller, AGREEMENT]), options);
  expect(statusesOf(outputs)).toEqual([
    'converged 6',
    expect.stringMatching(/^converged \d\d?$/),
    expect.stringMatching(/^converged/),
    'iteration-limit 1',
  ]);
  const [, , pruned, agreed] = rowsOf(outputs.estimates, 15);
  expect(domainsOf(pruned, 3)).toEqual([...arcConsistent(smaller), [0], [0]]);
  expect(agreed.slice(0, 6)).toEqual([0.625, 0.375, 0, 0.75, 0.25, 0]);

  const at = waveform(options.vcd);
  expect(Object.values(clocksIn(at, await wordsOf(design, REGIONS)))).toEqual([19, 24, 28, 26]);
  expect(Object.values(clocksIn(at, await wordsOf(design, couplings)))).toEqual([59, 66, 80, 68]);
});

/** For each object, the labels that it has in some solution. */
function withMiniZinc({ objects, labels, compatibility, initial }, folder: string): number[][] {
  const model = `
    set of int: N = 0..${objects - 1}; set of int: M = 0..${labels - 1};
    array[N, M, N, M] of int: c = array4d(N, M, N, M, [${compatibility}]);
    array[N, M] of int: start = array2d(N, M, [${initial}]);
    array[N] of var M: x;
    constraint forall(i in N)(start[i, x[i]] = 1);
    constraint forall(i, j in N)(c[i, x[i], j, x[j]] = 1);
    output [show([x[i] | i in N])];`;
  writeFileSync(join(folder, 'problem.mzn'), model);
  const printed = execFileSync('minizinc', ['--solver', 'gecode', '-a', 'problem.mzn'], {
    cwd: folder,
    encoding: 'utf8',
    stdio: 'pipe',
  });
  expect(printed).toMatch(/={10}|UNSATISFIABLE/);
  const solutions = printed.match(/\[.*\]/g)?.map((line) => JSON.parse(line)) ?? [];
  return times(objects, (object) => [...new Set(solutions.map((solution) => solution[object]))].sort());
}

it("keeps every label of MiniZinc's solutions, and on a tree no other, under Verilator with stalls", async () => {
  const [design, chance, folder] = [compile(cores.relaxation, { objects: 5, labels: 3 }), chances(6), scratchFolder()];
  const trees = times(10, () => randomConstraints({ objects: 5, labels: 3, tree: true }, chance));
  const graphs = times(12, (index) => randomConstraints({ objects: 5, labels: 3, symmetric: index % 2 === 0 }, chance));
  const problems = [REGIONS, ...trees, ...graphs];
  const { outputs } = await simulate(design, inTurn(design, problems), { simulator: 'verilator', stall: 0.3 });
  const kept = rowsOf(outputs.estimates, 15).map((estimates, index) =>
    domainsOf(outputs.summary[2 * index] === 0 ? estimates : estimates.map(() => 0), 3),
  );
  const possible = problems.map((problem) => withMiniZinc(problem, folder));
  expect(possible[0]).toEqual([[0], [1], [2], [0], [1]]);
  expect(kept.slice(0, 1 + trees.length)).toEqual(possible.slice(0, 1 + trees.length));
  for (const [index, domains] of possible.entries()) {
    expect(kept[index]).toEqual(domains.map((labels) => expect.arrayContaining(labels)));
  }
  expect(possible.filter(([first]) => first.length > 0).length).toBeGreaterThan(problems.length / 2);
});

it("picks NumPy's winner for 99% of objects at 16 bits, under Verilator with stalls", async () => {
  const chance = chances(2);
  const problems = times(120, () => randomCouplings({ objects: 5, labels: 3, symmetric: true }, chance));
  const program = [
    'import json, sys, numpy',
    'problems = json.load(sys.stdin)',
    "c = numpy.array([each['compatibility'] for each in problems]).reshape(-1, 5, 3, 5, 3)",
    "p = numpy.array([each['initial'] for each in problems]).reshape(-1, 5, 3)",
    'for _ in range(300):',
    "    p = p * (1 + numpy.einsum('nitjp,njp->nit', c, p))",
    '    p /= p.sum(axis=2, keepdims=True)',
    'print(p.argmax(axis=2).ravel().tolist())',
  ].join('\n');
  const exact = JSON.parse(
    execFileSync('/usr/bin/python3', ['-c', program], { input: JSON.stringify(problems), encoding: 'utf8' }),
  );
  const design = compile(cores.relaxation, { mode: 'probabilistic', bits: 16, atLimit: 'report' });
  const { outputs } = await simulate(design, inTurn(design, problems), { simulator: 'verilator', stall: 0.3 });
  const same = winnersOf(outputs.estimates, 3).filter((winner, at) => winner === exact[at]);
  expect(same.length / (5 * problems.length)).toBeGreaterThanOrEqual(0.99);
});

it.each([
  ['discrete', 5 * 3, 1],
  ['probabilistic', 5 * 3 * 3, 8],
] as const)('shows Yosys the %s elements, and 225 coefficients in their rings', async (mode, elements, bits) => {
  const { verilog } = compile(cores.relaxation, { mode });
  const run = await runYosys('read_verilog d.v; hierarchy -top relaxation; proc; write_json d.json', {
    'd.v': verilog,
  });
  const { modules } = JSON.parse(outputText(run, 'd.json'));
  const cellsOf = (name: string) => Object.values<{ type: string; connections }>(modules[name].cells);
  expect(cellsOf('relaxation').filter(({ type }) => type === `${mode}_element`)).toHaveLength(elements);
  const ring = modules[`${mode}_element`].netnames.coefficients.bits;
  const stored = cellsOf(`${mode}_element`).flatMap(({ type, connections }) => (type === '$dff' ? connections.Q : []));
  expect(elements * ring.filter((bit) => stored.includes(bit)).length).toBe(225 * bits);
});

it('gives no unknown value under Icarus, whichever mode comes first', async () => {
  const size = { objects: 2, labels: 3 };
  const [design, chance] = [compile(cores.relaxation, { ...size, mode: 'switchable', atLimit: 'report' }), chances(3)];
  const problems = [randomConstraints, randomCouplings].map((make) => ({ ...make(size, chance), iterationLimit: 3 }));
  for (const order of [problems, problems.toReversed()]) {
    const out = scratchFolder();
    const { files } = await build(design, { out, testbench: inTurn(design, order) });
    execFileSync('iverilog', ['-o', 'bench.vvp', ...files.filter((file) => file.endsWith('.v'))], { cwd: out });
    expect(execFileSync('vvp', ['-n', 'bench.vvp'], { cwd: out, encoding: 'utf8' })).toMatch(/^PASS/);
  }
});
