import { encodeScalar, type PortData, type ScalarPort, scalarsOf } from '../../src/hdl/index.js';
import type { Agent } from './agent.js';

/** Holds a scalar port at one value. */
export function heldScalar({ type, signal }: ScalarPort, data: PortData): Agent {
  const bits = scalarsOf(type).reduce(
    (all, scalar, index) =>
      all | (BigInt.asUintN(scalar.type.width, encodeScalar(scalar.type, data[index])) << BigInt(scalar.offset)),
    0n,
  );
  return {
    pin: signal,
    settings: { value: type.width },
    reports: {},
    endurance: Number.POSITIVE_INFINITY,
    build(bench): undefined {
      bench.drive(signal).set(bench.setting('value'));
    },
    start: (host) => host.set('value', bits),
  };
}
