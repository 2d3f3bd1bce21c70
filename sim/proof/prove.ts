// Checks a design's assertions for every input: see `docs/reference/proofs.md`.
import type { Assertion, Design, Module } from '../../src/hdl/index.js';
import {
  BOOLEAN,
  checkOptions,
  FUNCTION,
  locate,
  MillraceError,
  oneOf,
  optionsAmong,
  type Rules,
  wholeNumber,
} from '../../src/support/index.js';
import type { Answer, Question, ToolOptions } from '../../src/toolchain/index.js';
import { SHARED_RULES } from '../options.js';
import { Signals } from '../signals.js';
import { signalsToShow, type Waveform, waveformOf, writeWaveform } from './counterexample.js';
import { isHandshake, type Monitor, monitored } from './monitor.js';
import { ASSUMED, checkPort, HOLDS, missedPort, Problem, RESETTING, shownPort } from './problem.js';

export interface ProveOptions {
  /** The cycles after reset to search, and the longest induction to try: 20 by default. */
  readonly depth?: number;
  /** `false` asks only for the search. */
  readonly induction?: boolean;
  /** Adds registers and properties that are no part of the hardware, and may look inside it. */
  readonly monitor?: Monitor;
  /** `false` neither assumes that the input streams keep their offers, nor asserts it of the outputs. */
  readonly handshakes?: boolean;
  /** Lets each reset come again, in any cycle. */
  readonly resetAnytime?: boolean;
  /** What to do unless the verdict is `proved` or `bounded`. `throw` by default. */
  readonly check?: 'throw' | 'report';
  /** A file for the counterexample, if there is one. */
  readonly vcd?: string;
  /** Which Yosys to run: the one that comes with Millrace (the default), or that on PATH. */
  readonly tools?: ToolOptions['tools'];
  readonly signal?: AbortSignal;
}

export interface Property {
  readonly message: string;
  /** The user's `file:line:column`. */
  readonly location?: string;
}

/** What `prove` found. */
export interface Proof {
  /**
   * `proved`: for ever. `bounded`: for `depth` cycles, as asked. `unknown`: for `depth` cycles, but induction fails.
   * `refuted`: an assertion can fail. `vacuous`: none can, but that shows nothing.
   */
  readonly verdict: 'proved' | 'bounded' | 'unknown' | 'refuted' | 'vacuous';
  /** The verdict in words. */
  readonly message: string;
  /** How many assertions were checked. */
  readonly assertions: number;
  /** The length of the induction, the cycle that fails, or else the cycles searched. */
  readonly cycles: number;
  /** What stands against a proof: assertions that fail or are not inductive, covers not reached, or assumptions. */
  readonly failures: readonly Property[];
  /** The assertions in a branch that no run of `depth` cycles takes. */
  readonly unreached: readonly Property[];
  /** With `refuted`, it starts with the reset. With `unknown`, it starts in a state that may be unreachable. */
  readonly counterexample?: Waveform;
}

/** The toolchain is loaded only here, so that a simulation does not pay for it. */
const toolchain = (): Promise<typeof import('../../src/toolchain/index.js')> => import('../../src/toolchain/index.js');

const toolOptionsOf = ({ tools, signal }: ProveOptions): ToolOptions => ({ tools, signal });

const USUAL_DEPTH = 20;
const CONDITIONS: Question['conditions'] = [
  [ASSUMED, '1'],
  ['rst', RESETTING],
];

const RULES: Rules<Omit<ProveOptions, 'tools'>> = {
  ...SHARED_RULES,
  depth: wholeNumber(1, 10_000),
  induction: BOOLEAN,
  monitor: FUNCTION,
  handshakes: BOOLEAN,
  resetAnytime: BOOLEAN,
  check: oneOf(['throw', 'report']),
};

