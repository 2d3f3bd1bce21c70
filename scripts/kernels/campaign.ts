// One seed is one kernel or graph, and some ways to build it.
import { runInNewContext } from 'node:vm';
import { type KernelOptions, MillraceError } from '../../src/index.js';
import { caseOf, graphText, kernelText, pathsText } from '../../test/ir/state/random-kernels.js';
import { Fault } from './bench.js';
import { build, checkHardware, checkInterpreter, checkSimulation, randomOptions } from './check.js';

export interface Trial {
  readonly seed: number;
  readonly text: string;
  /** Without them, only the interpreter is checked. */
  readonly options?: KernelOptions;
  /** What `simulate` runs it on, if it does. */
  readonly simulator?: 'builtin' | 'verilator';
}

export interface Failure extends Trial {
  readonly kind: string;
  readonly error: Error;
}

export class Campaign {
  /** How often each thing was done. */
  readonly counts: Record<string, number> = {};

  constructor(
    private readonly settings: { readonly builds: number; readonly verilator?: boolean; readonly seconds?: number },
  ) {}

  /** The first failure of a seed. Every fourth seed is a graph. */
  async run(seed: number): Promise<Failure | undefined> {
    const isGraph = seed % 4 === 3;
    const text = [kernelText, pathsText, kernelText, graphText][seed % 4](seed);
    this.count(isGraph ? 'graphs' : 'kernels');
    let failure = await this.attempt({ seed, text });
    for (let index = 0; index < this.settings.builds && !failure; index++) {
      const simulator = index > 0 ? undefined : this.settings.verilator ? 'verilator' : 'builtin';
      failure = await this.attempt({
        seed,
        text,
        options: randomOptions(caseOf(text, seed), 1000 * seed + index),
        simulator,
      });
    }
    return failure;
  }

  async attempt(trial: Trial): Promise<Failure | undefined> {
    try {
      await this.check(trial);
      return undefined;
    } catch (thrown) {
      const error = thrown as Error;
      const words =
        error instanceof MillraceError && error.location ? error.message.slice(error.location.length) : error.message;
      return { ...trial, kind: error instanceof Fault ? error.kind : words.replace(/\d+/g, '').slice(0, 50), error };
    }
  }

  private async check({ seed, text, options, simulator }: Trial): Promise<void> {
    const subject = caseOf(text, seed);
    if (!options) return checkInterpreter(subject);
    const { design, refusal } = this.inTime('compiling', () => build(subject, options));
    if (refusal) this.count(`refused as ${refusal}`);
    if (!design) return;
    this.count('builds');
    this.inTime('running', () => checkHardware(subject, design, seed));
    if (simulator && (await checkSimulation(subject, design, seed, simulator))) this.count(`${simulator} runs`);
  }

  /** A loop that never ends is a fault too, and must not stop the campaign. */
  private inTime<T>(what: string, work: () => T): T {
    const { seconds = 120 } = this.settings;
    try {
      return runInNewContext('work()', { work }, { timeout: 1000 * seconds });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      throw new Fault(`slow ${what}`, `more than ${seconds} s.`);
    }
  }

  private count(what: string): void {
    this.counts[what] = (this.counts[what] ?? 0) + 1;
  }
}
