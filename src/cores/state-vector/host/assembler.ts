// Instructions as plain data, and their words.
import type { gateMatrix } from '../../../quantum/index.js';
import { ANYTHING, anyValues, BOOLEAN, checkOptions, optionsAmong, type Rule } from '../../../support/index.js';
import { HEADER, LAST_BIT, type Opcode, opcodeOf, packWord, VERSION, wordOfReal } from '../encoding.js';
import { badProgram } from '../model/instructions.js';
import { seedFrom } from '../model/random.js';
import { FORMAT, type QuantumProgram } from './program.js';

export type Complex = readonly [re: number, im: number];
/** Row by row. */
export type Matrix = ReturnType<typeof gateMatrix>;

interface OnState {
  /** A slot of the engine's table, from 0. */
  readonly state: number;
}

type Controlled = OnState & { readonly controls?: readonly number[] };

/** One step of a program: see `docs/cores/state-vector-programs.md`. */
export type QuantumInstruction = (
  | { readonly op: 'clear' }
  | { readonly op: 'seed'; readonly seed: number }
  | (OnState & { readonly op: 'create'; readonly qubits: number })
  | (OnState & { readonly op: 'set'; readonly amplitudes: readonly Complex[]; readonly labels?: readonly number[] })
  | (OnState & { readonly op: 'free' | 'readout' })
  | (Controlled & { readonly op: 'gate'; readonly target: number; readonly matrix: Matrix })
  | (Controlled & { readonly op: 'swap'; readonly targets: readonly [number, number] })
  | (OnState & {
      readonly op: 'measure';
      readonly target: number;
      readonly bit: number;
      readonly destructive?: boolean;
    })
  | (OnState & { readonly op: 'tensor'; readonly held: number })
  | { readonly op: 'report'; readonly bits: number; readonly first?: number }
) & {
  /** It happens only if each of these classical bits has this value. */
  readonly when?: Readonly<Record<number, number>>;
};

const OPERANDS: Readonly<Record<QuantumInstruction['op'], Readonly<Record<string, Rule>>>> = {
  clear: {},
  seed: anyValues('seed'),
  create: anyValues('state', 'qubits'),
  set: anyValues('state', 'amplitudes', 'labels'),
  free: anyValues('state'),
  readout: anyValues('state'),
  gate: anyValues('state', 'target', 'matrix', 'controls'),
  swap: anyValues('state', 'targets', 'controls'),
  measure: { ...anyValues('state', 'target', 'bit'), destructive: BOOLEAN },
  tensor: anyValues('state', 'held'),
  report: anyValues('bits', 'first'),
};

function whole(name: string, value: number, limit: number): number {
  if (Number.isInteger(value) && value >= 0 && value < limit) return value;
  throw badProgram(`\`${name}\` must be a whole number from 0 to ${limit - 1}, not ${value}.`);
}

const header = (name: Opcode, state = 0, qubit = 0, other = 0): number =>
  packWord(HEADER, { opcode: opcodeOf(name), state, qubit, other });
const [SLOTS, QUBITS, BITS] = [2 ** HEADER.state, 32, 2 ** HEADER.other];

function maskOf(controls: readonly number[] = []): number {
  if (new Set(controls).size < controls.length) throw badProgram('It has the same control twice.');
  return controls.reduce((mask, qubit) => mask + 2 ** whole('controls', qubit, QUBITS), 0);
}

function wordsOfComplex(value: Complex): number[] {
  const fits = (part: number): boolean => typeof part === 'number' && part >= -2 && part < 2 - 2 ** -31;
  if (Array.isArray(value) && value.length === 2 && value.every(fits)) return value.map(wordOfReal);
  throw badProgram(`A complex number is [re, im], each from -2 to below 2, not ${JSON.stringify(value)}.`);
}

function wordsOfSet(
  state: number,
  amplitudes: readonly Complex[],
  labels: readonly number[] = [...amplitudes.keys()],
): number[] {
  const { length } = amplitudes;
  if (length < 2 || !Number.isInteger(Math.log2(length)))
    throw badProgram(`A state has 2, 4, 8 or more amplitudes, not ${length}.`);
  if (labels.length !== length || new Set(labels).size < length)
    throw badProgram(`\`labels\` must have each of 0 to ${length - 1} once.`);
  const elements = amplitudes.flatMap((amplitude, index) => [
    whole('labels', labels[index], length) + (index === length - 1 ? 2 ** LAST_BIT : 0),
    ...wordsOfComplex(amplitude),
  ]);
  return [header('set', state, Math.log2(length)), ...elements];
}

