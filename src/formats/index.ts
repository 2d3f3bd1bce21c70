// Our declarations name Node's types. This brings them in even where a user's `types` or package manager does not.
/// <reference types="node" preserve="true" />

export * from './cameras/index.js';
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
export * from './files.js';
export { type FittedImage, fitImage, type ImageFormat } from './fit-image.js';
export { type Image, outlineOf, readImage, writeImage } from './image.js';
export { parseJson, readJson } from './json.js';
export * from './problems/index.js';
export * from './qasm/index.js';
export type { Raster, Sample, Sound } from './raster.js';
export * from './spared.js';
export type { Need } from './tables/columns.js';
export { csvText } from './tables/write.js';
export { decodeText, positionOf, readText, type TextOptions } from './text.js';
export { encodeYuv, isYuv, readYuv, sizeInName } from './yuv.js';
