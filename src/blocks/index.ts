export * from './axi/burst-reader.js';
export * from './axi/burst-writer.js';
export { type BurstOptions, burstLimits, type Request, requestType } from './axi/bursts.js';
export * from './axi/ports.js';
export * from './axi/register-file.js';
export * from './axi/register-map.js';
export * from './control/counter.js';
export * from './control/flags.js';
export * from './control/pipeline.js';
export { synchronize } from './control/synchronize.js';
export * from './memory/delay-line.js';
export * from './memory/forwarding-ram.js';
export * from './port-types.js';
export * from './shorthand.js';
export { asyncFifo } from './stream/async-fifo.js';
export * from './stream/drive.js';
export * from './stream/fifo.js';
export * from './stream/fork-join.js';
export * from './stream/gearbox.js';
export { registerSlice } from './stream/register-slice.js';
export * from './stream/routing.js';
export * from './stream/skid.js';
export * from './stream/stage.js';
export * from './stream/stream.js';
export * from './stream/video.js';
export { type AlignedWindows, alignedWindows, blockOf, type Tiling } from './swim/aligned.js';
export { BankMap, type Passes, planBanks, possiblePasses } from './swim/bank-map.js';
export { TILE_LATENCY } from './swim/banks.js';
export * from './uart/index.js';
export * from './widths.js';
export {
  BORDER_CHOICES,
  BORDERS,
  type Border,
  borderCoordinate,
  croppedShape,
  type Margin,
} from './window/border.js';
export { startUpSteps } from './window/control.js';
export * from './window/outline.js';
export * from './window/place.js';
export * from './window/plan.js';
export { framesInGroup, gcd, grainOf, Position, type Raster, stridesOf, transfersIn } from './window/position.js';
export * from './window/scan.js';
export * from './window/window.js';
