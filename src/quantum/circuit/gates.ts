import { checkSoleArgument } from '../../support/index.js';
import type { Gate, GateName } from './circuit.js';

export type Complex = readonly [re: number, im: number];
/** Row by row: m00, m01, m10, m11. */
export type GateMatrix = readonly [Complex, Complex, Complex, Complex];

const ZERO: Complex = [0, 0];
const ONE: Complex = [1, 0];
const ROOT_HALF = Math.SQRT1_2;

const real = (value: number): Complex => [value, 0];
const imaginary = (value: number): Complex => [0, value];
/** The complex number of this argument and size. */
export const turned = (angle: number, size = 1): Complex => [size * Math.cos(angle), size * Math.sin(angle)];
const phase = (factor: Complex): GateMatrix => [ONE, ZERO, ZERO, factor];
const symmetric = (diagonal: Complex, other: Complex): GateMatrix => [diagonal, other, other, diagonal];

function general(theta: number, phi: number, lambda: number): GateMatrix {
  const [cos, sin] = [Math.cos(theta / 2), Math.sin(theta / 2)];
  return [real(cos), turned(lambda, -sin), turned(phi, sin), turned(phi + lambda, cos)];
}

/** Each takes as many arguments as its gate has angles. */
const MATRICES: Readonly<Record<GateName, (...angles: number[]) => GateMatrix>> = {
  id: () => phase(ONE),
  x: () => symmetric(ZERO, ONE),
  y: () => [ZERO, imaginary(-1), imaginary(1), ZERO],
  z: () => phase(real(-1)),
  h: () => [real(ROOT_HALF), real(ROOT_HALF), real(ROOT_HALF), real(-ROOT_HALF)],
  s: () => phase(imaginary(1)),
  sdg: () => phase(imaginary(-1)),
  t: () => phase([ROOT_HALF, ROOT_HALF]),
  tdg: () => phase([ROOT_HALF, -ROOT_HALF]),
  sx: () => symmetric([0.5, 0.5], [0.5, -0.5]),
  sxdg: () => symmetric([0.5, -0.5], [0.5, 0.5]),
  rx: (theta) => symmetric(real(Math.cos(theta / 2)), imaginary(-Math.sin(theta / 2))),
  ry: (theta) => general(theta, 0, 0),
  rz: (theta) => [turned(-theta / 2), ZERO, ZERO, turned(theta / 2)],
  p: (lambda) => phase(turned(lambda)),
  u: general,
};

/** `later` after `earlier`. */
export function matrixProduct(later: GateMatrix, earlier: GateMatrix): GateMatrix {
  const entry = (row: number, column: number): Complex => {
    const [[a, b], [c, d], [e, f], [g, h]] = [later[2 * row], earlier[column], later[2 * row + 1], earlier[2 + column]];
    return [a * c - b * d + e * g - f * h, a * d + b * c + e * h + f * g];
  };
  return [entry(0, 0), entry(0, 1), entry(1, 0), entry(1, 1)];
}

export const GATE_NAMES = Object.keys(MATRICES) as GateName[];

export function anglesOf(name: GateName): number {
  return MATRICES[name].length;
}

/**
 * Gives what a gate does to its target, where its controls are all 1.
 *
 * @param gate The gate's `name`, and its `angles` if it has any.
 */
export function gateMatrix(gate: Pick<Gate, 'name' | 'angles'>, ...surplus: []): GateMatrix {
  checkSoleArgument('`gateMatrix`', surplus, 'gateMatrix({ name, angles })');
  return MATRICES[gate.name](...(gate.angles ?? []));
}
