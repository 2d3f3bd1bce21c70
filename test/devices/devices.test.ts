import { expect, test } from 'vitest';
import { DEVICES, FABRICS, FAMILIES, FAMILY_NAMES, resolveDevice } from '../../src/devices/index.js';

test('a misspelt device gets a suggestion', () => {
  expect(() => resolveDevice('ice40-hx8')).toThrow('Did you mean `ice40-hx8k`?');
});

test('a description survives JSON, and a bad one names its fault', () => {
  for (const device of DEVICES) expect(resolveDevice(JSON.parse(JSON.stringify(device)))).toEqual(device);
  expect(() => resolveDevice({ ...resolveDevice(), bandwidth: 0 })).toThrow(/bandwidth/);
});

test.each(FAMILY_NAMES)('the two descriptions of %s agree', (family) => {
  const { lutInputs, dsp, rams } = FABRICS[family];
  const blockBits = rams
    .filter(({ brams }) => brams === 1)
    .map(({ widths, depth }) => Math.max(...widths) * (depth >> (widths.length - 1)));
  expect({
    lutInputs,
    dsp: dsp?.widths,
    blockRamBits: Math.max(...blockBits),
    lutRam: rams.some(({ luts }) => luts > 0),
    trueDualPort: rams.some(({ writePorts }) => writePorts === 2),
  }).toEqual(FAMILIES[family]);
});
