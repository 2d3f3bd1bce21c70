import { MillraceError } from '../../support/index.js';
import { qubitsOf } from '../circuit/check.js';
import { type Circuit, type Operation, type Register, sizeOf } from '../circuit/circuit.js';
import { CIRCUIT_LIMITS } from '../circuit/limits.js';
import { flip, isStep, qubitOf, upTo } from './steps.js';

/** Refuses a circuit that would pass the limit on operations. `remedy` ends the message. */
export function checkOperations(count: number, remedy = ''): void {
  if (count <= CIRCUIT_LIMITS.operations) return;
  const message = `The circuit would pass the limit of ${CIRCUIT_LIMITS.operations} operations. ${remedy}`;
  throw new MillraceError('too-large', message.trimEnd());
}

function declare(registers: Register[], name: string, size: number): number[] {
  const first = sizeOf(registers);
  if (first + size > CIRCUIT_LIMITS.wires) {
    throw new MillraceError('too-large', `The circuit would pass the limit of ${CIRCUIT_LIMITS.wires} wires.`);
  }
  if (size > 0) registers.push({ name, size });
  return upTo(size).map((index) => first + index);
}

/**
 * Collects registers and operations into a `Circuit`. A negative control needs an X on each side. The builder holds
 * the second back until the qubit is next read, so that neighbouring ones cancel.
 */
export class CircuitBuilder {
  private readonly qubitRegisters: Register[] = [];
  private readonly bitRegisters: Register[] = [];
  private readonly operations: Operation[] = [];
  /** The qubits that are owed an X. */
  private readonly inverted = new Set<number>();

  /** @param remedy What to tell the user if the circuit grows too long. */
  constructor(private readonly remedy = '') {}

  /** Declares a register and gives its qubits. One of size 0 is left out. */
  qubits(name: string, size: number): number[] {
    return declare(this.qubitRegisters, name, size);
  }

  /** The same for classical bits. */
  bits(name: string, size: number): number[] {
    return declare(this.bitRegisters, name, size);
  }

  /** Appends operations, whose controls may be negative. */
  add(operations: readonly Operation[]): this {
    for (const operation of operations) this.append(operation);
    return this;
  }

  /** The circuit so far. */
  finish(): Circuit {
    for (const qubit of [...this.inverted]) this.present(qubit, false);
    return { qubits: [...this.qubitRegisters], bits: [...this.bitRegisters], operations: [...this.operations] };
  }

  private append(operation: Operation): void {
    const controls = (isStep(operation) && operation.controls) || [];
    const isFlip = operation.kind === 'gate' && operation.name === 'x';
    if (isFlip && controls.length === 0 && !operation.condition) {
      if (!this.inverted.delete(operation.target)) this.push(operation);
      return;
    }
    for (const control of controls) this.present(qubitOf(control), control < 0);
    // An X commutes with the target of another.
    if (!isFlip) for (const qubit of qubitsOf(operation).slice(controls.length)) this.present(qubit, false);
    const isMixed = isStep(operation) && controls.some((control) => control < 0);
    this.push(isMixed ? { ...operation, controls: controls.map(qubitOf) } : operation);
  }

  /** Makes a wire hold its qubit's value, or the opposite. */
  private present(qubit: number, inverted: boolean): void {
    if (this.inverted.has(qubit) === inverted) return;
    this.push(flip(qubit));
    if (inverted) this.inverted.add(qubit);
    else this.inverted.delete(qubit);
  }

  private push(operation: Operation): void {
    checkOperations(this.operations.push(operation), this.remedy);
  }
}
