export {
  type CircuitProgress,
  type CircuitSimulation,
  type SimulateCircuitOptions,
  simulateCircuit,
} from './simulate.js';
