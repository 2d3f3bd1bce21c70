// Circuits and OpenQASM. The package's root loads this, so the tools stay out of it.
export { checkCircuit, qubitsOf } from './circuit/check.js';
export { type Circuit, type Measure, type Operation, sizeOf } from './circuit/circuit.js';
export { gateMatrix, matrixProduct, turned } from './circuit/gates.js';
export { bitsTested, collapses, type Divided, divide, withoutIdleQubits } from './circuit/measurements.js';
export {
  amplitudeFields,
  amplitudesText,
  circuitResultFile,
  MOST_LISTED_QUBITS,
  resultFile,
} from './circuit/results.js';
export { parseQasm } from './qasm/parse.js';
export { printQasm } from './qasm/print.js';
export { readQasm } from './qasm/read.js';
