// The circuits of the FlatDD benchmark and of its tests.
import type { Circuit, Operation } from '../../../src/quantum/index.js';
import { Random, times } from '../../../test/support/random.js';
import { fourier, shuffled } from '../../state-vector/programs.js';

const circuitOf = (size: number, operations: readonly Operation[]): Circuit => ({
  qubits: [{ name: 'q', size }],
  bits: [],
  operations,
});

const rotation = (random: Random, target: number): Operation => ({
  kind: 'gate',
  name: 'u',
  angles: times(3, () => 2 * Math.PI * random.next()),
  target,
});

/** Each layer turns every qubit at random, and then joins random pairs with CX. */
export function randomCircuit(qubits: number, layers: number, seed = 1): Circuit {
  const random = new Random(seed);
  const layer = (): Operation[] => {
    const order = shuffled(random, qubits);
    return [
      ...times(qubits, (target) => rotation(random, target)),
      ...times(
        qubits >> 1,
        (pair): Operation => ({ kind: 'gate', name: 'x', controls: [order[2 * pair]], target: order[2 * pair + 1] }),
      ),
    ];
  };
  return circuitOf(qubits, times(layers, layer).flat());
}

/** The transform of an entangled state. That of a basis state would stay a diagram of one node a qubit. */
export function fourierCircuit(qubits: number): Circuit {
  return circuitOf(qubits, [...randomCircuit(qubits, 2).operations, ...fourier(qubits, 0).operations]);
}

/** Each layer is RY and RZ on every qubit, and then a chain of CX. */
export function variationalCircuit(qubits: number, layers: number): Circuit {
  const random = new Random(2);
  const layer = (): Operation[] => [
    ...(['ry', 'rz'] as const).flatMap((name) =>
      times(qubits, (target): Operation => ({ kind: 'gate', name, angles: [2 * Math.PI * random.next()], target })),
    ),
    ...times(
      qubits - 1,
      (control): Operation => ({ kind: 'gate', name: 'x', controls: [control], target: control + 1 }),
    ),
  ];
  return circuitOf(qubits, times(layers, layer).flat());
}

/** All zeros and all ones, in equal parts. */
export function ghzCircuit(qubits: number): Circuit {
  const chain = times(
    qubits - 1,
    (control): Operation => ({ kind: 'gate', name: 'x', controls: [control], target: control + 1 }),
  );
  return circuitOf(qubits, [{ kind: 'gate', name: 'h', target: 0 }, ...chain]);
}
