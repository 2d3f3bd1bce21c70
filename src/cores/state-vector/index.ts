export { assembleProgram, type QuantumInstruction } from './host/assembler.js';
export { compileCircuit } from './host/compiler.js';
export { type CircuitPlan, planCircuit } from './host/plan.js';
export { programWords, type QuantumProgram } from './host/program.js';
export { exactAmplitudes } from './host/reference.js';
export { programResults, type QuantumResults } from './host/results.js';
