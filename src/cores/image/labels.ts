// An image in, and a label image out.
import { extname } from 'node:path';
import { type Image, outlineOf, writeImage } from '../../formats/index.js';
import type { PortData, Workload } from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';
import { type FileAdapter, rasterFiles } from '../files.js';
import { writeRawWords } from './files.js';

const MOST_IN_A_PICTURE = 65_535;
const PICTURES = ['.png', '.pgm', '.pnm'];
const ARRAYS = ['.npy', '.csv', '.tsv', '.json', '.raw'];

const isAmong = (extensions: readonly string[], path: string): boolean =>
  extensions.includes(extname(path).toLowerCase());

/** Labels are never scaled or cut. A picture has 16 bits and an array 32, whatever the frame's size. */
async function writeLabels(paths: readonly string[], width: number, labels: PortData): Promise<void> {
  const data = Uint32Array.from(labels, Number);
  const greatest = data.reduce((most, label) => Math.max(most, label), 0);
  const picture = paths.find((path) => isAmong(PICTURES, path));
  if (picture !== undefined && greatest > MOST_IN_A_PICTURE) {
    throw new MillraceError(
      'bad-data',
      `${picture}: The labels reach ${greatest}, but a 16-bit image holds up to ${MOST_IN_A_PICTURE}. Write .npy or .raw instead.`,
    );
  }
  for (const path of paths) {
    const bits = isAmong(PICTURES, path) ? 16 : 32;
    if (isAmong(['.raw'], path)) await writeRawWords(path, data);
    else await writeImage(path, { width, height: data.length / width, channels: 1, bits, data });
  }
}

/**
 * The files of a core with one input of pixels and one output of labels, both in raster order. Several frames are
 * written one below the other. `parametersOf` picks what the input image decides: by default, the frame's size.
 */
export function labelFiles(
  parametersOf: (image: Omit<Image, 'data'>) => Record<string, unknown> = ({ width, height }) => ({ width, height }),
): FileAdapter {
  return async (inputs, outputs) => {
    const unfit = outputs.find(({ path }) => !isAmong([...PICTURES, ...ARRAYS], path));
    if (unfit) {
      throw new MillraceError(
        'unknown-format',
        `${unfit.path}: Labels are written as ${[...PICTURES, ...ARRAYS].join(', ')}. The extension chooses which.`,
      );
    }
    const files = await rasterFiles((raster) => parametersOf(outlineOf(raster)))(inputs, []);
    return {
      parameters: files.parameters,
      workload(design, note): Promise<Workload> {
        const [{ name }] = design.outputs;
        const stray = outputs.find(({ port = name }) => port !== name);
        if (!stray) return files.workload(design, note);
        throw new MillraceError('unknown-port', `The design has no output \`${stray.port}\`. It has \`${name}\`.`);
      },
      write: (design, results) =>
        writeLabels(
          outputs.map(({ path }) => path),
          Number(design.parameters.width),
          results[design.outputs[0].name],
        ),
    };
  };
}
