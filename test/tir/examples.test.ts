import { compile, parseTir, printTir, simulate } from 'millrace';
import { describe, expect, it } from 'vitest';
import { readText } from '../../src/formats/index.js';
import { tirConstants } from '../../src/tir/index.js';
import { Random, times } from '../support/random.js';

const random = new Random(3);
const words = (count) => times(count, () => random.int(0, 2 ** 18 - 1));

async function example(name, parameters = {}) {
  const file = `examples/tir/${name}.tir`;
  return parseTir(await readText(file), { file, parameters });
}

function simple(a, b, c, k = 5) {
  return a.map((_, n) => (k + (a[n] + b[n]) * (c[n] + c[n])) % 2 ** 18);
}

function relax(grid, rows, columns, passes) {
  let a = grid;
  for (let k = 0; k < passes; k++) {
    const next = [...a];
    for (let i = 1; i < rows - 1; i++) {
      for (let j = 1; j < columns - 1; j++) {
        const at = i * columns + j;
        next[at] = Math.floor((a[at + columns] + a[at - columns] + a[at + 1] + a[at - 1]) / 4);
      }
    }
    a = next;
  }
  return a;
}

describe("the paper's listings", () => {
  it.each([
    ['simple_c1', 4, 'pipe', 258],
    ['simple_c2', 1, 'pipe', 1008],
    ['simple_c3', 4, 'comb', 258],
    ['simple_c4', 1, 'seq', 10_000],
    ['simple_c5', 4, 'seq', 2500],
  ])('%s has %i lanes of `%s`, and equals a plain loop', async (name, lanes, schedule, mostCycles) => {
    const design = compile(await example(name), { device: 'xc7a100t', clockMHz: 50 });
    expect(design.parameters).toMatchObject({ lanes, schedule });
    const [a, b, c] = times(3, () => words(1000));
    const { outputs, cycles } = await simulate(design, { mem_a: a, mem_b: b, mem_c: c });
    expect(outputs.mem_y).toEqual(simple(a, b, c));
    expect(cycles).toBeLessThanOrEqual(mostCycles);
  });

  it.each([
    ['relaxation_c1', 2],
    ['relaxation_c2', 1],
  ])('%s has %i lanes, and equals plain loops under Verilator', async (name, lanes) => {
    const design = compile(await example(name));
    expect(design.parameters).toMatchObject({ lanes, schedule: 'pipe' });
    const grid = words(256);
    const { outputs } = await simulate(design, { mem_a: grid }, { simulator: 'verilator' });
    expect(outputs.mem_y).toEqual(relax(grid, 16, 16, 10));
  });

  it('take other constants and another configuration', async () => {
    const design = compile(await example('simple_c4', { NTOT: 7, K: 900 }), { schedule: 'pipe', lanes: 3 });
    expect(design.timing.interval).toBe(1);
    const [a, b, c] = times(3, () => words(7));
    expect((await simulate(design, { mem_a: a, mem_b: b, mem_c: c })).outputs.mem_y).toEqual(simple(a, b, c, 900));
    expect(tirConstants(await readText('examples/tir/simple_c4.tir'))).toEqual({ NTOT: 1000, K: 5 });
    await expect(example('simple_c4', { NTTO: 7 })).rejects.toThrow('Did you mean `NTOT`?');
    await expect(example('simple_c4', { NTOT: 'many' })).rejects.toThrow('must be a number');
    await expect(example('relaxation_c2', { NCOLS: 2000 })).rejects.toThrow(
      '`%ix` counts from 0 to 1999, which ui10 cannot do',
    );
  });

  it('print as text that runs the same', async () => {
    const text = printTir(await example('relaxation_c2', { NROWS: 5, NCOLS: 7, NKITER: 3 }), { lanes: 3 });
    expect(text).toContain('%a_n = ui18 @main.a, !tir.stream.offset, !-1, !0');
    const design = compile(parseTir(text));
    expect(design.parameters.lanes).toBe(3);
    const grid = words(35);
    expect((await simulate(design, { mem_a: grid })).outputs.mem_y).toEqual(relax(grid, 5, 7, 3));
  });
});
