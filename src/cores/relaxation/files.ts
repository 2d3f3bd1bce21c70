// A problem in; its final domains or probabilities out.
import { extname } from 'node:path';
import { writeData, writeFileAtomically } from '../../formats/index.js';
import type { Design, PortData, Workload } from '../../hdl/index.js';
import { MillraceError, suggest } from '../../support/index.js';
import type { FileAdapter, OpenFiles, PortFile } from '../files.js';
import { strongestLine } from './model.js';
import { type Parameters, parameters, type Sizes, sizesOf } from './parameters.js';
import type { Problem } from './problems/problem.js';
import { readProblem } from './problems/read.js';
import { cyclesOf } from './timing.js';
import { STATUSES } from './words.js';
import { workloadOf } from './workload.js';

type Results = Readonly<Record<string, PortData>>;

const INPUTS = ['problem', 'compatibility', 'initial'];
const FORMATS = ['.json', '.npy', '.csv', '.tsv'];
/** A table in single precision may pass 1 by this much. */
const ROUNDING = 1e-6;

const sizesIn = (design: Design): Sizes => sizesOf(design.parameters as Parameters);
const modeOf = ({ probabilistic }: Problem): string => (probabilistic ? 'probabilistic' : 'discrete');
const extensionOf = (path: string): string => extname(path).toLowerCase();

function checkPorts(files: readonly PortFile[], known: readonly string[], side: string): void {
  const { port } = files.find((file) => file.port !== undefined && !known.includes(file.port)) ?? {};
  if (port === undefined) return;
  throw new MillraceError('unknown-port', `The design has no ${side} \`${port}\`. ${suggest(port, known)}`);
}

/** The problem's file, and that of any initial values. Files without a port are taken in that order. */
function pathsOf(inputs: readonly PortFile[]): [string, string | undefined] {
  checkPorts(inputs, INPUTS, 'input');
  const problem =
    inputs.find(({ port }) => port !== undefined && port !== 'initial') ?? inputs.find(({ port }) => !port);
  const [initial, ...more] = inputs.filter((file) => file !== problem);
  if (!problem) throw new MillraceError('missing-data', 'It needs a problem: pass `--in FILE`.');
  if (more.length === 0 && (initial?.port ?? 'initial') === 'initial') return [problem.path, initial?.path];
  throw new MillraceError('two-files', 'It takes one problem, and at most one file of `initial` values.');
}

function checkScale(path: string, { compatibility, objects, labels }: Problem): void {
  const [line, sum] = strongestLine(compatibility, objects.length, labels);
  if (sum <= 1 + ROUNDING) return;
  const object = objects[Math.floor(line / labels)];
  throw new MillraceError(
    'ill-scaled',
    `${path}: The support for label ${object.labels[line % labels]} of object ${object.name} can reach ` +
      `${Number(sum.toPrecision(7))}, and above 1 it could make a probability negative. ` +
      `Multiply the compatibilities by ${Math.floor(1e6 / sum) / 1e6} or less; in JSON, \`weight\` does that.`,
  );
}

function checkFit(path: string, problem: Problem, { objects, labels, mode }: Sizes): void {
  const refuse = (has: string, built: string): Error =>
    new MillraceError('wrong-size', `${path}: The problem ${has}, but the design is built with ${built}.`);
  if (mode !== 'switchable' && mode !== modeOf(problem)) throw refuse(`is ${modeOf(problem)}`, `\`mode\` = ${mode}`);
  if (problem.objects.length > objects)
    throw refuse(`has ${problem.objects.length} objects`, `\`objects\` = ${objects}`);
  if (problem.labels > labels) throw refuse(`has ${problem.labels} labels`, `\`labels\` = ${labels}`);
}

/** For each of the problem's objects, a value for each of its labels. */
function unpadded({ objects, labels }: Problem, sizes: Sizes, padded: PortData): number[][] {
  return objects.map((_, object) =>
    Array.from({ length: labels }, (_, label) => Number(padded[object * sizes.labels + label])),
  );
}

