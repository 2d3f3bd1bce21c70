// OpenQASM or a program image in; results as JSON, a histogram or a program image out.
import { extname } from 'node:path';
import { aboutFile, readJson, writeFileAtomically } from '../../formats/index.js';
import type { Design, PortData, Workload } from '../../hdl/index.js';
import { type Circuit, MOST_LISTED_QUBITS, qubitsOf, readQasm, sizeOf } from '../../quantum/index.js';
import { MillraceError } from '../../support/index.js';
import { assignPorts, type FileAdapter, type OpenFiles } from '../files.js';
import { compileCircuit, DEFAULT_SHOTS, dividedFor } from './host/compiler.js';
import { histogram } from './host/histogram.js';
import { resultText } from './host/json.js';
import { checkProgram, programWords, type QuantumProgram } from './host/program.js';
import { exactAmplitudes, normOf } from './host/reference.js';
import { programResults, type QuantumResults } from './host/results.js';
import { needsOf, parametersFor } from './host/sizing.js';
import type { Parameters } from './parameters.js';

const [IMAGE, RESULTS, PICTURE] = ['.qprog', '.json', '.svg'];
/** What a simulator's memory and one file of results can hold. */
const MOST_QUBITS = MOST_LISTED_QUBITS;
/** The elements that the shots of a circuit may move in all, unless `shots` is set. */
const SHOT_BUDGET = 2 ** 25;

const extensionOf = (path: string): string => extname(path).toLowerCase();

async function readImage(path: string): Promise<QuantumProgram> {
  const value = await readJson(path);
  return aboutFile(path, () => checkProgram(value));
}

/** Refuses a circuit that uses more qubits than these, at the statement that is too many. */
async function checkQubits(circuit: Circuit, path: string, most: number): Promise<void> {
  const { active, body, finals } = dividedFor(circuit, true);
  if (active.length <= most) return;
  // With none idle, reading it again finds the declaration.
  if (active.length === sizeOf(circuit.qubits)) await readQasm(path, { maxQubits: most });
  const used = new Set<number>();
  const operations = [...body, ...finals].filter(({ kind }) => kind !== 'barrier');
  const last = operations.find((operation) => qubitsOf(operation).some((qubit) => used.add(qubit).size > most));
  const message = `The circuit uses ${active.length} qubits, and here it passes the limit of ${most}.`;
  throw new MillraceError('too-large', message, { location: last?.location ?? path });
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
    : await readQasm(path, { warn: (sentence) => warnings.push(sentence) });
  if (circuit) await checkQubits(circuit, path, MOST_QUBITS);
  const plain = circuit
    ? await aboutFile(path, () => compileCircuit(circuit, { dropIdle: true }))
    : await readImage(path);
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
    return circuit
      ? compileCircuit(circuit, { shots: shots === 'auto' ? affordable : shots, seed, merge, dropIdle: true })
      : plain;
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
      if (circuit) await checkQubits(circuit, path, Number(maxQubits));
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
