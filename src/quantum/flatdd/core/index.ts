// The synchronous heart of FlatDD. Nothing here is compiled or started until a circuit is run.
export { MOST_THREADS } from './budget.js';
export { type Draw, onesAmong } from './diagram-state.js';
export { type Chooser, type Settings, Simulator, type Tally } from './simulator.js';
