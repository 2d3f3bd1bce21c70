// The entry `millrace/quantum`.
export { type Adder, type AdderMethod, type AdderOptions, adder } from './adder/adder.js';
export {
  type CircuitProgress,
  type CircuitSimulation,
  type SimulateCircuitOptions,
  simulateCircuit,
} from './flatdd/public.js';
export { type Circuit, checkCircuit, gateMatrix, type Operation, parseQasm, printQasm, readQasm } from './index.js';
export type { BooleanFunction, Minterms } from './oracle/boolean-function.js';
export { type GroverOptions, grover } from './oracle/grover.js';
export { type Oracle, type OracleOptions, oracle } from './oracle/oracle.js';
export { type PlaOptions, readPla } from './oracle/pla.js';
export { type DimacsOptions, readDimacs } from './search/dimacs.js';
export type { Colouring, Formula } from './search/problem.js';
export { type Search, type SearchOptions, search } from './search/search.js';
export { simulateBits } from './toolkit/bit-simulator.js';
export { decompose } from './toolkit/decompose.js';
export { drawCircuit } from './toolkit/drawing.js';
export { type CircuitMetrics, circuitMetrics } from './toolkit/metrics.js';
export { type SparseOptions, type SparseResult, simulateSparse } from './toolkit/sparse-simulator.js';
