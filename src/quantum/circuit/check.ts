import { quote } from '../../formats/index.js';
import { checkSoleArgument, MillraceError, suggest } from '../../support/index.js';
import {
  type Circuit,
  type Condition,
  type Duration,
  type Operation,
  type Register,
  sizeOf,
  TIME_UNITS,
} from './circuit.js';
import { anglesOf, GATE_NAMES } from './gates.js';
import { CIRCUIT_LIMITS } from './limits.js';

const KINDS = ['gate', 'swap', 'measure', 'reset', 'barrier'];

const badCircuit = (message: string, location?: string): MillraceError =>
  new MillraceError('bad-circuit', message, { location });

/** Controls first. */
export function qubitsOf(operation: Operation): number[] {
  const controls = ('controls' in operation && operation.controls) || [];
  return [
    ...controls,
    ...(operation.kind === 'swap' || operation.kind === 'barrier' ? (operation.targets ?? []) : [operation.target]),
  ];
}

function checkRegisters(registers: readonly Register[]): void {
  const names = new Set<string>();
  for (const { name, size } of registers) {
    const shown = quote(String(name));
    if (typeof name !== 'string' || !/^[\p{L}\p{Nl}_][\p{L}\p{Nl}\w]*$/u.test(name)) {
      throw badCircuit(`${shown} cannot name a register: use letters, digits and underscores.`);
    }
    if (names.has(name)) throw badCircuit(`Two registers are called ${shown}.`);
    if (!Number.isInteger(size) || size < 1)
      throw badCircuit(`The size of ${shown} must be a whole number above 0, not ${size}.`);
    names.add(name);
  }
}

const isBelow = (index: number, count: number): boolean => Number.isInteger(index) && index >= 0 && index < count;

function conditionProblem(condition: Condition | undefined, registers: readonly string[]): string | false {
  const tested = new Set<string>();
  for (let part = condition; part; part = part.and) {
    const { register, value, mask = 1n } = part;
    if (!registers.includes(register))
      return `Its condition names no classical register. ${suggest(String(register), registers)}`;
    if (tested.has(register)) return `Its condition tests ${quote(register)} twice.`;
    if (typeof value !== 'bigint' || value < 0n) return "Its condition's value must be a bigint of at least 0.";
    if (typeof mask !== 'bigint' || mask < 1n) return "Its condition's mask must be a bigint above 0.";
    tested.add(register);
  }
  return false;
}

const isDuration = ({ value, unit }: Duration): boolean =>
  Number.isFinite(value) && value >= 0 && TIME_UNITS.includes(unit);

function problemOf(operation: Operation, qubits: number, bits: number, registers: readonly string[]): string | false {
  if (!KINDS.includes(operation?.kind)) return `Its \`kind\` must be one of ${KINDS.join(', ')}.`;
  const used = qubitsOf(operation);
  const outside = used.findIndex((qubit) => !isBelow(qubit, qubits));
  if (outside >= 0) return `It acts on qubit ${used[outside]}, but the qubits are 0 to ${qubits - 1}.`;
  if (new Set(used).size < used.length) return 'It has a qubit as an operand twice.';
  const unsound = conditionProblem(operation.condition, registers);
  if (unsound) return unsound;
  if (operation.kind === 'swap') return operation.targets?.length !== 2 && 'A swap has two targets.';
  if (operation.kind === 'measure')
    return !isBelow(operation.bit, bits) && `There is no bit ${operation.bit} among the ${bits}.`;
  if (operation.kind === 'barrier' && operation.duration && !isDuration(operation.duration))
    return `Its duration needs a \`value\` of at least 0, and a \`unit\` among ${TIME_UNITS.join(', ')}.`;
  if (operation.kind !== 'gate') return used.length === 0 && 'It has no qubit.';
  const { name, angles = [] } = operation;
  if (!GATE_NAMES.includes(name))
    return `There is no gate ${quote(String(name))}. ${suggest(String(name), GATE_NAMES)}`;
  const suits = angles.length === anglesOf(name) && angles.every(Number.isFinite);
  return !suits && `\`${name}\` takes ${anglesOf(name)} finite angles, not [${angles.join(', ')}].`;
}

/**
 * Refuses a circuit, made by a program, that OpenQASM could not have given.
 *
 * @param circuit The circuit, which is given back if it is sound.
 */
export function checkCircuit(circuit: Circuit, ...surplus: []): Circuit {
  checkSoleArgument('`checkCircuit`', surplus, 'checkCircuit(circuit)');
  if (![circuit?.qubits, circuit?.bits, circuit?.operations].every(Array.isArray)) {
    throw badCircuit('A circuit has the lists `qubits`, `bits` and `operations`. `parseQasm` makes one from text.');
  }
  checkRegisters([...circuit.qubits, ...circuit.bits]);
  const [qubits, bits] = [sizeOf(circuit.qubits), sizeOf(circuit.bits)];
  const { wires, operations } = CIRCUIT_LIMITS;
  if (qubits === 0) throw badCircuit('The circuit has no qubits.');
  if (circuit.qubits.length > 1 && circuit.qubits.some(({ physical }) => physical))
    throw badCircuit('A circuit on physical qubits has no other register of qubits.');
  if (!Number.isFinite(circuit.phase ?? 0)) throw badCircuit(`The phase must be a finite angle, not ${circuit.phase}.`);
  if (Math.max(qubits, bits) > wires || circuit.operations.length > operations) {
    throw new MillraceError(
      'too-large',
      `A circuit has at most ${wires} qubits, as many bits, and ${operations} operations.`,
    );
  }
  const registers = circuit.bits.map(({ name }) => name);
  for (const [index, operation] of circuit.operations.entries()) {
    const problem = problemOf(operation, qubits, bits, registers);
    if (problem) throw badCircuit(`Operation ${index} is wrong. ${problem}`, operation?.location);
  }
  return circuit;
}
