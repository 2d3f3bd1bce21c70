export { csvText } from './csv.js';
export { checkOutputPath, decodeData, readData, writeData } from './data.js';
export * from './files.js';
export { type FittedImage, fitImage, type ImageFormat } from './fit-image.js';
export { type Image, outlineOf, readImage, writeImage } from './image.js';
export { parseJson, readJson } from './json.js';
export * from './qasm/index.js';
export type { Raster, Sample } from './raster.js';
export { decodeText, positionOf, readText, type TextOptions } from './text.js';
