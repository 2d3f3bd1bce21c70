// FlatDD's synchronous part, for the engine's reference and planner, without the other tools.
export { type Chooser, Simulator } from './flatdd/core/index.js';
