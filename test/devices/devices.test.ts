import { expect, test } from 'vitest';
import { DEVICES, FABRICS, FAMILIES, FAMILY_NAMES, resolveDevice } from '../../src/devices/index.js';

test('a misspelt device gets a suggestion', () => {
  expect(() => resolveDevice('ice40-hx8')).toThrow('Did you mean `ice40-hx8k`?');
});

test('a description survives JSON, and a bad one names its fault', () => {
  for (const device of DEVICES) expect(resolveDevice(JSON.parse(JSON.stringify(device)))).toEqual(device);
  expect(() => resolveDevice({ ...resolveDevice(), bandwidth: 0 })).toThrow(/bandwidth/);
});

test.each([
  [{ lut: 5 }, 'Did you mean `luts`?'],
  [{ ffs: undefined }, 'needs `ffs`'],
  [{ version: 2 }, '`version` must be 1'],
  [{ nextpnr: { part: 'hx1k' } }, 'needs `package`'],
  [{ nextpnr: { part: 'hx1k', pakage: 'tq144' } }, 'Did you mean `package`?'],
  [{ nextpnr: { part: '-hx1k', package: 'tq144' } }, '`part` must be'],
  [{ nextpnr: { part: 'hx1k', package: '$(x)' } }, '`package` must be'],
  [{ nextpnr: null }, 'takes an object'],
])('a description with %j is refused', (change, message) => {
  expect(() => resolveDevice({ ...resolveDevice(), ...change } as never)).toThrow(
    expect.objectContaining({ code: 'bad-device', message: expect.stringContaining(message) }),
  );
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
