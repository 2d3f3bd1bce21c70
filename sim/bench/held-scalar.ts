import type { PortData, ScalarPort } from '../../src/hdl/index.js';
import { itemBits } from '../data/items.js';
import type { Agent } from './agent.js';

/** Holds a scalar port at one value. */
export function heldScalar({ type, signal }: ScalarPort, data: PortData): Agent {
  return {
    pin: signal,
    settings: { value: type.width },
    reports: {},
    endurance: Number.POSITIVE_INFINITY,
    build(bench): undefined {
      bench.drive(signal).set(bench.setting('value'));
    },
    start: (host) => host.set('value', itemBits(type, data)[0]),
  };
}