function propertyOf({ message, site }: Pick<Assertion, 'message' | 'site'>): Property {
  // The line of a rule that the proof added would be that of the call to `prove`.
  const location = isHandshake(message) ? undefined : locate(site);
  return { message, ...(location && { location }) };
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

function listed(sentence: string, properties: readonly Property[]): string {
  return [
    sentence,
    ...properties.map(({ message, location }) => `  ${location ? `${location}: ` : ''}${message}`),
  ].join('\n');
}

type Finding = Omit<Proof, 'assertions' | 'unreached'>;

class Prover {
  private readonly problem: Problem;
  private readonly depth: number;

  constructor(
    private readonly subject: Module | Design,
    private readonly options: ProveOptions,
  ) {
    const { depth = USUAL_DEPTH, monitor, handshakes = true, resetAnytime = false } = options;
    this.depth = depth;
    this.problem = new Problem(monitored(subject, monitor, handshakes), resetAnytime);
    if (this.problem.assertions.length > 0) return;
    throw new MillraceError(
      'no-assertions',
      `\`${subject.netlist.name}\` has nothing to prove: add an \`m.assert\`. One that the types and constants already settle is dropped.`,
    );
  }

  async run(): Promise<Proof> {
    const { problem, depth, options } = this;
    const { assertions, assumptions, covers } = problem;
    const doubtful = assumptions.filter(({ message }) => !isHandshake(message));
    const questions = [
      this.question(options.induction === false ? 'bounded' : 'inductive', HOLDS),
      ...covers.map((_, index) => this.question('bounded', missedPort(index))),
      ...(doubtful.length > 0 ? [this.question('possible')] : []),
    ];
    const { solve } = await toolchain();
    const [main, ...rest] = await solve(problem.source(), questions, toolOptionsOf(options));
    const missed = covers.filter((_, index) => rest[index].outcome !== 'found');
    const unreached = missed.filter(({ implied }) => implied).map(propertyOf);
    const vacuous = (sentence: string, failures: readonly Property[]): Finding => ({
      verdict: 'vacuous',
      message: listed(`The proof is vacuous. ${sentence}`, failures),
      cycles: depth,
      failures,
    });
    const within = `within ${counted(depth, 'cycle')}`;
    const uncovered = missed.filter(({ implied }) => !implied).map(propertyOf);
    const own = assertions.filter(({ message }) => !isHandshake(message));
    const isIdle = ({ site }: Assertion): boolean => missed.some((cover) => cover.site === site);
    let finding: Finding;
    if (main.outcome === 'found') finding = await this.refutation(main);
    else if (rest[covers.length]?.outcome === 'none')
      finding = vacuous(`No run of ${counted(depth, 'cycle')} meets all the assumptions:`, doubtful.map(propertyOf));
    else if (uncovered.length > 0) finding = vacuous(`These covers are not reached ${within}:`, uncovered);
    else if (own.length > 0 && own.every(isIdle))
      finding = vacuous(`No assertion's branch is taken ${within}:`, unreached);
    else finding = main.outcome === 'open' ? await this.failedInduction() : this.success(main);
    return { ...finding, assertions: assertions.length, unreached };
  }

  /** The first step is the reset. */
  private question(kind: Question['kind'], claim?: string): Question {
    return { kind, claim, steps: this.depth + 1, conditions: CONDITIONS, shown: [ASSUMED] };
  }

  private success({ outcome, steps }: Answer): Finding {
    const { length } = this.problem.assertions;
    const hold = `${counted(length, 'assertion')} hold${length === 1 ? 's' : ''}`;
    return outcome === 'proved'
      ? {
          verdict: 'proved',
          message: `${hold} for ever, by induction over ${counted(steps, 'cycle')}.`,
          cycles: steps,
          failures: [],
        }
      : {
          verdict: 'bounded',
          message: `${hold} for ${counted(this.depth, 'cycle')} after reset.`,
          cycles: this.depth,
          failures: [],
        };
  }

  private async refutation({ steps }: Answer): Promise<Finding> {
    const found = await this.traced({ ...this.question('bounded', HOLDS), steps });
    const message = listed(`An assertion can fail in cycle ${steps - 1}:`, found.failures);
    return { verdict: 'refuted', message, cycles: steps - 1, ...found };
  }

  private async failedInduction(): Promise<Finding> {
    const found = await this.traced(this.question('step', HOLDS));
    const message = listed(
      `No assertion fails within ${counted(this.depth, 'cycle')}, but induction does not succeed. Either a longer run fails, or ` +
        'further assertions must rule out the unreachable state from which these do:',
      found.failures,
    );
    return { verdict: 'unknown', message, cycles: this.depth, ...found };
  }

  /** Asks again with every signal shown, which would slow the search itself. */
  private async traced(question: Question): Promise<Pick<Proof, 'failures' | 'counterexample'>> {
    const { problem, subject, options } = this;
    const { variables } = new Signals(subject, problem.netlist);
    const { signals, ...waves } = signalsToShow(problem, variables);
    const nodes = [...signals.values()];
    const shown = [
      ...problem.assertions.map((_, index) => checkPort(index)),
      ...nodes.map((_, index) => shownPort(index)),
    ];
    const { solve } = await toolchain();
    const [answer] = await solve(problem.source(nodes), [{ ...question, shown }], toolOptionsOf(options));
    const counterexample = waveformOf(signals, answer);
    if (options.vcd !== undefined) writeWaveform(options.vcd, subject.netlist.name, problem, waves, counterexample);
    const broken = problem.assertions.filter((_, index) => answer.trace[checkPort(index)].at(-1) === '0');
    return { failures: broken.map(propertyOf), counterexample };
  }
}

/**
 * Proves, with Yosys, that no input can make one of a module's assertions fail.
 * @param subject - A module, or what `compile` gave.
 * @param options - The depth of the search, a monitor with further properties, and a file for a counterexample.
 * @example
 * ```ts
 * const { verdict } = await prove(arbiter, { depth: 10 });
 * ```
 */
export async function prove(subject: Module | Design, ...rest: [options?: ProveOptions]): Promise<Proof> {
  const options = optionsAmong('`prove`', rest, 'prove(module, { depth })');
  if (!subject?.netlist || subject.netlist.opaque)
    throw new MillraceError(
      'bad-design',
      '`prove` takes a module or a compiled design. Place a black box in a module first.',
    );
  const { checkBlackBoxes, requireSources, TOOLS } = await toolchain();
  checkOptions('`prove`', options, { ...RULES, tools: TOOLS }, 'bad-option');
  options.signal?.throwIfAborted();
  const prover = new Prover(subject, options);
  requireSources(subject.netlist, 'A proof');
  await checkBlackBoxes(subject, toolOptionsOf(options));
  const proof = await prover.run();
  if (proof.failures.length === 0 || options.check === 'report') return proof;
  throw new MillraceError(`proof-${proof.verdict}`, proof.message, { kind: 'failure' });
}
