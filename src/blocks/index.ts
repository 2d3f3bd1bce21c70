export { asyncFifo } from './async-fifo.js';
export * from './axi/burst-reader.js';
export * from './axi/burst-writer.js';
export { type BurstOptions, burstLimits, type Request, requestType } from './axi/bursts.js';
export * from './axi/ports.js';
export * from './axi/register-file.js';
export * from './axi/register-map.js';
export * from './counter.js';
export * from './delay-line.js';
export * from './fifo.js';
export * from './fork-join.js';
export * from './forwarding-ram.js';
export * from './gearbox.js';
export { registerSlice } from './register-slice.js';
export * from './skid.js';
export * from './stage.js';
export * from './stream.js';
export { type AlignedWindows, alignedWindows, blockOf, type Tiling } from './swim/aligned.js';
export { BankMap, type Passes, planBanks, possiblePasses } from './swim/bank-map.js';
export { TILE_LATENCY } from './swim/banks.js';
export { synchronize } from './synchronize.js';
export * from './uart/index.js';
export * from './video.js';
export {
  BORDER_CHOICES,
  BORDERS,
  type Border,
  borderCoordinate,
  croppedShape,
  type Margin,
  marginsOf,
} from './window/border.js';
export { startUpSteps } from './window/control.js';
export * from './window/outline.js';
export * from './window/place.js';
export * from './window/plan.js';
export { framesInGroup, Position, type Raster, stridesOf, transfersIn } from './window/position.js';
export * from './window/scan.js';
export * from './window/window.js';
