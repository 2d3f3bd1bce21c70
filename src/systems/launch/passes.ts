import type { RegisterFile } from '../../blocks/index.js';
import { type Builder, bool, concat, constant, type NumberType, type Signal, type Wire } from '../../hdl/index.js';

export interface Passes {
  /** 1 in the first cycle of each pass, and of each but the first. */
  readonly go: Signal;
  readonly again: Signal;
  /** With `go`: 1 if the passes to come, this one included, are odd in number. */
  readonly odd: Signal;
  /** From the second cycle after `go`: 1 if no pass follows. */
  readonly final: Signal;
  /** To be set: 1 when nothing is left to store. It is not looked at with `go`. */
  readonly stored: Wire<NumberType>;
}

/** The longest carry chain in the counter. */
export const COUNTER_BITS = 16;

/** The high half follows a cycle after the low one, which even the shortest pass leaves time for. */
function countDown(m: Builder, count: Signal, load: Signal, step: Signal): Signal {
  const [low, high] = [count.bits(Math.min(count.type.width, COUNTER_BITS) - 1, 0), count.shr(COUNTER_BITS)].map(
    (start, half) => ({
      start,
      left: m.register(`passes_left${half}`, start.type),
    }),
  );
  const borrow = m.delay('passes_borrow', step.and(low.left.eq(0)));
  for (const [{ start, left }, enable] of [
    [low, step],
    [high, borrow],
  ] as const) {
    m.when(load, () => left.set(start)).elseWhen(enable, () => left.set(left.sub(1), { overflow: 'wrap' }));
  }
  return concat(high.left, low.left);
}

/** Counts the passes of a run, and ends it. A count of zero ends it at once, with the error flag. */
export function countPasses(m: Builder, file: RegisterFile, passes: number | string): Passes {
  m.section('Passes');
  const count = typeof passes === 'number' ? constant(passes) : file.settings[passes];
  const none = typeof passes === 'number' ? constant(0, bool) : m.delay('no_passes', count.eq(0));
  const stored = m.wire('stored', bool);
  const running = m.register('running', bool, { reset: 0 });
  const ended = running.and(stored);
  if (passes === 1) {
    running.set(file.start.or(running.and(stored.not())));
    file.finish.set(ended);
    return { go: file.start, again: constant(0), odd: constant(1), final: constant(1), stored };
  }
  const again = m.register('again', bool, { reset: 0 });
  const left = countDown(m, count, file.busy.eq(0), again);
  const final = m.delay('final_pass', left.eq(1));
  again.set(ended.and(final.not()));
  const go = file.start.and(none.not()).or(again);
  running.set(go.or(running.and(stored.not())));
  file.finish.set(ended.and(final).or(file.start.and(none)));
  file.fail(none);
  return { go, again, odd: left.bit(0).xor(again), final, stored };
}
