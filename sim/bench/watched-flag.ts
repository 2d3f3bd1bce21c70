import type { Flag } from '../../src/hdl/index.js';
import type { Agent } from './agent.js';

/** Reports the value that a flag had at the last clock edge, and fails the run if it marks a fault. */
export function watchedFlag({ name, signal, fault }: Flag): Agent {
  return {
    pin: signal,
    settings: {},
    reports: { value: 1 },
    endurance: Number.POSITIVE_INFINITY,
    build(bench): undefined {
      if (fault !== undefined) bench.check(bench.observe(signal).not(), 'fault', `\`${name}\` was raised. ${fault}`);
      bench.report('value', bench.m.delay(bench.name('seen'), bench.observe(signal), { reset: 0 }));
    },
    start: () => undefined,
  };
}
