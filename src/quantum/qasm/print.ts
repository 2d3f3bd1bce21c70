import { checkOptions, MillraceError, oneOf, optionsAmong } from '../../support/index.js';
import { checkCircuit, qubitsOf } from '../circuit/check.js';
import type { Circuit, Condition, Duration, Gate, Operation, Register, Swap } from '../circuit/circuit.js';
import { definitionsFor, spellingOf, withAngles } from '../circuit/controlled.js';
import { type BaseName, LIBRARIES, libraryName, STANDARD_GATES } from './library.js';
import { legalNames, renamingComment } from './register-names.js';
import type { Version } from './tokens.js';

/** The options of `printQasm`. */
export interface PrintOptions {
  /** By default 2, or 3 for a circuit that needs it. */
  readonly version?: Version;
}

/** How one version spells things. */
interface Dialect {
  /** What comes between the library and the registers. */
  preamble(circuit: Circuit): string[];
  declaration(kind: 'qubit' | 'bit', name: string, size: number): string;
  gate(name: BaseName, controls: number): string;
  measure(qubit: string, bit: string): string;
  delay(duration: Duration): string;
  /** `name` is that of the condition's register. Its `and` is left to the caller. */
  guard(condition: Condition, name: string, size: number, statement: string): string;
}

/** Exact. The grammar wants a point before an exponent. */
const numberText = (value: number): string => String(value).replace(/^(-?\d+)e/, '$1.0e');

const baseOf = (gate: Gate | Swap): [BaseName, number] => [
  gate.kind === 'swap' ? 'swap' : gate.name,
  gate.controls?.length ?? 0,
];

/** The most blocks that one register's condition is written as. */
const MOST_NESTED = 8;
const RESPELT: Partial<Record<BaseName, string>> = { u: 'U', sxdg: 'inv @ sx' };

const DIALECTS: Readonly<Record<Version, Dialect>> = {
  2: {
    preamble: ({ operations }) => [
      ...definitionsFor(operations.filter((each) => each.kind === 'gate' || each.kind === 'swap').map(baseOf)),
      ...(operations.some((each) => each.kind === 'barrier' && each.duration) ? ['opaque delay(param0) q0;'] : []),
    ],
    declaration: (kind, name, size) => `${kind === 'qubit' ? 'qreg' : 'creg'} ${name}[${size}];`,
    gate: spellingOf,
    measure: (qubit, bit) => `measure ${qubit} -> ${bit};`,
    delay: ({ value }) => `delay(${numberText(value)})`,
    guard: ({ value }, name, _, statement) => `if(${name}==${value}) ${statement}`,
  },
  3: {
    preamble: ({ phase }) => (phase ? [`gphase(${numberText(phase)});`] : []),
    declaration: (kind, name, size) => `${kind}[${size}] ${name};`,
    gate(name, controls) {
      const standard = [libraryName(name, controls), 'c'.repeat(controls) + name].find((each) =>
        STANDARD_GATES.has(each),
      );
      const modifier = controls > 1 ? `ctrl(${controls}) @ ` : 'ctrl @ '.repeat(controls);
      return standard ?? modifier + (RESPELT[name] ?? name);
    },
    measure: (qubit, bit) => `${bit} = measure ${qubit};`,
    delay: ({ value, unit }) => `delay[${numberText(value)}${unit}]`,
    // Blocks within blocks, since more readers know those than know `&&`.
    guard({ value, mask }, name, size, statement) {
      const isSet = (word: bigint, bit: number): boolean => ((word >> BigInt(bit)) & 1n) === 1n;
      const neverHolds = mask !== undefined && BigInt.asUintN(size, value & mask) !== value;
      const tests =
        mask === undefined || neverHolds
          ? [`${name} == ${neverHolds ? 1n << BigInt(size) : value}`]
          : [...Array(size).keys()]
              .filter((bit) => isSet(mask, bit))
              .map((bit) => `${isSet(value, bit) ? '' : '!'}${name}[${bit}]`);
      if (tests.length > MOST_NESTED) return `if (${tests.join(' && ')}) { ${statement} }`;
      return tests.reduceRight((inner, test) => `if (${test}) { ${inner} }`, statement);
    },
  },
};

