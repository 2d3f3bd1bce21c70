export { type BridgeOptions, type BridgePorts, uartBridge } from './bridge.js';
export { QUEUE_BYTES } from './channels.js';
export { LEAST_CYCLES_PER_BIT } from './line.js';
export * from './protocol.js';