/** One list of words for each of the engine's instructions. */
function encode(given: QuantumInstruction): number[][] {
  const slot = (): number => whole('state', (given as OnState).state, SLOTS);
  switch (given?.op) {
    case 'clear':
      return [[header('clear', 0, 0, VERSION)]];
    case 'seed':
      return [[header('seed'), ...seedFrom(whole('seed', given.seed, 2 ** 32))]];
    case 'create':
      return [[header('create', slot(), whole('qubits', given.qubits, QUBITS))]];
    case 'set':
      return [wordsOfSet(slot(), given.amplitudes ?? [], given.labels)];
    case 'free':
    case 'readout':
      return [[header(given.op, slot())]];
    case 'gate':
      if (given.matrix?.length !== 4)
        throw badProgram('`matrix` must be m00, m01, m10 and m11, as `gateMatrix` gives them.');
      return [
        [
          header('gate', slot(), whole('target', given.target, QUBITS)),
          ...given.matrix.flatMap(wordsOfComplex),
          maskOf(given.controls),
        ],
      ];
    case 'swap':
      return [
        [
          header('swap', slot(), ...[0, 1].map((index) => whole('targets', given.targets?.[index], QUBITS))),
          maskOf(given.controls),
        ],
      ];
    case 'measure':
      return [
        [
          header(
            given.destructive ? 'remove' : 'measure',
            slot(),
            whole('target', given.target, QUBITS),
            whole('bit', given.bit, BITS),
          ),
        ],
      ];
    case 'tensor':
      return [[header('tensor', slot(), 0, whole('held', given.held, SLOTS))]];
    case 'report': {
      const first = whole('first', given.first ?? 0, BITS);
      const bytes = Math.ceil((first + whole('bits', given.bits, BITS - first + 1)) / 8) - (first >> 3);
      return Array.from({ length: bytes }, (_, byte) => [header('report', 0, 0, (first >> 3) + byte)]);
    }
    default:
      throw badProgram(`There is no \`op\` ${JSON.stringify(Object(given).op)}.`);
  }
}

/** An `if` tests a byte. */
function conditionsOf({ when = {} }: QuantumInstruction): number[] {
  const bytes = new Map<number, [mask: number, value: number]>();
  for (const [key, wanted] of Object.entries(when)) {
    const bit = whole('when', Number(key), BITS);
    const [mask, value] = bytes.get(bit >> 3) ?? [0, 0];
    bytes.set(bit >> 3, [mask | (1 << (bit & 7)), value | (whole(`when[${key}]`, wanted, 2) << (bit & 7))]);
  }
  return [...bytes].map(([byte, [mask, value]]) => header('if', mask, value, byte));
}

export function wordsOf(instructions: readonly QuantumInstruction[]): number[] {
  return instructions.flatMap((instruction, index) => {
    try {
      return encode(instruction).flatMap((words) => [...conditionsOf(instruction), ...words]);
    } catch (error) {
      throw Object(error).code === 'bad-program' ? badProgram(`Instruction ${index}: ${Object(error).message}`) : error;
    }
  });
}

/**
 * Makes a program of instructions. It checks only that each value fits its field: what depends on the engine's states is
 * for the engine to report.
 *
 * @param instructions The steps, in order.
 * @param options How often to `repeat` them.
 */
export function assembleProgram(
  instructions: readonly QuantumInstruction[],
  ...rest: [options?: { readonly repeat?: number }]
): QuantumProgram {
  const options = optionsAmong('`assembleProgram`', rest, 'assembleProgram(instructions, { repeat })');
  checkOptions('`assembleProgram`', options, { repeat: ANYTHING });
  const { repeat = 1 } = options;
  if (!Array.isArray(instructions)) throw badProgram('`assembleProgram` takes a list of instructions.');
  for (const [index, instruction] of instructions.entries()) {
    const op: QuantumInstruction['op'] | undefined = instruction?.op;
    // `wordsOf` reports an unknown `op`.
    if (op !== undefined && !Object.hasOwn(OPERANDS, op)) continue;
    checkOptions<object>(
      `Instruction ${index}`,
      instruction,
      { ...anyValues('op', 'when'), ...(op && OPERANDS[op]) },
      'bad-program',
    );
  }
  return {
    format: FORMAT,
    version: VERSION,
    parts: [{ repeat: whole('repeat', repeat, 2 ** 32), words: wordsOf(instructions) }],
  };
}
