import { checkSoleArgument } from '../../support/index.js';
import { checkCircuit, qubitsOf } from '../circuit/check.js';
import type { Circuit, Gate, Operation, Register, Swap } from '../circuit/circuit.js';
import { definitionsFor, spellingOf, withAngles } from '../circuit/controlled.js';
import type { BaseName } from './library.js';
import { legalNames, renamingComment } from './register-names.js';

/** Exact. The grammar wants a point before an exponent. */
const angleText = (angle: number): string => String(angle).replace(/^(-?\d+)e/, '$1.0e');

const baseOf = (gate: Gate | Swap): [BaseName, number] => [
  gate.kind === 'swap' ? 'swap' : gate.name,
  gate.controls?.length ?? 0,
];

/** Writes OpenQASM 2 that needs only the first `qelib1.inc`, and from which `parseQasm` gives the same circuit. */
export function printQasm(circuit: Circuit, ...surplus: []): string {
  checkSoleArgument('`printQasm`', surplus, 'printQasm(circuit)');
  const { qubits, bits, operations } = checkCircuit(circuit);
  const names = legalNames([...qubits, ...bits].map(({ name }) => name));
  const wiresOf = (registers: readonly Register[]): string[] =>
    registers.flatMap(({ name, size }) => Array.from({ length: size }, (_, index) => `${names.get(name)}[${index}]`));
  const declarations = (keyword: string, registers: readonly Register[]): string[] =>
    registers.flatMap(({ name, size }) => {
      const written = names.get(name) ?? name;
      return [...(written === name ? [] : [renamingComment(name, written)]), `${keyword} ${written}[${size}];`];
    });
  const [qubitNames, bitNames] = [qubits, bits].map(wiresOf);
  const statement = (operation: Operation): string => {
    const operands = qubitsOf(operation)
      .map((qubit) => qubitNames[qubit])
      .join(',');
    if (operation.kind === 'barrier') return `barrier ${operands};`;
    const { condition } = operation;
    const guard = condition ? `if(${names.get(condition.register)}==${condition.value}) ` : '';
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
    ...declarations('qreg', qubits),
    ...declarations('creg', bits),
    ...operations.map(statement),
    '',
  ].join('\n');
}
