// Levels and words between clock domains: see `docs/reference/clocks.md`.
import {
  type Builder,
  bool,
  checkCount,
  encode,
  input,
  module,
  output,
  type Plain,
  type Signal,
  type Type,
  uint,
} from '../../hdl/index.js';
import { ANYTHING, anyValues, checkOptions, type Rules } from '../../support/index.js';
import { checkPlacement } from '../arguments.js';

export interface CrossingOptions {
  /** The clock domains on each side. Each is by default the current one. */
  readonly from?: string;
  readonly to?: string;
  /** The flip-flops in each synchroniser: 2 by default. */
  readonly stages?: number;
}

export interface SynchronizeOptions<T extends Type> extends CrossingOptions {
  /** What it shows just after a reset of the domain `to`: by default, all zeros. */
  readonly reset?: Plain<T>;
}

export function checkStages(name: string, stages = 2): number {
  return checkCount(`The stages of \`${name}\``, stages, 2, 8);
}

/** A chain of flip-flops in the current domain. At most one bit of `value` may change at a time. */
export function flipFlopChain(m: Builder, name: string, value: Signal, stages: number, reset?: bigint): Signal {
  let held = value;
  for (let stage = 1; stage <= stages; stage++)
    held = m.delay(stage < stages ? `${name}_sync${stage}` : name, held, {
      reset,
      initial: reset ?? 0,
      crossing: 'synchronizer',
    });
  return held;
}

/** Sends one word after another, each held still until the other side has answered that it has it. */
function handshake(m: Builder, value: Signal, stages: number, reset: bigint): Signal {
  const answered = m.wire('answered', bool);
  const { request, word } = m.inDomain('source', () => {
    // Nothing is sent before the first edge, which may be the one that resets `value`.
    const running = m.register('running', bool, { initial: 0 });
    const request = m.register('request', bool, { initial: 0 });
    const sends = running.and(flipFlopChain(m, 'answer', answered, stages).eq(request));
    running.set(1);
    m.when(sends, () => request.set(request.not()));
    return { request, word: m.delay('word', value, { enable: sends }) };
  });
  return m.inDomain('target', () => {
    const requested = flipFlopChain(m, 'requested', request, stages);
    answered.set(m.delay('taken', requested, { initial: 0 }));
    return m.delay('held', word, { enable: requested.ne(answered), reset, crossing: 'stable' });
  });
}

/** Their values are checked where they are used. */
export const CROSSING_RULES: Rules<CrossingOptions> = anyValues('from', 'to', 'stages');
const RULES: Rules<SynchronizeOptions<Type>> = { ...CROSSING_RULES, reset: ANYTHING };

/**
 * Follows a value of another clock domain, a few cycles late, and shows only values that it really had. One that
 * lasts too short a time is missed. A single bit must come straight from a register or an input port.
 *
 * @param m - The module's builder.
 * @param name - The instance's name.
 * @param value - A signal of the domain `from`.
 * @param options - The domains `from` and `to`, the `stages` of each synchroniser, and the value after a `reset`.
 * @example
 * ```ts
 * const level = synchronize(m, 'level', io.level, { from: 'slow', to: 'main' });
 * ```
 */
export function synchronize<T extends Type>(
  m: Builder,
  name: string,
  value: Signal<T>,
  options: SynchronizeOptions<T> = {},
  ...surplus: []
): Signal<T> {
  checkPlacement(m, name, surplus, 'synchronize(m, name, value, { from, to })');
  checkOptions('`synchronize`', options, RULES);
  const { from = m.domain, to = m.domain } = options;
  const stages = checkStages(name, options.stages);
  const bits = uint(value.type.width);
  const reset = options.reset === undefined ? 0n : BigInt.asUintN(bits.width, encode(value.type, options.reset));
  const isWord = bits.width > 1;
  const ports = { in: input(bits), out: output(bits) };
  const crossing = module({ name: isWord ? 'word_synchronizer' : 'synchronizer', ports }, (m, io) => {
    io.out.set(
      isWord
        ? handshake(m, io.in, stages, reset)
        : m.inDomain('target', () => flipFlopChain(m, 'level', io.in, stages, reset)),
    );
  });
  const pins = m.instance(name, crossing, {
    domains: { ...(isWord && { source: from }), ...(bits.width > 0 && { target: to }) },
  });
  pins.in.set(value.as(bits));
  return pins.out.as(value.type);
}
