// Circuits and random programs for the tests and the benchmark.
import type { QuantumInstruction } from '../../src/cores/state-vector/host/assembler.js';
import { type Circuit, gateMatrix, type Operation } from '../../src/quantum/index.js';
import { Random, times } from '../../test/support/random.js';

type Complex = [number, number];

/** The Fourier transform of the basis state `input`, with its final swaps. */
export function fourier(qubits: number, input: number): Circuit {
  const operations: Operation[] = [];
  for (let target = 0; target < qubits; target++)
    if ((input >> target) & 1) operations.push({ kind: 'gate', name: 'x', target });
  for (let target = qubits - 1; target >= 0; target--) {
    operations.push({ kind: 'gate', name: 'h', target });
    for (let control = target - 1; control >= 0; control--) {
      operations.push({
        kind: 'gate',
        name: 'p',
        angles: [Math.PI / 2 ** (target - control)],
        target,
        controls: [control],
      });
    }
  }
  for (let low = 0; 2 * low + 1 < qubits; low++) operations.push({ kind: 'swap', targets: [low, qubits - 1 - low] });
  return { qubits: [{ name: 'q', size: qubits }], bits: [], operations };
}

export function shuffled(random: Random, count: number): number[] {
  const keys = times(count, () => random.next());
  return [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
}

export function randomState(random: Random, qubits: number): Complex[] {
  const parts = times(2 ** qubits, (): Complex => [random.next() - 0.5, random.next() - 0.5]);
  const norm = Math.sqrt(parts.reduce((total, [re, im]) => total + re * re + im * im, 0));
  return parts.map(([re, im]) => [re / norm, im / norm]);
}

/** A state that arrives in no order. */
export function shuffledSet(random: Random, state: number, qubits: number): QuantumInstruction {
  return { op: 'set', state, amplitudes: randomState(random, qubits), labels: shuffled(random, 2 ** qubits) };
}

/** A diagonal, antidiagonal or dense matrix with no symmetry. */
function randomMatrix(random: Random, kind: 'diagonal' | 'antidiagonal' | 'dense'): ReturnType<typeof gateMatrix> {
  const theta = { diagonal: 0, antidiagonal: Math.PI, dense: 0.3 + 2.5 * random.next() }[kind];
  return gateMatrix({ name: 'u', angles: [theta, 6 * random.next(), 6 * random.next()] });
}

/** Each kind of gate on every target, with 0 to 3 controls. */
export function everyGate(seed: number, qubits: number): QuantumInstruction[] {
  const random = new Random(seed);
  const gates = times(qubits, (target) =>
    (['dense', 'diagonal', 'antidiagonal', 'swap'] as const).flatMap((kind, index): QuantumInstruction[] => {
      const [other, ...rest] = shuffled(random, qubits).filter((qubit) => qubit !== target);
      const controls = rest.slice(0, (target + index + seed) % 4);
      if (kind !== 'swap') return [{ op: 'gate', state: 0, target, controls, matrix: randomMatrix(random, kind) }];
      return other === undefined ? [] : [{ op: 'swap', state: 0, targets: [target, other], controls }];
    }),
  );
  return [shuffledSet(random, 0, qubits), ...gates.flat(), { op: 'readout', state: 0 }];
}

/** Instructions of every kind on several states. Some are wrong, and the engine must refuse those. */
export function randomProgram(
  seed: number,
  length: number,
  limits: { maxQubits: number; maxStates: number },
): QuantumInstruction[] {
  const { maxQubits, maxStates } = limits;
  const random = new Random(seed);
  // Only a guess, since conditions and errors are not followed.
  const sizes = new Map<number, number>();
  const next = (): QuantumInstruction => {
    const state = random.chance(0.02) ? maxStates : random.int(0, maxStates - 1);
    const size = sizes.get(state) ?? 0;
    if (size === 0 || random.chance(0.05)) {
      const qubits = random.int(1, random.chance(0.5) ? maxQubits : Math.min(3, maxQubits + 1));
      sizes.set(state, qubits);
      return random.chance(0.3) ? { op: 'create', state, qubits } : shuffledSet(random, state, qubits);
    }
    const [target, other = 0, ...rest] = shuffled(random, random.chance(0.05) ? size + 1 : size);
    const controls = rest.slice(0, random.int(0, 3));
    const kind = random.pick([
      'dense',
      'dense',
      'dense',
      'diagonal',
      'antidiagonal',
      'swap',
      'measure',
      'measure',
      'tensor',
      'readout',
      'other',
    ] as const);
    if (kind === 'swap') return { op: 'swap', state, targets: [target, other], controls };
    if (kind === 'readout') return { op: 'readout', state };
    if (kind === 'measure') {
      const destructive = random.chance(0.5);
      sizes.set(state, size - Number(destructive));
      return { op: 'measure', state, target, bit: random.int(0, 15), destructive };
    }
    if (kind === 'tensor') {
      const held = (state + random.int(1, Math.max(1, maxStates - 1))) % maxStates;
      const joined = size + (sizes.get(held) || maxQubits);
      if (joined <= maxQubits) sizes.set(state, joined).delete(held);
      return { op: 'tensor', state, held };
    }
    if (kind !== 'other') return { op: 'gate', state, target, controls, matrix: randomMatrix(random, kind) };
    if (random.chance(0.7))
      return random.pick([
        { op: 'report', bits: 16 },
        { op: 'seed', seed: random.int(0, 999) },
      ]);
    sizes.delete(state);
    return { op: 'free', state };
  };
  const body = times(
    length,
    (): QuantumInstruction => ({
      ...next(),
      ...(random.chance(0.1) && { when: { [random.int(0, 15)]: 0, [random.int(0, 15)]: random.int(0, 1) } }),
    }),
  );
  const readouts = times(maxStates, (state): QuantumInstruction => ({ op: 'readout', state }));
  return [{ op: 'clear' }, ...body, ...readouts, { op: 'report', bits: 16 }];
}

/** Sends `message` from state 0 to state 1, through a Bell pair that is made by a tensor product. */
export function teleportation(message: readonly Complex[]): QuantumInstruction[] {
  const gate = (state: number, name: 'h' | 'x' | 'z', target: number, controls: number[] = []): QuantumInstruction => ({
    op: 'gate',
    state,
    target,
    controls,
    matrix: gateMatrix({ name }),
  });
  return [
    { op: 'create', state: 1, qubits: 1 },
    { op: 'create', state: 2, qubits: 1 },
    gate(2, 'h', 0),
    { op: 'tensor', state: 1, held: 2 },
    gate(1, 'x', 0, [1]),
    { op: 'set', state: 0, amplitudes: message },
    { op: 'tensor', state: 1, held: 0 },
    gate(1, 'x', 1, [2]),
    gate(1, 'h', 2),
    { op: 'measure', state: 1, target: 2, bit: 0, destructive: true },
    { op: 'measure', state: 1, target: 1, bit: 9, destructive: true },
    { ...gate(1, 'x', 0), when: { 9: 1 } },
    { ...gate(1, 'z', 0), when: { 0: 1 } },
    { op: 'report', bits: 16 },
    { op: 'readout', state: 1 },
  ];
}
