// The engine's replies, as states, bits and counts.
import type { PortData } from '../../../hdl/index.js';
import { checkNoSurplus, MillraceError } from '../../../support/index.js';
import { type EngineError, ERRORS, REPLIES, REPLY, realOfWord, unpackWord } from '../encoding.js';
import { seedFrom, xoshiro } from '../model/random.js';
import { type Counting, checkProgram, type Layout, type QuantumProgram } from './program.js';

/** What the engine answered to a program. */
export interface QuantumResults {
  /** For each `readout`, the real and imaginary part of each amplitude in turn, sorted by label. */
  readonly states: readonly { readonly state: number; readonly qubits: number; readonly amplitudes: Float64Array }[];
  /** For each byte of each `report`, its lowest bit's number and its eight bits. */
  readonly reports: readonly { readonly first: number; readonly value: number }[];
  /** `instruction` counts the engine's own instructions since its reset, modulo 2^20. */
  readonly errors: readonly { readonly code: EngineError; readonly instruction: number; readonly message: string }[];
  /** For a compiled circuit that ran without errors: how often each value of its bits came up, the highest bit first. */
  readonly counts?: Readonly<Record<string, number>>;
  /** If its idle qubits were left out: which ones the state has. */
  readonly layout?: Layout;
}

const badReplies = (problem: string): Error =>
  new MillraceError('bad-data', `These are not the engine's replies to this program: ${problem}.`);

function parse(words: PortData): Omit<QuantumResults, 'counts'> {
  const found = { states: [], reports: [], errors: [] } as {
    [K in 'states' | 'reports' | 'errors']: QuantumResults[K][number][];
  };
  for (let at = 0; at < words.length; ) {
    const { kind, value, index } = unpackWord(REPLY, Number(words[at++]));
    const code = Object.keys(ERRORS)[value - 1] as EngineError | undefined;
    if (REPLIES[kind - 1] === 'bits') found.reports.push({ first: 8 * index, value });
    else if (REPLIES[kind - 1] === 'error' && code)
      found.errors.push({ code, instruction: index, message: `Instruction ${index} ${ERRORS[code]}.` });
    else if (REPLIES[kind - 1] === 'state' && at + 3 * 2 ** value <= words.length) {
      const amplitudes = new Float64Array(2 * 2 ** value);
      for (const end = at + 3 * 2 ** value; at < end; at += 3) {
        for (const part of [0, 1]) amplitudes[2 * Number(words[at]) + part] = realOfWord(Number(words[at + 1 + part]));
      }
      found.states.push({ state: index, qubits: value, amplitudes });
    } else throw badReplies(`word ${at - 1} starts no whole reply`);
  }
  return found;
}

/** Draws labels by their weights, which need not add up to 1. One of no weight is never drawn. */
function sample(amplitudes: Float64Array, shots: number, seed: number): number[] {
  const sums = new Float64Array(amplitudes.length / 2);
  for (let label = 0, total = 0; label < sums.length; label++) {
    total += amplitudes[2 * label] ** 2 + amplitudes[2 * label + 1] ** 2;
    sums[label] = total;
  }
  const random = xoshiro(seedFrom(seed));
  return Array.from({ length: shots }, () => {
    const draw = ((random() + 0.5) / 2 ** 32) * sums[sums.length - 1];
    let label = 0;
    for (let step = sums.length / 2; step >= 1; step /= 2) if (sums[label + step - 1] <= draw) label += step;
    return label;
  });
}

/** The bits of each shot, lowest first. */
function* shotsOf({ bits, shots, sampled }: Counting, { states, reports }: QuantumResults): Generator<number[]> {
  if (sampled) {
    if (states.length === 0) throw badReplies('they have no state');
    for (const label of sample(states[0].amplitudes, shots, sampled.seed)) {
      const values = new Array<number>(bits).fill(0);
      for (const [qubit, bit] of sampled.pairs) values[bit] = (label >> qubit) & 1;
      yield values;
    }
    return;
  }
  // Each shot has as many reports, and ends with all its bits.
  const [each, bytes] = [reports.length / Math.max(1, shots), Math.ceil(bits / 8)];
  if (!Number.isInteger(each) || each < bytes) throw badReplies(`they are not those of ${shots} shots`);
  for (let shot = 1; shot <= shots; shot++) {
    yield Array.from({ length: bits }, (_, bit) => (reports[shot * each - bytes + (bit >> 3)].value >> (bit & 7)) & 1);
  }
}

/**
 * Reads the engine's answer to a program.
 *
 * @param program The program that it ran.
 * @param replies The words of its stream `replies`.
 */
export function programResults(program: QuantumProgram, replies: PortData, ...surplus: []): QuantumResults {
  checkNoSurplus('`programResults`', surplus, 'programResults(program, replies)');
  const { counting } = checkProgram(program);
  const results = parse(replies);
  if (!counting || results.errors.length > 0) return results;
  const { layout } = counting;
  if (layout && layout.active.length !== results.states[0]?.qubits)
    throw badReplies(`they have no state of ${layout.active.length} qubits`);
  const counts = new Map<string, number>();
  for (const values of shotsOf(counting, results)) {
    const key = values.reverse().join('');
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  return { ...results, counts: Object.fromEntries(counts), ...(layout && { layout }) };
}
