export { checkCircuit, qubitsOf } from './check.js';
export * from './circuit.js';
export { type Complex, type GateMatrix, gateMatrix } from './gates.js';
export { parseQasm, type QasmOptions } from './parse.js';
export { printQasm } from './print.js';
export { readQasm } from './read.js';
