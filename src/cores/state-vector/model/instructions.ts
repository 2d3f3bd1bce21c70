// Divides a program's words into instructions.
import type { PortData } from '../../../hdl/index.js';
import { MillraceError } from '../../../support/index.js';
import { HEADER, LAST_BIT, OPERANDS, OPERATIONS, type Opcode, unpackWord } from '../encoding.js';

export interface Decoded {
  /** Absent for an opcode that has no meaning. */
  readonly name?: Opcode;
  readonly state: number;
  readonly qubit: number;
  readonly other: number;
  /** The words after the first. */
  readonly operands: Uint32Array;
}

export const badProgram = (message: string): MillraceError => new MillraceError('bad-program', message);

export function* instructionsIn(data: PortData): Generator<Decoded> {
  const words = data instanceof Uint32Array ? data : Uint32Array.from(data, Number);
  for (let start = 0, count = 0; start < words.length; count++) {
    const { opcode, state, qubit, other } = unpackWord(HEADER, words[start]);
    const name: Opcode | undefined = OPERATIONS[opcode - 1];
    let end = start + 1 + (OPERANDS[name] ?? 0);
    if (name === 'set')
      do end += 3;
      while (end <= words.length && words[end - 3] >>> LAST_BIT === 0);
    if (end > words.length) throw badProgram(`The program ends within instruction ${count}, a \`${name}\`.`);
    yield { name, state, qubit, other, operands: words.subarray(start + 1, end) };
    start = end;
  }
}

/** The labels of a `set`. The engine cannot check them, and would wait for ever for a partner that is missing. */
export function labelsOf({ qubit, operands }: Decoded): Int32Array {
  const labels = Int32Array.from({ length: operands.length / 3 }, (_, index) => operands[3 * index] % 2 ** LAST_BIT);
  if (labels.length === 2 ** qubit && labels.toSorted().every((label, index) => label === index)) return labels;
  throw badProgram(`A \`set\` of ${qubit} qubit(s) must have each label from 0 to ${2 ** qubit - 1} once.`);
}
