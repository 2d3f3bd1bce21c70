// Every gate is a pass over the whole state, so the compiler makes as few of them as it can.
import { matrixProduct } from '../../../quantum/index.js';
import type { Complex, Matrix, QuantumInstruction } from './assembler.js';

type Gate = Extract<QuantumInstruction, { op: 'gate' }>;

/** Far below a word's last bit, and far above the rounding of a long product. */
const NEGLIGIBLE = 2 ** -40;

const IDENTITY: Matrix = [
  [1, 0],
  [0, 0],
  [0, 0],
  [1, 0],
];

const inverse = ([a, b, c, d]: Matrix): Matrix => [
  [a[0], -a[1]],
  [c[0], -c[1]],
  [b[0], -b[1]],
  [d[0], -d[1]],
];
const isNear = ([re, im]: Complex, value: number): boolean => Math.hypot(re - value, im) < NEGLIGIBLE;
const isDiagonal = (matrix: Matrix): boolean => isNear(matrix[1], 0) && isNear(matrix[2], 0);
const isDense = (matrix: Matrix): boolean => !isDiagonal(matrix) && !(isNear(matrix[0], 0) && isNear(matrix[3], 0));
const isIdentity = (matrix: Matrix): boolean => isDiagonal(matrix) && isNear(matrix[0], 1) && isNear(matrix[3], 1);

/** Collects the instructions on one state. Global phase is kept. */
export class Merger {
  private readonly emitted: (QuantumInstruction | undefined)[] = [];
  /** For each qubit, the product of its gates without controls that are yet to be emitted. */
  private readonly pending = new Map<number, Matrix>();
  /** For each qubit, where the last instruction on it is. */
  private readonly latest = new Map<number, number>();

  gate(gate: Gate): void {
    const { target, matrix, controls = [] } = gate;
    const waiting = this.pending.get(target) ?? IDENTITY;
    if (controls.length === 0) {
      this.pending.set(target, matrixProduct(matrix, waiting));
      return;
    }
    // A diagonal gate commutes with a control, and with another diagonal gate, so it can wait longer.
    this.flush(controls.filter((qubit) => !isDiagonal(this.pending.get(qubit) ?? IDENTITY)));
    if (this.absorbed(gate, waiting)) return;
    if (!isDiagonal(matrix) || !isDiagonal(waiting)) this.flush([target]);
    this.emit(gate, [target, ...controls]);
  }

  /** Nothing on these qubits moves across this point. */
  fence(qubits: readonly number[], instructions: readonly QuantumInstruction[]): void {
    this.flush(qubits);
    for (const instruction of instructions) this.emit(instruction, []);
    for (const qubit of qubits) this.latest.delete(qubit);
  }

  finish(): QuantumInstruction[] {
    this.flush([...this.pending.keys()]);
    return this.emitted.filter((each) => each !== undefined);
  }

  /** Joins a gate to the one before, if that has the same qubits. This finds a controlled phase that is spelt with `cx`. */
  private absorbed({ target, matrix, controls = [] }: Gate, between: Matrix): boolean {
    const index = this.latest.get(target) ?? -1;
    const earlier = this.emitted[index];
    if (earlier?.op !== 'gate' || earlier.target !== target || earlier.controls?.length !== controls.length)
      return false;
    if (!controls.every((qubit) => earlier.controls?.includes(qubit) && this.latest.get(qubit) === index)) return false;
    const joined = [inverse(between), matrix, between, earlier.matrix].reduce(matrixProduct);
    if (isDense(joined) && ![matrix, between, earlier.matrix].some(isDense)) return false;
    this.emitted[index] = isIdentity(joined) ? undefined : { ...earlier, matrix: joined };
    return true;
  }

  private flush(qubits: readonly number[]): void {
    for (const target of qubits) {
      const matrix = this.pending.get(target);
      this.pending.delete(target);
      if (matrix && !isIdentity(matrix)) this.emit({ op: 'gate', state: 0, target, matrix }, [target]);
    }
  }

  private emit(instruction: QuantumInstruction, qubits: readonly number[]): void {
    for (const qubit of qubits) this.latest.set(qubit, this.emitted.length);
    this.emitted.push(instruction);
  }
}
