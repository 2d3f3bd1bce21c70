import { MillraceError } from '../../support/index.js';
import { type Complex, type GateMatrix, gateMatrix } from '../circuit/gates.js';
import { around, flip, type Step } from './steps.js';

/** An amplitude whose squared size is below this is what rounding left of a cancellation. */
const NEGLIGIBLE = 1e-28;
/** The most memory that the labels may take. */
const LABEL_BYTES = 2 ** 28;
/** The bits of a label that one number holds exactly. */
const KEY_BITS = 52;

/** The amplitudes that a sparse state may hold, unless the user says otherwise. */
export const USUAL_AMPLITUDES = 2 ** 20;

/** A gate as `SparseState` takes it. One without a matrix is an X. */
export interface SparseGate {
  readonly target: number;
  readonly controls: readonly number[];
  readonly matrix: GateMatrix | undefined;
}

/** Prepares gates, whose controls are all positive, to be applied any number of times. */
export function sparseGates(steps: readonly Step[]): SparseGate[] {
  return steps.flatMap((step) => {
    const { controls = [] } = step;
    if (step.kind === 'gate') {
      return { target: step.target, controls, matrix: step.name === 'x' ? undefined : gateMatrix(step) };
    }
    const [one, other] = step.targets;
    return sparseGates(around([flip(one, other)], [flip(other, ...controls, one)]));
  });
}

/**
 * The basis states that have an amplitude, for any number of qubits. Their labels are stored by qubit, 32 to a word,
 * because nearly all gates of an oracle are controlled X gates, and those then take one AND for each control and word.
 */
export class SparseState {
  /** The amplitudes that it holds. */
  size = 1;
  /** The length of each qubit's row in `labels`. */
  private stride = 1;
  private labels: Int32Array;
  private re = new Float64Array(32).fill(1, 0, 1);
  private im = new Float64Array(32);

  /** Starts with every qubit at 0. */
  constructor(
    private readonly qubits: number,
    private readonly maxAmplitudes: number,
  ) {
    this.labels = new Int32Array(qubits);
  }

  /** Applies gates in order. */
  apply(gates: readonly SparseGate[]): void {
    for (const { target, controls, matrix } of gates) {
      if (matrix) this.transform(target, this.entriesWhere(controls), matrix);
      else {
        const row = target * this.stride;
        for (let word = 0; 32 * word < this.size; word++) this.labels[row + word] ^= this.firing(controls, word);
      }
    }
  }

  /** Applies a global phase, in radians. */
  turn(angle: number): void {
    for (let entry = 0; entry < this.size; entry++) this.scale(entry, [Math.cos(angle), Math.sin(angle)]);
  }

  /** The probability that measuring a qubit gives this outcome. */
  probability(qubit: number, outcome: number): number {
    let total = 0;
    for (let entry = 0; entry < this.size; entry++) if (this.bit(qubit, entry) === outcome) total += this.weight(entry);
    return total;
  }

  /** Collapses a qubit to an outcome, and gives the probability that it had. */
  collapse(qubit: number, outcome: number): number {
    const probability = this.probability(qubit, outcome);
    const scale = 1 / Math.sqrt(probability);
    for (let entry = this.size - 1; entry >= 0; entry--) {
      if (this.bit(qubit, entry) === outcome) this.scale(entry, [scale, 0]);
      else this.remove(entry);
    }
    return probability;
  }

  /** By basis index, in ascending order. */
  amplitudes(): Map<bigint, Complex> {
    const entries = Array.from({ length: this.size }, (_, entry): [bigint, Complex] => {
      let digits = '0b';
      for (let qubit = this.qubits - 1; qubit >= 0; qubit--) digits += this.bit(qubit, entry);
      return [BigInt(digits), [this.re[entry], this.im[entry]]];
    });
    return new Map(entries.sort(([one], [other]) => (one < other ? -1 : 1)));
  }

  private firing(controls: readonly number[], word: number): number {
    let fires = -1;
    for (let at = 0; at < controls.length && fires !== 0; at++) fires &= this.labels[controls[at] * this.stride + word];
    return fires;
  }

  private entriesWhere(controls: readonly number[]): number[] {
    const entries: number[] = [];
    for (let word = 0; 32 * word < this.size; word++) {
      for (let fires = this.firing(controls, word); fires !== 0; fires &= fires - 1) {
        const entry = 32 * word + 31 - Math.clz32(fires & -fires);
        if (entry < this.size) entries.push(entry);
      }
    }
    return entries;
  }

