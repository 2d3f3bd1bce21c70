import { dataPortsOf } from '../../../sim/index.js';
import { assignPorts, type PortFile } from '../../cores/index.js';
import { fitImage, type Raster } from '../../formats/index.js';
import { type Design, type PortData, scalarsOf } from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';

export interface Reference extends PortFile {
  readonly raster: Raster;
}

function largestIn(data: PortData): number {
  let largest = 0;
  for (let index = 0; index < data.length; index++) largest = Math.max(largest, Math.abs(Number(data[index])));
  return largest;
}

/**
 * In decibels, and infinite where the two are equal. Unsigned integers are scaled to the white of a reference image,
 * so that depths can be compared. Any other values are compared as they are.
 */
export function psnr(design: Design, outputs: Readonly<Record<string, PortData>>, reference: Reference): number {
  const [[port, { path, raster }]] = assignPorts([reference], dataPortsOf(design).outputs, 'output');
  const parts = scalarsOf(port.type).map(({ type }) => type);
  const { bits } = raster;
  const expected = bits ? fitImage(raster, { channels: parts.length === 3 ? 3 : 1, bits }).raster.data : raster.data;
  const actual = outputs[port.name] ?? [];
  const misshapen = bits && port.shape?.length === 2 && port.shape[1] !== raster.shape[1];
  if (actual.length !== expected.length || misshapen) {
    const given = `${actual.length} values${port.shape ? ` (${port.shape.join(' x ')})` : ''}`;
    const held = `${expected.length} (${raster.shape.join(' x ')})`;
    throw new MillraceError('wrong-size', `\`${port.name}\` gives ${given}, but ${path} holds ${held}.`);
  }
  const peak = bits ? 2 ** bits - 1 : largestIn(expected) || 1;
  const scales = parts.map((type) =>
    bits && type.kind === 'number' && !type.signed && !type.fractionBits ? peak / (2 ** type.width - 1) : 1,
  );
  let squares = 0;
  for (let index = 0; index < actual.length; index++) {
    squares += (Number(actual[index]) * scales[index % scales.length] - Number(expected[index])) ** 2;
  }
  return 10 * Math.log10((peak ** 2 * actual.length) / squares);
}
