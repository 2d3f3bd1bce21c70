import { compile, interpret, kernel, MillraceError, parseTir, printTir, simulate, uint } from 'millrace';
import { describe, expect, it } from 'vitest';
import { readText } from '../../src/formats/index.js';
import { randomExpressions } from '../support/expressions.js';
import { Random, times } from '../support/random.js';
import { randomLaunch } from '../systems/launch/designs.js';
import { mutated, randomMixture } from './support.js';

describe('printed TIR', () => {
  it('gives the results of plain arithmetic, and prints as itself', () => {
    for (let seed = 0; seed < 20; seed++) {
      const { source, data, expected } = randomExpressions(seed);
      const text = printTir(source);
      const again = parseTir(text);
      expect(interpret(again, data), `seed ${seed}`).toEqual(expected);
      expect(printTir(again), `seed ${seed}`).toBe(text);
    }
  });

  it('keeps offsets, counters, floats, structs, reductions, calls and the configuration', async () => {
    for (let seed = 0; seed < 20; seed++) {
      const { source, data, options } = randomMixture(seed);
      const text = printTir(source, options);
      const again = parseTir(text);
      for (const part of ['name', 'shape', 'border', 'inputs', 'outputs', 'scalars', 'reduced'])
        expect(again[part]).toEqual(source[part]);
      expect(again.defaults).toEqual({ lanes: 1, schedule: 'pipe', ...options });
      expect(interpret(again, data), `seed ${seed}`).toEqual(interpret(source, data));
      expect(printTir(again), `seed ${seed}`).toBe(text);
      if (seed < 2) expect((await simulate(compile(again), data)).outputs).toEqual(interpret(source, data));
    }
  });

  it('keeps a launch', () => {
    for (let seed = 0; seed < 8; seed++) {
      const { source, options } = randomLaunch(seed);
      const text = printTir(source, options);
      const [before, after] = [compile(source, options), compile(parseTir(text))];
      expect([after.top, after.memories, after.timing.cycles()]).toEqual([
        before.top,
        before.memories,
        before.timing.cycles(),
      ]);
      expect(printTir(parseTir(text))).toBe(text);
    }
  });

  it("reads like the paper's, with the user's names", () => {
    const outline = { name: 'mean', shape: [9], inputs: { x: uint(8) }, outputs: { y: uint(8) } };
    const source = kernel(outline, ({ x }) => ({ y: x.add(x.at(1)).named('pair').shr(1) }));
    expect(printTir(source, { schedule: 'seq' })).toBe(`!tir.version = 2
!tir.name = "mean"
!tir.shape = [9]

@main.x = addrSpace(12) ui8, !"istream", !"CONT"
@main.y = addrSpace(12) ui8, !"ostream", !"CONT"

define void @mean(ui8 %x, ui8 %x_p1, ui8 %y) seq {
  ui9 %pair = add ui8 %x, %x_p1
  ui8 %y = lshr ui9 %pair, 1
}

define void @main() {
  %x_p1 = ui8 @main.x, !tir.stream.offset, !+1
  call @mean(@main.x, %x_p1, @main.y) seq
}
`);
  });
});

describe('mutated TIR', () => {
  it('gives a located error or a valid design', async () => {
    const files = await Promise.all(
      ['simple_c1', 'simple_c3', 'relaxation_c1'].map((name) => readText(`examples/tir/${name}.tir`)),
    );
    const texts = [...files, ...times(3, (seed) => printTir(randomMixture(seed).source))];
    const random = new Random(1);
    const codes = new Set();
    let valid = 0;
    for (let trial = 0; trial < 600; trial++) {
      const text = mutated(texts[trial % texts.length], random);
      try {
        expect(parseTir(text, { file: 'm.tir' }).kind).toMatch(/^(kernel|launch)$/);
        valid++;
      } catch (error) {
        if (!(error instanceof MillraceError)) throw new Error(text, { cause: error });
        expect(error.message).toMatch(/^m\.tir:\d+:\d+: .*\n +\d+ \| .*\n +\| +\^+$/s);
        codes.add(error.code);
      }
    }
    expect(valid).toBeGreaterThan(30);
    expect(codes.size).toBeGreaterThan(14);
  });
});
