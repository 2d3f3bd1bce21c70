// An image in; a table of its objects out, or the image with their boxes.
import { extname } from 'node:path';
import {
  checkOutputPath,
  type Image,
  outlineOf,
  readImage,
  writeData,
  writeFileAtomically,
  writeImage,
} from '../../formats/index.js';
import type { Design, Workload } from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';
import { assignPorts, type FileAdapter, type OpenFiles, rasterFiles } from '../files.js';
import { featureNames, type ObjectRecord, objectsIn } from './records.js';

const PORT = 'objects';
const BOX = ['xmin', 'xmax', 'ymin', 'ymax'];

/** What a picture with boxes is converted to, by its extension. */
const PICTURES: Readonly<Record<string, { readonly channels: number; readonly bits?: number }>> = {
  '.png': { channels: 3 },
  '.ppm': { channels: 3 },
  '.pnm': { channels: 3 },
  '.pgm': { channels: 1 },
  '.pbm': { channels: 1, bits: 1 },
};

const extensionOf = (path: string): string => extname(path).toLowerCase();

/** Boxes are red. In grey, each of their pixels is black or white, whichever stands out. */
function withBoxes(image: Image, frames: readonly ObjectRecord[][]): Image {
  const { width, height, channels, bits } = image;
  const white = 2 ** bits - 1;
  const data = Uint16Array.from(image.data, Number);
  for (const [frame, records] of frames.entries()) {
    const paint = (x: number, y: number): void => {
      const at = (((frame * height) / frames.length + y) * width + x) * channels;
      data.set(channels === 3 ? [white, 0, 0] : [image.data[at] > white / 2 ? 0 : white], at);
    };
    for (const record of records) {
      const [left, right, top, bottom] = BOX.map((side) => Number(record[side]));
      for (let x = left; x <= right; x++) for (const y of [top, bottom]) paint(x, y);
      for (let y = top; y <= bottom; y++) for (const x of [left, right]) paint(x, y);
    }
  }
  return { ...image, data };
}

/** With several frames, a first column says which. */
async function writeTable(path: string, names: readonly string[], frames: readonly ObjectRecord[][]): Promise<void> {
  const numbered = frames.length > 1;
  const columns = numbered ? ['frame', ...names] : names;
  const rows = frames.flatMap((records, frame) =>
    records.map((record) => [...(numbered ? [frame] : []), ...names.map((name) => record[name])]),
  );
  if (extensionOf(path) !== '.json') {
    return writeData(path, { shape: [rows.length, columns.length], channels: 1, columns, data: rows.flat() });
  }
  // Written by hand, because `JSON.stringify` refuses a bigint.
  const keys = columns.map((name) => JSON.stringify(name));
  const lines = rows.map((row) => `\n  { ${row.map((value, column) => `${keys[column]}: ${value}`).join(', ')} }`);
  await writeFileAtomically(path, `[${lines.join(',')}\n]\n`);
}

/** The frame's size comes from the image. Its depth does not, so that a threshold means the same for every file. */
export const objectFiles: FileAdapter = async (inputs, outputs): Promise<OpenFiles> => {
  for (const { path } of outputs) checkOutputPath(path);
  const files = await rasterFiles((raster) => {
    const { width, height } = outlineOf(raster);
    return { width, height };
  })(inputs, []);
  return {
    parameters: files.parameters,
    workload(design: Design, note): Promise<Workload> {
      const hasBox = BOX.every((side) => featureNames(design, PORT).includes(side));
      for (const file of outputs) {
        assignPorts([file], design.outputs, 'output');
        if (hasBox || !PICTURES[extensionOf(file.path)]) continue;
        throw new MillraceError('bad-parameter', `${file.path}: To draw boxes, "box" must be among the \`features\`.`);
      }
      return files.workload(design, note);
    },
    async write(design, results): Promise<void> {
      const frames = objectsIn(design, results, PORT);
      for (const { path } of outputs) {
        const format = PICTURES[extensionOf(path)];
        if (!format) await writeTable(path, featureNames(design, PORT), frames);
        else {
          const bits = Number(design.parameters.bits) > 8 ? 16 : 8;
          await writeImage(path, withBoxes(await readImage(inputs[0].path, { bits, ...format }), frames));
        }
      }
    },
  };
};
