// The operations that a call of a gate stands for, under its modifiers.
import type { Gate, Swap } from '../circuit/circuit.js';
import { gateMatrix, matrixProduct } from '../circuit/gates.js';
import { gateOfMatrix, inverseOf, matrixPower, principal } from '../circuit/powers.js';
import { type Expression, evaluate } from './expression.js';
import { type BuiltIn, controlledGate, type Effect, on } from './library.js';

/** A gate that a file can call. */
export interface Definition extends Pick<BuiltIn, 'angles' | 'qubits' | 'size'>, Partial<Pick<BuiltIn, 'operations'>> {
  /** What it takes to expand one call. */
  readonly steps: number;
  /** Operands count through the gate's own qubits. */
  readonly body?: readonly Call<number>[];
  /** The opaque gate that it is, or that it calls. */
  readonly opaque?: string;
  /** How deep its powers of matrices nest. */
  readonly depth?: number;
}

/** A gate with its modifiers, angles and qubits. */
export interface Call<Operand> {
  readonly gate: Definition;
  readonly angles: readonly Expression[];
  readonly operands: readonly Operand[];
  /** The first operands are controls, and these are the values that they must have. */
  readonly controls?: readonly (0 | 1)[];
  /** Either the gate is repeated so often, backwards if that is negative, */
  readonly repeats?: number;
  /** or its matrix is raised to these powers in turn. */
  readonly exponents?: readonly Expression[];
}

interface Frame {
  readonly gate: Definition;
  readonly values: readonly number[];
  readonly qubits: readonly number[];
  readonly controls: readonly number[];
  readonly repeats: number;
  readonly exponents?: readonly number[];
}

/** The most effects that a power of a matrix gives. */
export const POWER_SIZE = 4;

const FLIP: Definition = { ...controlledGate('x', 0), steps: 1 };
const PLAIN = { values: [], controls: [], repeats: 1 } as const;

/** In the order in which they act. A control on 0 is a control on 1 between two X gates. */
function framesOf(call: Call<number>, caller?: Frame): Frame[] {
  const { gate, angles, operands, controls = [], repeats = 1, exponents } = call;
  const numbers = (expressions: readonly Expression[]): number[] =>
    expressions.map((expression) => evaluate(expression, caller?.values ?? []));
  const qubits = caller ? operands.map((place) => caller.qubits[place]) : operands;
  const frame = {
    gate,
    values: numbers(angles),
    qubits: qubits.slice(controls.length),
    controls: [...(caller?.controls ?? []), ...qubits.slice(0, controls.length)],
    repeats: repeats * Math.sign(caller?.repeats ?? 1),
    exponents: exponents && numbers(exponents),
  };
  const flips = controls.flatMap((value, place) => (value ? [] : { ...PLAIN, gate: FLIP, qubits: [qubits[place]] }));
  return [...flips, frame, ...flips];
}

function inverted(effect: Effect): Effect {
  if (effect.kind === 'phase') return { kind: 'phase', angle: -effect.angle };
  return effect.kind === 'gate' ? inverseOf(effect) : effect;
}

function controlled(effect: Effect, controls: readonly number[]): Effect {
  if (controls.length === 0 || effect.kind === 'barrier') return effect;
  if (effect.kind === 'phase') return on('p', controls, [effect.angle]);
  return { ...effect, controls: [...controls, ...(effect.controls ?? [])] };
}

/** A swap is a controlled X between two others, which cancel in every power. */
function swapPower({ targets: [a, b], controls = [] }: Swap, exponents: readonly number[]): Effect[] | undefined {
  const middle = raised([on('x', [...controls, a, b])], exponents);
  return middle && [on('x', [b, a]), ...middle, on('x', [b, a])];
}

/** Nothing unless the effects make one matrix, on one target under the same controls. */
function raised(effects: readonly Effect[], exponents: readonly number[]): Effect[] | undefined {
  const [first] = effects;
  if (effects.length === 1 && first.kind === 'swap') return swapPower(first, exponents);
  const gates = effects.filter((effect) => effect.kind === 'gate');
  const phase = effects.reduce((total, effect) => total + (effect.kind === 'phase' ? effect.angle : 0), 0);
  if (effects.some(({ kind }) => kind === 'swap')) return undefined;
  if (gates.length === 0)
    return [{ kind: 'phase', angle: exponents.reduce((angle, exponent) => principal(angle) * exponent, phase) }];
  const [{ target, controls = [] }] = gates;
  const isAlike = (gate: Gate): boolean => gate.target === target && String(gate.controls ?? []) === String(controls);
  if (!gates.every(isAlike) || (phase !== 0 && controls.length > 0)) return undefined;
  const factors = [...phaseGates(phase, target), ...gates].map((gate) => gateMatrix(gate));
  const product = factors.reduce((earlier, later) => matrixProduct(later, earlier));
  const power = gateOfMatrix(exponents.reduce((matrix, exponent) => matrixPower(matrix, exponent), product));
  const whole: Effect[] = [{ kind: 'gate', ...power.gate, target }];
  if (power.phase !== 0) whole.push({ kind: 'phase', angle: power.phase });
  return whole.map((effect) => controlled(effect, controls));
}

/** Two gates that multiply every amplitude by the same phase. */
export const phaseGates = (angle: number, target: number): Gate[] => [
  { kind: 'gate', name: 'rz', angles: [-2 * angle], target },
  { kind: 'gate', name: 'p', angles: [2 * angle], target },
];

function* effectsOf(frames: readonly Frame[], refuse: (problem: string) => never): Generator<Effect> {
  const pending = frames.toReversed();
  for (let frame = pending.pop(); frame; frame = pending.pop()) {
    const { gate, values, qubits, controls, repeats, exponents } = frame;
    if (repeats === 0) continue;
    if (Math.abs(repeats) > 1) pending.push({ ...frame, repeats: repeats - Math.sign(repeats) });
    const effects = exponents
      ? (raised([...effectsOf([{ ...PLAIN, gate, values, qubits }], refuse)], exponents) ??
        refuse('`pow` of a gate with several targets needs a constant whole exponent.'))
      : gate.operations?.(values, qubits);
    if (effects) {
      for (const effect of repeats < 0 ? effects.map(inverted).reverse() : effects) yield controlled(effect, controls);
      continue;
    }
    const body = gate.body ?? [];
    for (const inner of repeats < 0 ? body : body.toReversed())
      for (const next of framesOf(inner, frame)) pending.push(next);
  }
}

/** In order. */
export const expand = (call: Call<number>, refuse: (problem: string) => never): Generator<Effect> =>
  effectsOf(framesOf(call), refuse);
