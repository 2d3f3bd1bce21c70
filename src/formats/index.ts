// Our declarations name Node's types. This brings them in even where a user's `types` or package manager does not.
/// <reference types="node" preserve="true" />

export { quote } from '../support/index.js';
export { badData, fullShape, LIMITS, product, type Raster, type Sample, type Sound } from './arrays/raster.js';
export {
  checkOutputPath,
  type DataFile,
  decodeData,
  kindInFile,
  kindOfName,
  openData,
  readData,
  splitColumns,
  writeData,
} from './data.js';
export * from './disk/files.js';
export * from './disk/spared.js';
export { parseDimacsGraph } from './graphs/dimacs.js';
export { fitImage } from './images/fit-image.js';
export { type Image, outlineOf, readImage, writeImage } from './images/image.js';
export { encodeYuv, isYuv, readYuv, sizeInName } from './images/yuv.js';
export { type Recording, readSound, writeSound } from './sound/recording.js';
export type { Need } from './tables/columns.js';
export { csvText } from './tables/write.js';
export { parseJson, readJson } from './text/json.js';
export { readLines, wholeNumbersIn } from './text/lines.js';
export { parseNumber } from './text/numbers.js';
export { decodeText, positionOf, readText } from './text/text.js';
