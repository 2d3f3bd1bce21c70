// The examples of the language's definition, exactly as they are written there, and the programs that it was to admit.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, fixed, interpret, kernel, simulate, sint, uint } from 'millrace';
import { describe, expect, it } from 'vitest';
import { ROOT, sharedData } from '../support/files.js';
import { printedBy } from '../support/scripts.js';

const shared = (...path) => readFileSync(sharedData('..', ...path), 'utf8');

/** Saves TypeScript where its imports of `millrace` resolve. */
function saved(name, text) {
  const folder = join(ROOT, 'out', 'language');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const [PRELUDE, ...WRITTEN] = shared('language.md')
  .match(/## Examples\s+```ts\n([\s\S]*?)```/)[1]
  .split(/^\/\/ /m);

const byte = uint(8);
const [sample, word, total, count] = [fixed(2, 14), sint(28), uint(20), uint(17)];
const [a1, a2] = [-25576 / 2 ** 14, 10508 / 2 ** 14];
/** What the examples use and do not define. */
const FREE = { byte, sample, word, total, count, a1, a2 };

async function bodyOf(title) {
  const text = WRITTEN.find((example) => example.startsWith(title));
  const source = `${PRELUDE}export default ({ ${Object.keys(FREE)} }) =>\n// ${text}`;
  return (await import(saved(`${title.replace(/\W/g, '-')}.ts`, source))).default(FREE);
}

/** Whole numbers from `low` to below `high`, with no short period. */
const noise = (length, low, high) =>
  Array.from({ length }, (_, n) => low + ((Math.imul(n * n + 7 * n + 1, 0x9e3779b1) >>> 8) % (high - low)));
const framesOf = (items, size) =>
  Array.from({ length: items.length / size }, (_, frame) => items.slice(frame * size, (frame + 1) * size));

const EXAMPLES = {
  'A biquad': {
    outline: { inputs: { v: sample }, outputs: { y: sample } },
    data: { v: noise(500, -12000, 12000).map((steps) => steps / 2 ** 14) },
    options: [{}, { clockMHz: 100, interval: 8 }],
    loop({ v }) {
      const y = [];
      for (const item of v) {
        const exact = item - a1 * (y.at(-1) ?? 0) - a2 * (y.at(-2) ?? 0);
        y.push(Math.max(-32768, Math.min(32767, Math.floor(exact * 2 ** 14 + 0.5))) / 2 ** 14);
      }
      return { y };
    },
  },
  'A CIC decimator': {
    outline: { inputs: { x: sint(16) }, outputs: { y: word } },
    data: { x: noise(1600, -32768, 32768) },
    options: [{ clockMHz: 100 }, { lanes: 4 }],
    // Three running means of 16, unscaled: no integrator, and nothing that wraps.
    loop({ x }) {
      const boxcar = (items) => items.map((_, n) => items.slice(Math.max(0, n - 15), n + 1).reduce((a, b) => a + b));
      return { y: boxcar(boxcar(boxcar(x))).filter((_, n) => n % 16 === 0) };
    },
  },
  'An integral image': {
    outline: { shape: [13, 21], inputs: { pixel: byte }, outputs: { out: total } },
    data: { pixel: noise(3 * 13 * 21, 0, 256) },
    options: [{ clockMHz: 100 }, { lanes: 4 }],
    loop: ({ pixel }) => ({
      out: framesOf(pixel, 13 * 21).flatMap((frame) =>
        frame.map((_, n) => frame.filter((_, m) => m <= n && m % 21 <= n % 21).reduce((a, b) => a + b)),
      ),
    }),
  },
  'Histogram equalisation': {
    outline: { shape: [256, 256], inputs: { pixel: byte }, outputs: { out: byte } },
    data: { pixel: [...noise(2 ** 16, 60, 140), ...new Array(2 ** 16).fill(99), ...noise(2 ** 16, 0, 256)] },
    options: [{ clockMHz: 100 }, { lanes: 2 }],
    loop({ pixel }) {
      const frames = framesOf(pixel, 2 ** 16);
      const curves = [[], ...frames].map((frame) =>
        Array.from({ length: 256 }, (_, level) => (frame.filter((item) => item <= level).length * 255) >> 16),
      );
      return { out: frames.flatMap((frame, index) => frame.map((item) => curves[index][item])) };
    },
  },
  'A matrix product': {
    outline: { shape: [3, 4, 5], inputs: { a: sint(8), b: sint(8) }, outputs: { c: sint(20) } },
    data: { a: noise(120, -128, 128), b: noise(120, -128, 128).reverse() },
    options: [{ clockMHz: 100 }, { lanes: 3 }],
    loop({ a, b }) {
      const c = new Array(a.length / 5).fill(0);
      for (const [n, item] of a.entries()) c[Math.floor(n / 5)] += item * b[n];
      return { c };
    },
  },
};

describe('the examples of language.md', () => {
  it('are all here', () => expect(WRITTEN).toHaveLength(Object.keys(EXAMPLES).length));

  it.each(Object.keys(EXAMPLES))('%s equals a plain loop', async (title) => {
    const { outline, data, options, loop } = EXAMPLES[title];
    const source = kernel({ name: 'example', ...outline }, await bodyOf(title));
    const expected = loop(data);
    expect(interpret(source, data)).toEqual(expected);
    for (const [index, simulator] of ['verilator', 'builtin'].entries()) {
      const { outputs } = await simulate(compile(source, options[index]), data, { simulator, stall: 0.3 });
      expect(outputs).toEqual(expected);
    }
  });
});

/** What one of the shared programs says of each of its attempts. */
async function attemptsIn(file) {
  const { text } = await printedBy(saved(file, shared('cases', 'language', file)));
  return Object.fromEntries([...text.matchAll(/^\[(.*?)\] (.*)/gm)].map(([, name, said]) => [name, said]));
}

it('multirate.ts joins decimated streams, and a slow stage after a decimator does not slow the input', async () => {
  const attempts = Object.entries(await attemptsIn('multirate.ts')).filter(([name]) => /^[A-D]/.test(name));
  expect(attempts).toHaveLength(5);
  for (const [name, said] of attempts) {
    const [estimated, interval, simulated] =
      said.match(/^OK \{ estimated: (\d+), interval: (\d+), simulated: (\d+)/)?.slice(1) ?? [];
    expect({ name, said, interval, simulated }).toMatchObject({ interval: '1', simulated: estimated });
    // A reduction as a scalar makes the frame pass twice.
    expect(Number(simulated), name).toBeLessThan((name.startsWith('D') ? 2 : 1) * 512 + 64);
  }
});

describe('first-attempts.ts', () => {
  let attempts: Record<string, string>;
  it.each([
    ['at on derived', /^OK/],
    ['axis sum', /^OK \{ y: \[ 4, 4, 4, 4 \] \}/],
    ['nested dataflow', /^OK outer/],
    ['launch dataflow', /^OK/],
    ['interpret dataflow', /^OK/],
    ['video dataflow', /^OK inner/],
    ['border none in graph', /^OK g/],
    ['no shape at', /^OK/],
    ['bit reverse', /^OK/],
    ['normalise by max', /reduction-too-late: .*frame\.stored/],
    ['dynamic at', /data-dependent-index: .*frame\.stored/],
  ])('%s gives %s', async (name, pattern) => {
    attempts ??= await attemptsIn('first-attempts.ts');
    expect(attempts[name]).toMatch(pattern);
  });
});
