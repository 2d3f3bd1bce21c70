// OpenQASM or a program image in; results as JSON, a histogram or a program image out.
import { extname } from 'node:path';
import { powerOfTwoFrom } from '../../blocks/index.js';
import { aboutFile, type Circuit, readJson, readQasm, sizeOf, writeFileAtomically } from '../../formats/index.js';
import { type Design, MillraceError, type PortData, type Workload } from '../../hdl/index.js';
import { assignPorts, type FileAdapter, type OpenFiles } from '../files.js';
import { compileCircuit, DEFAULT_SHOTS } from './host/compiler.js';
import { histogram } from './host/histogram.js';
import { checkProgram, programWords, type QuantumProgram } from './host/program.js';
import { exactAmplitudes, normOf } from './host/reference.js';
import { programResults, type QuantumResults } from './host/results.js';
import { instructionsIn } from './model/instructions.js';
import { MOST_CLASSICAL_BITS, type Parameters } from './parameters.js';

const [IMAGE, RESULTS, PICTURE] = ['.qprog', '.json', '.svg'];
/** What a simulator's memory and one file of results can hold. */
const MOST_QUBITS = 24;
const CARD = 'xcu55c';
/** The qubits that fit a small device's block RAM, and the card's. */
const [MOST_SMALL, MOST_ON_CHIP] = [10, 18];
/** The elements that the shots of a circuit may move in all, unless `shots` is set. */
const SHOT_BUDGET = 2 ** 25;

const extensionOf = (path: string): string => extname(path).toLowerCase();

interface Needs {
  readonly qubits: number;
  readonly states: number;
  readonly bits: number;
  /** The elements that one run of the first part moves, with an allowance for each instruction. */
  readonly work: number;
}

function needsOf({ parts }: QuantumProgram): Needs {
  const sizes = new Map<number, number>();
  const needs = { qubits: 1, states: 1, bits: 1, work: 0 };
  for (const [index, { words }] of parts.entries()) {
    for (const { name, state, qubit, other } of instructionsIn(words)) {
      const size = sizes.get(state) ?? 0;
      if (index === 0) needs.work += 40 + (name === 'if' || name === 'report' ? 0 : 2 ** size);
      if (name === 'create' || name === 'set') sizes.set(state, qubit);
      if (name === 'tensor' || name === 'remove')
        sizes.set(state, size + (name === 'remove' ? -1 : (sizes.get(other) ?? 0)));
      if (name === 'measure' || name === 'remove') needs.bits = Math.max(needs.bits, other + 1);
      if (name === 'if' || name === 'report') needs.bits = Math.max(needs.bits, 8 * other + 1);
      if (sizes.has(state)) needs.states = Math.max(needs.states, state + 1);
      needs.qubits = Math.max(needs.qubits, sizes.get(state) ?? 0);
    }
  }
  return needs;
}

/** A preset is taken as it is. Otherwise the engine is just large enough, and larger ones suit the thesis's card. */
function parametersFor({ qubits, states, bits }: Needs, given: Partial<Parameters>): Record<string, unknown> {
  const { preset = 'default' } = given;
  const largest = Number(given.maxQubits) || (preset === 'thesis' ? Number.POSITIVE_INFINITY : qubits);
  const external = largest > MOST_ON_CHIP || given.memory === 'axi4' || Number(given.channels) > 1;
  // Room for the program's states, where the engine's own would be too little, or too much to simulate.
  const capacity = Math.max(2 ** (external ? 18 : 12), 2 ** qubits * powerOfTwoFrom(states > 1 ? 4 * states : 2));
  const room = (largest > MOST_ON_CHIP || (states > 1 && preset === 'default')) && { capacity };
  if (preset !== 'default')
    return { ...room, ...(preset !== 'ice40' && { device: preset === 'ecp5' ? 'ecp5-25f' : CARD }) };
  const setsWidth = ['channels', 'busBits', 'pairs'].some((name) => name in given);
  return {
    maxQubits: qubits,
    memory: external ? 'axi4' : 'bram',
    ...room,
    ...(qubits > MOST_SMALL && { device: CARD, ...(!setsWidth && { lanes: 4 }) }),
    ...(states > 4 && { maxStates: states }),
    ...(bits > 32 && { classicalBits: Math.min(MOST_CLASSICAL_BITS, 8 * Math.ceil(bits / 8)) }),
  };
}

function amplitudeText(amplitudes: Float64Array): Buffer[] {
  const pieces: Buffer[] = [];
  for (let start = 0; start < amplitudes.length; start += 2 ** 16) {
    const part = amplitudes.subarray(start, start + 2 ** 16);
    const lines = Array.from(
      { length: part.length / 2 },
      (_, label) => `\n    [${part[2 * label]}, ${part[2 * label + 1]}]`,
    );
    pieces.push(Buffer.from((start > 0 ? ',' : '') + lines.join(',')));
  }
  return pieces;
}

