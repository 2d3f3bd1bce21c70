// A recording's channels and an array's columns are chosen as a table's are, but only by number.
import { MillraceError } from '../../support/index.js';
import { badData, fullShape, type Raster } from '../arrays/raster.js';
import { type Columns, chooseColumns, howToChoose, type Request } from './columns.js';

/** The part of a raster that the user chose. A port gets channels of a recording in turn only if they are chosen. */
export function chooseChannels(raster: Raster, request: Request): Raster {
  const { sound, channels, data } = raster;
  const { chosen, need } = request;
  const [rows, count = 1, ...more] = fullShape(raster);
  const columns: Columns = { count, sample: () => [] };
  if (!chosen) {
    if (!sound || !need || [need.members.length, need.rowLength].includes(channels)) return raster;
    const example = need.members.map((_, member) => member % channels);
    throw new MillraceError(
      'unclear-columns',
      `It has ${channels} channel(s), and \`${need.port}\` takes ${need.members.length}. ${howToChoose(columns, example, request)}`,
    );
  }
  if (raster.bits !== undefined || more.length > 0)
    throw badData('Only a table, a recording or an array of two axes has columns to choose.');
  const { taken } = chooseColumns(columns, request);
  const picked = Array.from(
    { length: rows * taken.length },
    (_, at) => data[Math.floor(at / taken.length) * count + taken[at % taken.length]],
  );
  if (sound) return { ...raster, channels: taken.length, data: picked };
  return { ...raster, shape: taken.length === 1 ? [rows] : [rows, taken.length], data: picked };
}
