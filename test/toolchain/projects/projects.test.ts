import { compile, kernel, uint } from 'millrace';
import { expect, test } from 'vitest';
import { resolveDevice } from '../../../src/devices/index.js';
import { ecp5Project } from '../../../src/toolchain/projects/ecp5.js';

const copy = kernel({ name: 'copy', inputs: { x: uint(8) }, outputs: { y: uint(8) } }, ({ x }) => ({ y: x }));

function scriptFor(part: string) {
  const device = { ...resolveDevice('ecp5-45f'), nextpnr: { part, package: 'CABGA554' } };
  return ecp5Project({ design: compile(copy, { device }) }).get('copy_ecp5.sh');
}

test.each([
  ['12k', 6],
  ['um-45k', 6],
  ['um5g-25k', 8],
  ['um5g-85k', 8],
])('the ECP5 %s gets the speed grade %i', (part, grade) => {
  expect(scriptFor(part)).toContain(`--${part} --package "\${PACKAGE:-CABGA554}" --speed "\${SPEED:-${grade}}"`);
});

test('a part that nextpnr-ecp5 lacks is refused', () => {
  expect(() => scriptFor('um5g-85f')).toThrow('Did you mean `um5g-85k`?');
});
