// What `compile` takes for a module.
import type { Design, StreamPort, Timing } from '../../hdl/index.js';
import {
  ANYTHING,
  BOOLEAN,
  checkOptions,
  FUNCTION,
  OURS,
  type Rule,
  type Rules,
  wholeNumber,
} from '../../support/index.js';
import type { MemoryDescription } from './buses.js';
import type { StreamLayout } from './interface.js';
import type { CompileOptions, TargetOptions } from './options.js';

/** What a module cannot say for itself. With these, it is simulated and estimated like any kernel. */
export interface ModuleOptions extends TargetOptions, Partial<Pick<Design, 'model' | 'timing' | 'parameters'>> {
  readonly streams?: Readonly<Record<string, StreamLayout>>;
  /** The arrays behind its AXI ports. */
  readonly memories?: readonly MemoryDescription[];
}

const OBJECT: Rule = ['an object', (value) => typeof value === 'object' && value !== null && !Array.isArray(value)];
const NUMBER: Rule = ['a number', (value) => typeof value === 'number'];

const RULES: Rules<ModuleOptions & CompileOptions> = {
  device: ANYTHING,
  clockMHz: ANYTHING,
  streams: OBJECT,
  memories: ['a list', Array.isArray],
  model: FUNCTION,
  timing: OBJECT,
  parameters: OBJECT,
  // A kernel's options get an error of their own.
  lanes: OURS,
  schedule: OURS,
  interval: OURS,
};

const TIMING_RULES: Rules<Timing> = {
  latency: NUMBER,
  interval: NUMBER,
  cycles: FUNCTION,
  period: ['a number or a function', (value) => typeof value === 'number' || typeof value === 'function'],
  dependsOnData: BOOLEAN,
  traffic: FUNCTION,
  memory: OBJECT,
};

const LAYOUT_RULES: Rules<StreamPort> = {
  lanes: wholeNumber(1),
  shape: ['a list of sizes', (value) => Array.isArray(value) && value.every(Number.isInteger)],
  frameGroup: wholeNumber(1),
  rate: OURS,
  name: OURS,
  type: OURS,
  signals: OURS,
};

/** Checks the options, and those inside `timing` and `streams`. */
export function checkModuleOptions(options: ModuleOptions): void {
  checkOptions('`compile`', options, RULES);
  if (options.timing) checkOptions('`timing`', options.timing, TIMING_RULES);
  for (const [name, layout] of Object.entries(options.streams ?? {}))
    checkOptions(`The stream \`${name}\``, layout, LAYOUT_RULES);
}

/** One table may serve variants of a module that lack some streams, so a spare name is a slip only if a stream has no layout. */
export function checkStreamNames({ streams = {} }: ModuleOptions, ports: readonly StreamPort[]): void {
  if (ports.every(({ name }) => Object.hasOwn(streams, name))) return;
  checkOptions('`streams`', streams, Object.fromEntries(ports.map(({ name }) => [name, ANYTHING])));
}
