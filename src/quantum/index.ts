export { checkCircuit } from './circuit/check.js';
export { type Circuit, type Operation, sizeOf } from './circuit/circuit.js';
export { gateMatrix } from './circuit/gates.js';
export { parseQasm } from './qasm/parse.js';
export { printQasm } from './qasm/print.js';
export { readQasm } from './qasm/read.js';
