import type { ScalarPort } from '../../src/hdl/index.js';
import type { Agent } from './agent.js';

/** Reports the value that a flag had at the last clock edge. */
export function watchedFlag({ signal }: ScalarPort): Agent {
  return {
    settings: {},
    reports: { value: 1 },
    endurance: Number.POSITIVE_INFINITY,
    build(bench): undefined {
      bench.report('value', bench.m.delay(bench.name('seen'), bench.observe(signal), { reset: 0 }));
    },
    start: () => undefined,
  };
}