/** One object a line, in the problem's own order, which `JSON.stringify` would not keep for numbers. */
function resultText(problem: Problem, sizes: Sizes, { estimates, summary }: Results): string {
  const [status, iterations] = [STATUSES[Number(summary[0])], Number(summary[1])];
  const cycles = cyclesOf(sizes, problem.probabilistic, iterations);
  const rows = unpadded(problem, sizes, estimates);
  const member = (key: unknown, text: string): string => `${JSON.stringify(String(key))}: ${text}`;
  const byObject = (key: string, text: (labels: readonly unknown[], row: number[]) => string): string => {
    const lines = problem.objects.map(({ name, labels }, index) => `\n    ${member(name, text(labels, rows[index]))}`);
    return member(key, `{${lines.join(',')}\n  }`);
  };
  const findings = problem.probabilistic
    ? [
        byObject('winners', (labels, row) => JSON.stringify(labels[row.indexOf(Math.max(...row))])),
        byObject('probabilities', (labels, row) => `{ ${labels.map((t, at) => member(t, `${row[at]}`)).join(', ')} }`),
      ]
    : [byObject('domains', (labels, row) => JSON.stringify(labels.filter((_, at) => row[at] > 0)))];
  const heading = Object.entries({ version: 1, mode: modeOf(problem), status, iterations, cycles });
  const members = [...heading.map(([key, value]) => member(key, JSON.stringify(value))), ...findings];
  return `{\n  ${members.join(',\n  ')}\n}\n`;
}

export const problemFiles: FileAdapter = async (inputs, outputs): Promise<OpenFiles> => {
  checkPorts(outputs, ['estimates'], 'output');
  const unfit = outputs.find(({ path }) => !FORMATS.includes(extensionOf(path)));
  if (unfit)
    throw new MillraceError('unknown-format', `${unfit.path}: The result is written as ${FORMATS.join(', ')}.`);
  const [path, initial] = pathsOf(inputs);
  const file = await readProblem(path, initial);
  const problemFor = ({ labels, mode }: Readonly<Record<string, unknown>>): Problem =>
    file({ colours: parameters.shape.labels.unwrap().safeParse(labels).data, discrete: mode === 'discrete' });

  return {
    parameters(given): Record<string, unknown> {
      const problem = problemFor(given);
      const { objects, labels, iterationLimit, tolerance } = problem;
      return { objects: objects.length, labels, mode: modeOf(problem), iterationLimit, tolerance };
    },
    async workload(design, note): Promise<Workload> {
      const sizes = sizesIn(design);
      const problem = problemFor(design.parameters);
      checkFit(path, problem, sizes);
      if (problem.probabilistic) checkScale(path, problem);
      const { iterationLimit, tolerance, bits } = sizes;
      const workload = workloadOf(sizes, { ...problem, iterationLimit, tolerance, objects: problem.objects.length });
      const start = unpadded(problem, sizes, workload.initial as PortData).flat();
      const lost = start.filter((value, at) => value === 0 && problem.initial[at] > 0).length;
      for (const sentence of problem.notes ?? []) note(`${path}: ${sentence}`);
      if (lost > 0) note(`${path}: In ${bits} bits, ${lost} of the initial probabilities round to 0, and will stay 0.`);
      return workload;
    },
    async write(design, results): Promise<void> {
      const sizes = sizesIn(design);
      const problem = problemFor(design.parameters);
      const rows = unpadded(problem, sizes, results.estimates);
      for (const { path } of outputs) {
        if (extensionOf(path) === '.json') await writeFileAtomically(path, resultText(problem, sizes, results));
        else await writeData(path, { shape: [rows.length, problem.labels], channels: 1, data: rows.flat() });
      }
    },
    quality: (_, { summary }) => ({ iterations: Number(summary[1]), converged: 0, [STATUSES[Number(summary[0])]]: 1 }),
  };
};
