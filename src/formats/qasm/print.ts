import { checkCircuit, qubitsOf } from './check.js';
import type { Circuit, Gate, Operation, Register, Swap } from './circuit.js';
import { definitionsFor, spellingOf, withAngles } from './controlled.js';
import type { BaseName } from './library.js';

const wiresOf = (registers: readonly Register[]): string[] =>
  registers.flatMap(({ name, size }) => Array.from({ length: size }, (_, index) => `${name}[${index}]`));

/** Exact. The grammar wants a point before an exponent. */
const angleText = (angle: number): string => String(angle).replace(/^(-?\d+)e/, '$1.0e');

const baseOf = (gate: Gate | Swap): [BaseName, number] => [
  gate.kind === 'swap' ? 'swap' : gate.name,
  gate.controls?.length ?? 0,
];

/** Writes OpenQASM 2 that any reader of `qelib1.inc` takes, and from which `parseQasm` gives the same operations. */
export function printQasm(circuit: Circuit): string {
  const { qubits, bits, operations } = checkCircuit(circuit);
  const [qubitNames, bitNames] = [qubits, bits].map(wiresOf);
  const statement = (operation: Operation): string => {
    const operands = qubitsOf(operation)
      .map((qubit) => qubitNames[qubit])
      .join(',');
    if (operation.kind === 'barrier') return `barrier ${operands};`;
    const guard = operation.condition ? `if(${operation.condition.register}==${operation.condition.value}) ` : '';
    if (operation.kind === 'measure') return `${guard}measure ${operands} -> ${bitNames[operation.bit]};`;
    if (operation.kind === 'reset') return `${guard}reset ${operands};`;
    const angles = operation.kind === 'gate' ? operation.angles?.map(angleText).join(',') : undefined;
    return `${guard}${withAngles(spellingOf(...baseOf(operation)), angles)} ${operands};`;
  };
  const gates = operations.filter((operation) => operation.kind === 'gate' || operation.kind === 'swap');
  return [
    'OPENQASM 2.0;',
    'include "qelib1.inc";',
    ...definitionsFor(gates.map(baseOf)),
    ...qubits.map(({ name, size }) => `qreg ${name}[${size}];`),
    ...bits.map(({ name, size }) => `creg ${name}[${size}];`),
    ...operations.map(statement),
    '',
  ].join('\n');
}