/** Written by hand, because the text can outgrow a string, and `JSON.stringify` puts the key "10" before "01". */
function resultText({ states, reports, counts }: QuantumResults): Buffer {
  const amplitudes = (state: Float64Array): (string | Buffer)[] => [
    '"amplitudes": [',
    ...amplitudeText(state),
    '\n  ]',
  ];
  const entries = Object.entries(counts ?? {}).sort(([a], [b]) => a.localeCompare(b));
  const body = counts
    ? [
        `"qubits": ${states[0]?.qubits ?? 0},\n  "shots": ${entries.reduce((total, [, count]) => total + count, 0)},\n  `,
        `"counts": {${entries.map(([key, count]) => `\n    "${key}": ${count}`).join(',')}\n  },\n  `,
        ...amplitudes(states[0]?.amplitudes ?? new Float64Array()),
      ]
    : [
        `"reports": ${JSON.stringify(reports)},\n  "states": [`,
        ...states.flatMap((each, index) => [
          `${index ? ', ' : ''}{ "state": ${each.state}, "qubits": ${each.qubits}, `,
          ...amplitudes(each.amplitudes),
          ' }',
        ]),
        ']',
      ];
  const pieces = ['{\n  "version": 1,\n  ', ...body, '\n}\n'];
  return Buffer.concat(pieces.map((piece) => (typeof piece === 'string' ? Buffer.from(piece) : piece)));
}

async function readImage(path: string): Promise<QuantumProgram> {
  const value = await readJson(path);
  return aboutFile(path, () => checkProgram(value));
}

export const circuitFiles: FileAdapter = async (inputs, outputs): Promise<OpenFiles> => {
  for (const { path } of outputs.filter((file) => ![IMAGE, RESULTS, PICTURE].includes(extensionOf(file.path)))) {
    throw new MillraceError(
      'unknown-format',
      `${path}: The engine's outputs are ${RESULTS} (results), ${PICTURE} (a histogram) and ${IMAGE} (the program).`,
    );
  }
  if (inputs.length === 0)
    throw new MillraceError('missing-data', 'The input `program` needs a circuit: pass `--in FILE.qasm`.');
  if (inputs.length > 1) throw new MillraceError('two-files', 'The input `program` is given two files.');
  const [[, { path }]] = assignPorts(inputs, [{ name: 'program' }], 'input');
  for (const file of outputs) assignPorts([file], [{ name: 'replies' }], 'output');

  const warnings: string[] = [];
  const circuit: Circuit | undefined = [IMAGE, RESULTS].includes(extensionOf(path))
    ? undefined
    : await readQasm(path, { maxQubits: MOST_QUBITS, warn: (sentence) => warnings.push(sentence) });
  const plain = circuit ? await aboutFile(path, () => compileCircuit(circuit)) : await readImage(path);
  const needs = await aboutFile(path, () => needsOf(plain));
  if (needs.qubits > MOST_QUBITS)
    throw new MillraceError(
      'too-large',
      `${path}: It makes a state of ${needs.qubits} qubits, and a simulation takes ${MOST_QUBITS}.`,
    );
  const drawn = outputs.find((file) => extensionOf(file.path) === PICTURE);
  if (drawn && !plain.counting)
    throw new MillraceError('bad-argument', `${drawn.path}: Only a compiled circuit has counts to draw.`);

  const affordable = plain.counting?.sampled
    ? DEFAULT_SHOTS
    : Math.max(1, Math.min(DEFAULT_SHOTS, Math.floor(SHOT_BUDGET / needs.work)));
  const programFor = (design: Design): QuantumProgram => {
    const { shots, seed, merge } = design.parameters as Parameters;
    return circuit ? compileCircuit(circuit, { shots: shots === 'auto' ? affordable : shots, seed, merge }) : plain;
  };
  const resultsOf = (design: Design, replies: PortData): QuantumResults => {
    const results = programResults(programFor(design), replies);
    if (results.errors.length === 0) return results;
    throw new MillraceError('engine-error', `${path}: The engine reports an error. ${results.errors[0].message}`, {
      kind: 'failure',
    });
  };

  return {
    parameters: (given) => parametersFor(needs, given),
    async workload(design, note): Promise<Workload> {
      const { maxQubits, classicalBits, shots } = design.parameters as Record<string, unknown>;
      // Reading it again finds the declaration that is too many.
      if (circuit && sizeOf(circuit.qubits) > Number(maxQubits)) await readQasm(path, { maxQubits: Number(maxQubits) });
      if (needs.bits > Number(classicalBits)) {
        throw new MillraceError(
          'bad-parameter',
          `${path}: It needs more than ${classicalBits} classical bits. Raise \`classicalBits\` to ${8 * Math.ceil(needs.bits / 8)}.`,
        );
      }
      for (const sentence of warnings) note(sentence);
      if (circuit && shots === 'auto' && affordable < DEFAULT_SHOTS) {
        note(`${path}: Each shot runs the whole circuit, so only ${affordable} are taken. Set \`shots\` for more.`);
      }
      return { program: programWords(programFor(design)) };
    },
    async write(design, { replies }): Promise<void> {
      const results = resultsOf(design, replies);
      for (const { path: written } of outputs) {
        const kind = extensionOf(written);
        if (kind === RESULTS) await writeFileAtomically(written, resultText(results));
        else
          await writeFileAtomically(
            written,
            kind === PICTURE ? histogram(results.counts ?? {}) : `${JSON.stringify(programFor(design))}\n`,
          );
      }
    },
    quality(design, { replies }): Record<string, number> {
      const results = resultsOf(design, replies);
      const amplitudes = results.states[0]?.amplitudes;
      if (!circuit) return amplitudes ? { norm: normOf(amplitudes) } : {};
      const exact = exactAmplitudes(circuit, results);
      return { stateError: normOf(exact.map((part, index) => part - amplitudes[index])), norm: normOf(amplitudes) };
    },
  };
};
