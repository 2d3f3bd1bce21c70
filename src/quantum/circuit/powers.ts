// Inverses and powers of gates on one target, with their phases kept.
import type { Gate, GateName } from './circuit.js';
import { anglesOf, type Complex, GATE_NAMES, type GateMatrix, gateMatrix, matrixProduct, turned } from './gates.js';

type Named = Pick<Gate, 'name' | 'angles'>;

/** Above the rounding of a long product. */
const NEGLIGIBLE = 1e-14;
const INVERSES: Partial<Record<GateName, GateName>> = {
  s: 'sdg',
  sdg: 's',
  t: 'tdg',
  tdg: 't',
  sx: 'sxdg',
  sxdg: 'sx',
};

/** The gate that undoes this one. */
export function inverseOf(gate: Gate): Gate {
  const { name, angles } = gate;
  if (!angles) return { ...gate, name: INVERSES[name] ?? name };
  return { ...gate, angles: (name === 'u' ? [angles[0], angles[2], angles[1]] : angles).map((angle) => 0 - angle) };
}

/** The same angle, above -π and up to π. One that is -π but for rounding becomes π. */
export const principal = (angle: number): number =>
  angle - 2 * Math.PI * Math.ceil(angle / (2 * Math.PI) - 0.5 - 1e-13);

const argumentOf = ([re, im]: Complex): number => Math.atan2(im, re);
const shifted = (matrix: GateMatrix, angle: number): GateMatrix =>
  matrixProduct([turned(angle), [0, 0], [0, 0], turned(angle)], matrix);

/** A unitary is a phase times a rotation about an axis. A power keeps the axis, and scales the principal eigenphases. */
export function matrixPower(matrix: GateMatrix, exponent: number): GateMatrix {
  const [[a, b], [c, d], [e, f], [g, h]] = matrix;
  const phase = argumentOf([a * g - b * h - c * e + d * f, a * h + b * g - c * f - d * e]) / 2;
  const [[cosine, z], [y, x]] = shifted(matrix, -phase);
  const sine = Math.hypot(x, y, z);
  const [plus, minus] = [1, -1].map((sign) => exponent * principal(phase + sign * Math.atan2(sine, cosine)));
  const [cos, sin] = turned((plus - minus) / 2);
  const [nx, ny, nz] = [x, y, z].map((part) => (sine > 0 ? (sin * part) / sine : 0));
  return shifted(
    [
      [cos, nz],
      [ny, nx],
      [-ny, nx],
      [cos, -nz],
    ],
    (plus + minus) / 2,
  );
}

/** The simplest gate that has this matrix, once it is multiplied by the phase. */
export function gateOfMatrix(matrix: GateMatrix): { readonly gate: Named; readonly phase: number } {
  const isSame = (other: GateMatrix): boolean =>
    other.every(([re, im], at) => Math.hypot(re - matrix[at][0], im - matrix[at][1]) < NEGLIGIBLE);
  const name = GATE_NAMES.find((each) => anglesOf(each) === 0 && isSame(gateMatrix({ name: each })));
  if (name) return { gate: { name }, phase: 0 };
  const [cos, sin] = [Math.hypot(...matrix[0]), Math.hypot(...matrix[2])];
  const [first, above, below, last] = matrix.map(argumentOf);
  const phase = cos < NEGLIGIBLE || Math.abs(first) < NEGLIGIBLE ? 0 : first;
  if (sin < NEGLIGIBLE) return { gate: { name: 'p', angles: [principal(last - phase)] }, phase };
  // The argument of a small entry is uncertain, so lambda comes from the larger ones.
  const lambda = cos > sin ? last - below : above + Math.PI - phase;
  return {
    gate: { name: 'u', angles: [2 * Math.atan2(sin, cos), principal(below - phase), principal(lambda)] },
    phase,
  };
}
