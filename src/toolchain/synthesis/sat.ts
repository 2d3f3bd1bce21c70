// Questions about a circuit with one clock, for Yosys's `sat`. A step is one edge of that clock.
import { MillraceError } from '../../support/index.js';
import { type StepOptions, yosysStep } from '../tools/steps.js';
import { outputText } from '../tools/toolset.js';
import { readingOf, type VerilogSource } from './source.js';

/** Whether the one-bit port `claim` is 1 in every step. */
export interface Question {
  /**
   * `bounded` looks at the first `steps` steps. `inductive` also tries induction over up to that many, and `step`
   * only the last such induction step. `possible` asks instead whether any run of that length meets the conditions.
   */
  readonly kind: 'bounded' | 'inductive' | 'step' | 'possible';
  readonly steps: number;
  readonly claim?: string;
  /** Pairs of ports, or of a port and a number, that are equal in every step. */
  readonly conditions: readonly (readonly [string, string])[];
  /** The ports to give a trace of. */
  readonly shown?: readonly string[];
}

export interface Answer {
  /** `found` is a run from the initial state, and `open` an induction step that fails. */
  readonly outcome: 'proved' | 'none' | 'found' | 'open';
  /** The length of the run, or of the induction. */
  readonly steps: number;
  /** For each port that is shown, its bits in each step of the last run found. */
  readonly trace: Readonly<Record<string, readonly string[]>>;
}

/** Unknown values are made free, so that no pass picks a convenient one. */
const LOWERING = [
  'memory_map',
  'async2sync',
  'dffunmap',
  'setundef -undriven -anyseq',
  'opt_expr -keepdc',
  'opt_clean',
];

const OUTCOMES: readonly (readonly [Answer['outcome'], RegExp])[] = [
  ['proved', /^Induction step proven: SUCCESS/m],
  ['found', /model found for base case|^SAT solving finished - model found/m],
  ['none', /proved base case for \d+ steps|^SAT solving finished - no model found/m],
  ['open', /^Reached maximum number of time steps -> proof failed/m],
];

function commandOf({ kind, steps, claim, conditions, shown = [] }: Question): string {
  const method = {
    bounded: `-tempinduct-baseonly -maxsteps ${steps}`,
    inductive: `-tempinduct -maxsteps ${steps}`,
    step: `-tempinduct-inductonly -initsteps ${steps - 1} -maxsteps ${steps}`,
    possible: `-seq ${steps}`,
  }[kind];
  return [
    `sat ${method}`,
    ...(claim === undefined ? [] : [`-prove ${claim} 1`]),
    ...conditions.map(([port, value]) => `-set ${port} ${value}`),
    ...shown.map((port) => `-show ${port}`),
  ].join(' ');
}

function answerOf(log: string): Answer {
  const outcome = OUTCOMES.find(([, pattern]) => pattern.test(log))?.[0];
  if (!outcome)
    throw new MillraceError('tool-failed', `Yosys gave no verdict:\n${log.slice(-1000)}`, { kind: 'failure' });
  const trace: Record<string, string[]> = {};
  const table = log.slice(log.lastIndexOf('Time Signal Name'));
  for (const [, step, port, bits] of table.matchAll(/^ +(\d+) \\(\w+) .* ([01]+)$/gm)) {
    trace[port] ??= [];
    trace[port][Number(step) - 1] = bits;
  }
  const lengths = [...log.matchAll(/Trying induction with length (\d+)/g)];
  return { outcome, steps: Number(lengths.at(-1)?.[1] ?? 0), trace };
}

/** Answers all the questions in one run of Yosys. Registers with no initial value start with any. */
export async function solve(
  source: VerilogSource,
  questions: readonly Question[],
  options: StepOptions = {},
): Promise<Answer[]> {
  const { commands, files } = readingOf(source);
  const script = [
    ...commands,
    `hierarchy -check -top ${source.top}`,
    'setattr -mod -unset keep_hierarchy; setattr -unset keep_hierarchy',
    `prep -flatten -top ${source.top}`,
    ...LOWERING,
    ...questions.map((question, index) => `tee -q -o answer${index}.txt ${commandOf(question)}`),
  ];
  return yosysStep({ kind: 'proof', script, files }, options, (run) =>
    questions.map((_, index) => answerOf(outputText(run, `answer${index}.txt`))),
  );
}
