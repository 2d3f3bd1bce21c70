export { decodeUart, type UartResult } from './decode.js';
export { encodeUart } from './encode.js';
export type { UartOptions } from './plan.js';
export { runOverUart, type SerialLine, type UartRunOptions } from './run.js';
