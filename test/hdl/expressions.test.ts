import { compile, interpret, simulate } from 'millrace';
import { describe, expect, it } from 'vitest';
import { lintVerilog } from '../../src/toolchain/index.js';
import { randomExpressions } from '../support/expressions.js';
import { times } from '../support/random.js';

const WIDTHS = [3, 9, 33, 66, 130];

describe('random expression graphs', () => {
  it.each(times(60, (seed) => seed))(
    'agree among bigint, the interpreter and the built-in simulator: %i',
    async (seed) => {
      const { source, data, expected } = randomExpressions(seed, { widest: WIDTHS[seed % WIDTHS.length] });
      expect(interpret(source, data)).toEqual(expected);
      const design = compile(source, { schedule: seed % 2 ? 'comb' : 'pipe' });
      expect((await simulate(design, data, { seed })).outputs).toEqual(expected);
    },
  );

  it.each(WIDTHS)('agree under Verilator, with no lint warning, at up to %i bits', async (widest) => {
    const { source, data, expected } = randomExpressions(1000 + widest, {
      widest,
      operators: 160,
      results: 40,
      items: 60,
    });
    const design = compile(source, { schedule: 'comb' });
    expect((await simulate(design, data, { simulator: 'verilator', stall: 0.2 })).outputs).toEqual(expected);
    expect(await lintVerilog(design)).toEqual([]);
  });
});
