// `millrace/blocks`: hardware to build modules from. Whatever is exported here is promised for good.
// Streams, FIFOs, counters, windows and AXI are in the package root.
export { type RasterCounter, rasterCounter } from './control/counter.js';
export { type Activity, activity, sticky } from './control/flags.js';
export { type PipelineRegisters, pipelineRegisters } from './control/pipeline.js';
export { delayTaps } from './memory/delay-line.js';
export { drive } from './stream/drive.js';
export { demultiplex, mergeExclusive, multiplex, offer, route } from './stream/routing.js';
export { addressBits, valueBits } from './widths.js';
