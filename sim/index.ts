export { type Testbench, type TestbenchOptions, testbench } from './testbench.js';
