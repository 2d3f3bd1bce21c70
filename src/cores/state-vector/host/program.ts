// A program for the engine. As JSON, it is the program image.
import { z } from 'zod';
import { checkSoleArgument, MillraceError } from '../../../support/index.js';
import { VERSION } from '../encoding.js';
import { badProgram } from '../model/instructions.js';

export const FORMAT = 'millrace-quantum-program';
const MOST_WORDS = 2 ** 27;

/** Which of a circuit's qubits the engine holds, if it leaves idle ones out. */
export interface Layout {
  readonly qubits: number;
  /** For each qubit of the engine's state, its number in the circuit. */
  readonly active: readonly number[];
}

/** How the replies of a compiled circuit become counts. */
export interface Counting {
  /** The bits of a key. */
  readonly bits: number;
  readonly shots: number;
  /** If the engine runs once, the host draws the shots: each pair is a qubit and the bit that it is measured into. */
  readonly sampled?: { readonly seed: number; readonly pairs: readonly (readonly [number, number])[] };
  readonly layout?: Layout;
}

/** A program for the state-vector engine, as plain data. */
export interface QuantumProgram {
  readonly format: typeof FORMAT;
  readonly version: typeof VERSION;
  /** The host sends each part's words so many times. */
  readonly parts: readonly { readonly repeat: number; readonly words: readonly number[] }[];
  readonly counting?: Counting;
}

const [word, bit] = [
  z
    .int()
    .min(0)
    .max(2 ** 32 - 1),
  z
    .int()
    .min(0)
    .max(2 ** 16),
];
const image = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  parts: z.array(z.object({ repeat: word, words: z.array(word) })),
  counting: z
    .object({
      bits: bit,
      shots: z
        .int()
        .min(0)
        .max(2 ** 24),
      sampled: z.object({ seed: word, pairs: z.array(z.tuple([bit, bit])) }).optional(),
      layout: z
        .object({ qubits: bit, active: z.array(bit) })
        .refine(
          ({ qubits, active }) => active.every((qubit, at) => qubit < (active[at + 1] ?? qubits)),
          'The active qubits must rise, and stay below `qubits`',
        )
        .optional(),
    })
    .optional(),
});

export function checkProgram(given: unknown): QuantumProgram {
  const { format, version } = Object(given);
  if (format !== FORMAT)
    throw badProgram('It is not a program image. `compileCircuit` and `assembleProgram` make those.');
  if (typeof version === 'number' && version > VERSION)
    throw badProgram(`It is of version ${version}, from a later Millrace.`);
  const parsed = image.safeParse(given);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw badProgram(`The program image is damaged at \`${z.core.toDotPath(path)}\`. ${message}.`);
}

/**
 * Gives the words for the engine's stream `program`.
 *
 * @param program What `compileCircuit` or `assembleProgram` made, or a parsed program image.
 */
export function programWords(program: QuantumProgram, ...surplus: []): Uint32Array {
  checkSoleArgument('`programWords`', surplus, 'programWords(program)');
  const parts = checkProgram(program).parts.filter(({ words }) => words.length > 0);
  const length = parts.reduce((total, { repeat, words }) => total + repeat * words.length, 0);
  if (length > MOST_WORDS) {
    throw new MillraceError(
      'too-large',
      `With its repeats the program has ${length} words, and ${MOST_WORDS} is the most. Take fewer shots.`,
    );
  }
  const stream = new Uint32Array(length);
  let end = 0;
  for (const { repeat, words } of parts)
    for (let turn = 0; turn < repeat; turn++, end += words.length) stream.set(words, end);
  return stream;
}