/** What a circuit has that version 2 has no words for. */
function beyondVersion2({ phase, operations }: Circuit): string | undefined {
  if (phase) return 'a global `phase`';
  for (const operation of operations) {
    if (operation.kind === 'barrier') {
      const { duration, targets } = operation;
      if (duration && (duration.unit !== 'dt' || targets.length > 1))
        return 'a delay on several qubits, or not in `dt`';
    } else if (operation.condition?.mask || operation.condition?.and)
      return 'a condition on other than one whole register';
  }
  return undefined;
}

/**
 * Writes OpenQASM from which `parseQasm` gives the same circuit.
 *
 * @param circuit The circuit to write.
 * @param options The `version` of the language: by default 2, or 3 for a circuit that needs it.
 */
export function printQasm(circuit: Circuit, ...rest: [options?: PrintOptions]): string {
  // `Array.from(circuits, printQasm)` adds an index alone.
  const options =
    rest.length === 1 && Number.isInteger(rest[0])
      ? {}
      : optionsAmong('`printQasm`', rest, 'printQasm(circuit, { version })');
  checkOptions<PrintOptions>('`printQasm`', options, { version: oneOf([2, 3]) });
  const { qubits, bits, operations } = checkCircuit(circuit);
  const beyond = beyondVersion2(circuit);
  const { version = beyond || qubits[0].physical ? 3 : 2 }: PrintOptions = options;
  if (version === 2 && beyond)
    throw new MillraceError('bad-circuit', `The circuit has ${beyond}, which only OpenQASM 3 can write.`);

  const dialect = DIALECTS[version];
  const isPhysical = version === 3 && qubits[0].physical;
  const names = legalNames(
    [...qubits, ...bits].map(({ name }) => name),
    version,
  );
  const nameOf = (name: string): string => names.get(name) ?? name;
  const wiresOf = (registers: readonly Register[]): string[] =>
    registers.flatMap(({ name, size }) => Array.from({ length: size }, (_, index) => `${nameOf(name)}[${index}]`));
  const declarations = (kind: 'qubit' | 'bit', registers: readonly Register[]): string[] =>
    registers.flatMap(({ name, size }) => [
      ...(nameOf(name) === name ? [] : [renamingComment(name, nameOf(name))]),
      dialect.declaration(kind, nameOf(name), size),
    ]);
  const qubitNames = wiresOf(qubits).map((name, index) => (isPhysical ? `$${index}` : name));
  const bitNames = wiresOf(bits);
  const sizes = new Map(bits.map(({ name, size }) => [name, size]));

  const guarded = (statement: string, condition?: Condition): string => {
    if (!condition) return statement;
    const { register, and } = condition;
    return dialect.guard(condition, nameOf(register), sizes.get(register) ?? 0, guarded(statement, and));
  };
  const statementOf = (operation: Operation): string => {
    const operands = qubitsOf(operation)
      .map((qubit) => qubitNames[qubit])
      .join(version === 2 ? ',' : ', ');
    if (operation.kind === 'barrier')
      return `${operation.duration ? dialect.delay(operation.duration) : 'barrier'} ${operands};`;
    if (operation.kind === 'measure') return dialect.measure(operands, bitNames[operation.bit]);
    if (operation.kind === 'reset') return `reset ${operands};`;
    const angles = operation.kind === 'gate' ? operation.angles?.map(numberText).join(',') : undefined;
    return `${withAngles(dialect.gate(...baseOf(operation)), angles)} ${operands};`;
  };
  return [
    `OPENQASM ${version}.0;`,
    `include "${LIBRARIES[version].file}";`,
    ...dialect.preamble(circuit),
    ...(isPhysical ? [] : declarations('qubit', qubits)),
    ...declarations('bit', bits),
    // Version 2 has no conditional barrier.
    ...operations.map((each) =>
      guarded(statementOf(each), version === 2 && each.kind === 'barrier' ? undefined : each.condition),
    ),
    '',
  ].join('\n');
}
