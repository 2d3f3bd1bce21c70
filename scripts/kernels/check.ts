// What must hold for every kernel and graph, however it is built.
import { periodOf } from '../../src/hdl/index.js';
import {
  compile,
  type Design,
  interpret,
  type Kernel,
  type KernelOptions,
  MillraceError,
  simulate,
} from '../../src/index.js';
import type { Streams } from '../../test/ir/state/plain-loops.js';
import type { Case } from '../../test/ir/state/random-kernels.js';
import { Random } from '../../test/support/random.js';
import { Bench, Fault } from './bench.js';

type Outputs = Readonly<Record<string, ArrayLike<number | bigint>>>;

/** An endless stream that starts late ends in the middle of a transfer or of a block, which then stays inside. */
const slackOf = ({ plain, text }: Case): number => (!plain.shape && text.includes('from:') ? 64 : 0);
const hasInputs = ({ plain }: Case): boolean => Object.keys(plain.inputs).length > 0;

/** Lanes, a pace, a device and a clock, each often left as it is by default. */
export function randomOptions(subject: Case, seed: number): KernelOptions {
  const random = new Random(seed);
  const device = random.pick(['ice40-hx8k', 'ice40-hx8k', 'ice40-up5k', 'ecp5-85f', 'xc7a100t']);
  const usualMHz = { 'ice40-up5k': 40, xc7a100t: 180 }[device] ?? 100;
  const { shape } = subject.plain;
  const lanes = random.pick([1, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 4, 8]);
  const paces: KernelOptions[] = [
    {},
    {},
    {},
    {},
    {},
    { interval: 2 },
    { interval: random.int(3, 7) },
    { schedule: 'seq' },
    { schedule: 'comb' },
  ];
  const mayBeVideo = shape?.length === 2 && shape[1] % lanes === 0 && hasInputs(subject);
  return {
    device,
    lanes,
    ...random.pick(paces),
    ...(random.chance(0.75) && {
      clockMHz: Math.round(usualMHz * random.pick([0.1, 0.1, 0.1, 0.2, 0.2, 0.6, 1, 1.4])),
    }),
    ...(mayBeVideo && random.chance(0.3) && { video: true }),
  };
}

function compare(kind: string, outputs: Outputs, expected: Streams, slack: number): void {
  for (const [name, frames] of Object.entries(expected)) {
    const [wanted, items] = [frames.flat(), Array.from(outputs[name], BigInt)];
    const place = items.findIndex((item, index) => item !== wanted[index]);
    if (place >= 0) throw new Fault(kind, `\`${name}\`[${place}] is ${items[place]}, not ${wanted[place]}.`);
    if (items.length + slack < wanted.length)
      throw new Fault(kind, `\`${name}\` has ${items.length} items, not ${wanted.length}.`);
  }
}

/** The interpreter gives what the plain loop does. With no inputs, it gives only the first frame or item. */
export function checkInterpreter(subject: Case): void {
  const outputs = interpret(subject.source as Kernel, subject.data);
  compare('interpreter', outputs, subject.expected, hasInputs(subject) ? slackOf(subject) : Number.POSITIVE_INFINITY);
}

function attempt({ source }: Case, options: KernelOptions): Design | MillraceError {
  try {
    return compile(source as Kernel, options) as Design;
  } catch (error) {
    if (error instanceof MillraceError && ['clock-unreachable', 'too-large'].includes(error.code)) return error;
    throw error;
  }
}

/** The design, or after a refusal, the one that its remedy gives. Every remedy that is stated has to work. */
export function build(subject: Case, options: KernelOptions): { design?: Design; refusal?: string } {
  const first = attempt(subject, options);
  if (!(first instanceof MillraceError)) return { design: first };
  if (first.code === 'too-large') return { refusal: first.code };
  const clockMHz = Number(/best reachable clock is (\d+)/.exec(first.message)?.[1]);
  const interval = Number(/`interval` of (\d+)/.exec(first.message)?.[1]);
  const remedies = [
    ...(clockMHz ? [{ clockMHz }] : []),
    ...(interval ? [{ interval, schedule: 'pipe' } as const] : []),
  ];
  if (remedies.length === 0) throw new Fault('no remedy', first.message);
  const designs = remedies.map((remedy) => {
    const made = attempt(subject, { ...options, ...remedy });
    if (!(made instanceof MillraceError)) return made;
    if (made.code === 'too-large') return undefined;
    throw new Fault(`false ${Object.keys(remedy)[0]}`, `${first.message} But then: ${made.message}`);
  });
  return { design: designs.at(-1), refusal: first.code };
}

/** With no stalls, the cycles are those that `timing` states, unless they depend on what a condition keeps. */
function checkCycles(subject: Case, design: Design, bench: Bench): void {
  const { plain, given, expected, lengths, text, data } = subject;
  const { timing, outputs } = design;
  const slack = slackOf(subject);
  const all = bench.run({ given, expected, slack });
  const isFixed =
    !text.includes('frame.where') ||
    (plain.shape && outputs.every(({ shape, signals }) => shape || signals.last) && !timing?.dependsOnData);
  if (!timing || !isFixed || (!plain.shape && !hasInputs(subject))) return;
  if (!plain.shape) {
    if (all !== timing.cycles(data)) throw new Fault('cycles', `${all}, not the stated ${timing.cycles(data)}.`);
    return;
  }
  const firstOf = (streams: Streams): Streams =>
    Object.fromEntries(Object.entries(streams).map(([name, frames]) => [name, frames.slice(0, 1)]));
  const one = bench.run({ given: firstOf(given), expected: firstOf(expected), slack });
  if (one !== timing.cycles()) throw new Fault('cycles', `${one}, not the stated ${timing.cycles()}.`);
  const stated = one + (lengths.length - 1) * (periodOf(timing) ?? Number.NaN);
  if (all !== stated)
    throw new Fault(
      'period',
      `${lengths.length} frames take ${all} cycles, not ${one} and then ${periodOf(timing)} each.`,
    );
}

/** The hardware gives the plain loop's items: back to back, in the stated cycles, in bursts, and after a reset. */
export function checkHardware(subject: Case, design: Design, seed: number): void {
  const random = new Random(seed);
  const bench = new Bench(design, seed);
  checkCycles(subject, design, bench);
  const run = { ...subject, slack: slackOf(subject), random };
  bench.run({ ...run, limit: random.int(2, 2 * (design.timing?.cycles() ?? 0) + 20) });
  bench.run(run);
}

/** So does `simulate`, with stalls and a reset. Says whether the case is one that it can run to an end. */
export async function checkSimulation(
  subject: Case,
  design: Design,
  seed: number,
  simulator: 'builtin' | 'verilator',
): Promise<boolean> {
  const { plain, data, expected, lengths } = subject;
  if (slackOf(subject) > 0 || (!plain.shape && !hasInputs(subject))) return false;
  const random = new Random(seed);
  const stall = { input: random.pick([0, 0.2, 0.7]), output: random.pick([0, 0.2, 0.7]) };
  const resetAfter = random.chance(0.5) ? random.int(1, 80) : undefined;
  const { outputs } = await simulate(design, data, { simulator, seed, stall, resetAfter, frames: lengths.length });
  compare(simulator, outputs, expected, 0);
  return true;
}
