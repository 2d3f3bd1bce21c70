// The entry `millrace/dsp`. After a release, a line of its snapshot may be added, but not changed or removed.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fixed, float, kernel, MillraceError, uint } from 'millrace';
import * as dsp from 'millrace/dsp';
import { describe, expect, it } from 'vitest';
import { atLine } from '../support/circuits.js';
import { ROOT } from '../support/files.js';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');

it('millrace/dsp exports what was promised', async () => {
  const source = read('src/dsp/index.ts');
  expect(source).not.toMatch(/export (\*|type \{)/);
  const types = [...source.matchAll(/[{,]\s+(type \w+)/g)].map(([, name]) => name);
  await expect(`${[...Object.keys(dsp).sort(), ...types.sort()].join('\n')}\n`).toMatchFileSnapshot('dsp.txt');
});

it('millrace/dsp builds hardware only from what the package exports', () => {
  const used = readdirSync(join(ROOT, 'src/dsp'))
    .flatMap((file) => [...read(`src/dsp/${file}`).matchAll(/\{([^}]*)\} from '\.\.\/(?!support)/g)])
    .flatMap(([, list]) => list.match(/\b(?!type\b)\w+/g));
  const exported = read('src/index.ts').match(/\w+/g);
  expect(used).toContain('mux');
  expect(used.filter((name) => !exported.includes(name))).toEqual([]);
});

const sample = fixed(1, 7);

/** Runs `body` in a kernel. */
function inKernel(body, shape = [4]) {
  const inputs = { x: sample, z: dsp.complex(sample), word: uint(8), real: float(5, 10) };
  kernel({ name: 'open', shape, inputs, outputs: { y: sample } }, (given, frame) => {
    body({ ...given, frame });
    return { y: given.x };
  });
}

/** A call with every argument that it takes. Where the last is a plain object, it is options. */
const callsWith = ({ frame, x, z }) => ({
  argmax: [[x]],
  argmin: [[x]],
  biquadCascade: [frame, x, [[1, 0, 0, 1, 0, 0]], {}],
  cicDecimator: [frame, x, { rate: 2 }],
  cicInterpolator: [frame, x, { rate: 2 }],
  complex: [sample],
  complexAdd: [z, z],
  complexMul: [z, z],
  complexOf: [x, x],
  complexSub: [z, z],
  conjugate: [z],
  cordicRotate: [z, x, {}],
  cordicVector: [z, {}],
  crc: [frame, x, { width: 3, polynomial: 3 }],
  fft: [frame, z, {}],
  fir: [frame, x, [1], {}],
  magnitudeSquared: [z],
  median: [[x]],
  nco: [frame, x, {}],
  popcount: [x],
  sort: [[x]],
});

function expectRefusal(call, words) {
  expect(call).toThrow(MillraceError);
  expect(call).toThrow(atLine('dsp', words));
}

describe('every call of millrace/dsp', () => {
  it('is listed here', () => expect(Object.keys(callsWith({}))).toEqual(Object.keys(dsp).sort()));

  it.each(Object.entries(dsp))('%s refuses a surplus or wrong argument, and an unknown option', (name, call) =>
    inKernel((ports) => {
      const given = callsWith(ports)[name];
      call(...given);
      expectRefusal(() => call(...given, { bogus: 1 }), 'bogus');
      expectRefusal(() => call(), 'must be');
      for (const place of given.keys()) expectRefusal(() => call(...given.with(place, 'text')), '');
      if (given.at(-1).constructor !== Object || name === 'complex') return;
      expectRefusal(() => call(...given.with(-1, { bogus: 1, ...given.at(-1) })), '`bogus`');
    }),
  );

  it.each([
    [({ frame, x }) => dsp.fir(frame, x, [0.1]), 'rounded to a type.*coefficientType'],
    [({ frame, x }) => dsp.fir(frame, x, []), 'one or more'],
    [({ frame, x }) => dsp.fir(frame, x, [1], { decimate: 0 }), '`decimate`'],
    [({ frame, x }) => dsp.biquadCascade(frame, x, [[1, 0, 0, 2, 0, 0]]), 'the fourth is 1'],
    [({ frame, x }) => dsp.biquadCascade(frame, x, [1, 0, 0, 1, 0, 0]), 'A section'],
    [({ frame, x }) => dsp.cicDecimator(frame, x, {}), '`rate`'],
    [({ frame, real }) => dsp.cicDecimator(frame, real, { rate: 2 }), 'fixed point'],
    [({ frame, word }) => dsp.nco(frame, word), 'in turns'],
    [({ frame }) => dsp.nco(frame, 0.1, { type: uint(8) }), 'signed type'],
    [({ frame, x }) => dsp.crc(frame, x, { width: 8, polynomial: 0x107 }), '`polynomial`.*at most 8 bits'],
    [({ frame, z }) => dsp.fft(frame, z), 'power of two.*not 6'],
    [({ frame, z }) => dsp.fft(frame, z, { axis: 1 }), '`axis`'],
  ])('slip %# names its cause', (body, words) => expectRefusal(() => inKernel(body, [6]), words));
});
