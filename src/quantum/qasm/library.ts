// The gates of `qelib1.inc` and `stdgates.inc`. None is expanded into dense gates that its meaning does not need.
import type { Barrier, Duration, Gate, GateName, Swap } from '../circuit/circuit.js';
import { anglesOf, GATE_NAMES } from '../circuit/gates.js';

export type BaseName = GateName | 'swap';

/** What a gate is made of. A phase multiplies every amplitude. */
export type Effect = Gate | Swap | Barrier | { readonly kind: 'phase'; readonly angle: number };

export interface BuiltIn {
  readonly angles: number;
  readonly qubits: number;
  /** How many operations it gives. */
  readonly size: number;
  operations(angles: readonly number[], qubits: readonly number[]): Effect[];
}

/** The controls come first in `qubits`. */
export function on(name: BaseName, qubits: readonly number[], angles: readonly number[] = []): Gate | Swap {
  const controls = qubits.slice(0, name === 'swap' ? -2 : -1);
  const [first, second] = qubits.slice(controls.length);
  const controlled = controls.length > 0 && { controls };
  return name === 'swap'
    ? { kind: 'swap', targets: [first, second], ...controlled }
    : { kind: 'gate', name, ...(angles.length > 0 && { angles }), target: first, ...controlled };
}

export function controlledGate(name: BaseName, controls: number): BuiltIn {
  return {
    angles: name === 'swap' ? 0 : anglesOf(name),
    qubits: controls + (name === 'swap' ? 2 : 1),
    size: 1,
    operations: (angles, qubits) => [on(name, qubits, angles)],
  };
}

function composite(angles: number, qubits: number, operations: BuiltIn['operations']): BuiltIn {
  return { angles, qubits, size: operations([], []).length, operations };
}

/** By the number of controls. The older names are first choice, since every reader knows them. */
const SPELLINGS: Readonly<Partial<Record<BaseName, readonly string[]>>> = {
  x: ['x', 'cx', 'ccx', 'c3x', 'c4x'],
  y: ['y', 'cy'],
  z: ['z', 'cz'],
  h: ['h', 'ch'],
  sx: ['sx', 'csx'],
  rx: ['rx', 'crx'],
  ry: ['ry', 'cry'],
  rz: ['rz', 'crz'],
  p: ['u1', 'cu1'],
  u: ['u3', 'cu3'],
  swap: ['swap', 'cswap'],
};

export const BASE_NAMES: readonly BaseName[] = [...GATE_NAMES, 'swap'];

export function libraryName(name: BaseName, controls: number): string | undefined {
  return (SPELLINGS[name] ?? [name])[controls];
}

/** The library as the language's paper has it. Qiskit's default reader knows no later gate. */
export const FIRST_GATES: ReadonlySet<string> = new Set(
  'u3 u2 u1 cx id x y z h s sdg t tdg rx ry rz cz cy ch ccx crz cu1 cu3'.split(' '),
);

const betweenCx = (name: GateName, side: number): BuiltIn =>
  composite(1, 2, (angles, pair) => [on('x', pair), on(name, [pair[side]], angles), on('x', pair)]);

/** Known without an `include`. */
export const LANGUAGE_GATES: Readonly<Record<2 | 3, ReadonlyMap<string, BuiltIn>>> = {
  2: new Map([
    ['U', controlledGate('u', 0)],
    ['CX', controlledGate('x', 1)],
  ]),
  3: new Map([
    ['U', controlledGate('u', 0)],
    // Under a condition it becomes two gates.
    ['gphase', { ...composite(1, 0, ([angle]) => [{ kind: 'phase', angle }]), size: 2 }],
  ]),
};

/** A barrier, or with a duration a delay, in the body of a gate. */
export const barrierGate = (qubits: number, duration?: Duration): BuiltIn =>
  composite(0, qubits, (_, targets) => [{ kind: 'barrier', targets, ...(duration && { duration }) }]);

/** Version 2's delay, whose angle is a number of the device's steps. */
export const DELAY: BuiltIn = composite(1, 1, ([value], targets) => [
  { kind: 'barrier', targets, duration: { value, unit: 'dt' } },
]);

/** The gates of `stdgates.inc` that Millrace writes. */
export const STANDARD_GATES: ReadonlySet<string | undefined> = new Set(
  'id p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap'.split(' '),
);

const COMMON_GATES: ReadonlyMap<string, BuiltIn> = new Map([
  ...BASE_NAMES.flatMap((name) =>
    (SPELLINGS[name] ?? [name]).map((spelling, controls) => [spelling, controlledGate(name, controls)] as const),
  ),
  ...Object.entries({
    p: controlledGate('p', 0),
    cp: controlledGate('p', 1),
    u: controlledGate('u', 0),
    c3sqrtx: controlledGate('sx', 3),
    u0: composite(1, 1, (_, qubits) => [on('id', qubits)]),
    u2: composite(2, 1, (angles, qubits) => [on('u', qubits, [Math.PI / 2, ...angles])]),
    cu: composite(4, 2, (angles, pair) => [on('p', [pair[0]], angles.slice(3)), on('u', pair, angles.slice(0, 3))]),
    rxx: betweenCx('rx', 0),
    rzz: betweenCx('rz', 1),
    rccx: composite(0, 3, (_, [a, b, c]) => [on('z', [a, c]), on('x', [a, b, c]), on('s', [a, b])]),
    rc3x: composite(0, 4, (_, [a, b, c, d]) => [
      on('s', [a, b]),
      on('z', [a, b, d]),
      on('x', [a, b, c, d]),
      on('s', [a, b, c]),
    ]),
  }),
]);

/** Version 3 gets the older library too, since Cirq calls `sxdg` there without defining it. */
export const LIBRARIES: Readonly<
  Record<2 | 3, { readonly file: string; readonly gates: ReadonlyMap<string, BuiltIn> }>
> = {
  2: { file: 'qelib1.inc', gates: new Map([...COMMON_GATES, ['delay', DELAY]]) },
  3: {
    file: 'stdgates.inc',
    gates: new Map([
      ...COMMON_GATES,
      ['CX', controlledGate('x', 1)],
      ['phase', controlledGate('p', 0)],
      ['cphase', controlledGate('p', 1)],
    ]),
  },
};