  private transform(target: number, entries: readonly number[], matrix: GateMatrix): void {
    const [m00, m01, m10, m11] = matrix;
    if ([...m01, ...m10].every((part) => part === 0)) {
      for (const entry of entries) this.scale(entry, this.bit(target, entry) ? m11 : m00);
      return;
    }
    const changed: number[] = [];
    const mixPair = (one: number, other: number): void => {
      if (this.bit(target, one)) this.mix(other, one, matrix);
      else this.mix(one, other, matrix);
      changed.push(one, other);
    };
    const unpaired = new Map<number | string, number>();
    for (const entry of entries) {
      const key = this.keyOf(entry, target);
      const partner = unpaired.get(key);
      if (partner === undefined) unpaired.set(key, entry);
      else {
        unpaired.delete(key);
        mixPair(partner, entry);
      }
    }
    for (const entry of unpaired.values()) mixPair(entry, this.addPartner(entry, target));
    const cancelled = changed.filter((entry) => this.weight(entry) < NEGLIGIBLE);
    for (const entry of cancelled.sort((one, other) => other - one)) this.remove(entry);
  }

  private mix(zero: number, one: number, [[a, b], [c, d], [e, f], [g, h]]: GateMatrix): void {
    const { re, im } = this;
    const [re0, im0, re1, im1] = [re[zero], im[zero], re[one], im[one]];
    re[zero] = a * re0 - b * im0 + c * re1 - d * im1;
    im[zero] = a * im0 + b * re0 + c * im1 + d * re1;
    re[one] = e * re0 - f * im0 + g * re1 - h * im1;
    im[one] = e * im0 + f * re0 + g * im1 + h * re1;
  }

  private scale(entry: number, [a, b]: Complex): void {
    const re = this.re[entry];
    this.re[entry] = a * re - b * this.im[entry];
    this.im[entry] = a * this.im[entry] + b * re;
  }

  private weight(entry: number): number {
    return this.re[entry] ** 2 + this.im[entry] ** 2;
  }

  private bit(qubit: number, entry: number): number {
    return (this.labels[qubit * this.stride + (entry >> 5)] >>> (entry & 31)) & 1;
  }

  /** The same for two labels just if they differ in no qubit but `ignored`. */
  private keyOf(entry: number, ignored: number): number | string {
    let key: number | string = 0;
    for (let first = 0; first < this.qubits; first += KEY_BITS) {
      const end = Math.min(this.qubits, first + KEY_BITS);
      let part = 0;
      for (let qubit = first; qubit < end; qubit++) part = 2 * part + (qubit === ignored ? 0 : this.bit(qubit, entry));
      key = first === 0 ? part : `${key} ${part}`;
    }
    return key;
  }

  private copyLabel(from: number, to: number): void {
    for (let qubit = 0; qubit < this.qubits; qubit++) {
      this.labels[qubit * this.stride + (to >> 5)] ^= (this.bit(qubit, from) ^ this.bit(qubit, to)) << (to & 31);
    }
  }

  /** A new entry of amplitude 0, whose label differs from that of `entry` in `target`. */
  private addPartner(entry: number, target: number): number {
    if (this.size >= this.maxAmplitudes) {
      throw new MillraceError(
        'too-large',
        `The state needs more than ${this.maxAmplitudes} amplitudes. \`maxAmplitudes\` sets that budget.`,
      );
    }
    if (this.size === this.re.length) this.grow();
    const partner = this.size++;
    this.copyLabel(entry, partner);
    this.labels[target * this.stride + (partner >> 5)] ^= 1 << (partner & 31);
    this.re[partner] = 0;
    this.im[partner] = 0;
    return partner;
  }

  private remove(entry: number): void {
    const last = --this.size;
    this.copyLabel(last, entry);
    this.re[entry] = this.re[last];
    this.im[entry] = this.im[last];
  }

  private grow(): void {
    const { stride, labels, re, im } = this;
    if (2 * labels.byteLength > LABEL_BYTES) {
      throw new MillraceError(
        'too-large',
        `More than ${this.size} amplitudes of ${this.qubits} qubits would pass the budget of ${LABEL_BYTES / 2 ** 20} MiB.`,
      );
    }
    this.stride *= 2;
    this.labels = new Int32Array(2 * labels.length);
    for (let qubit = 0; qubit < this.qubits; qubit++) {
      this.labels.set(labels.subarray(qubit * stride, (qubit + 1) * stride), qubit * this.stride);
    }
    this.re = new Float64Array(2 * re.length);
    this.im = new Float64Array(2 * im.length);
    this.re.set(re);
    this.im.set(im);
  }
}
