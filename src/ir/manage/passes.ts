import type { RegisterFile } from '../../blocks/index.js';
import { type Builder, bool, constant, type NumberType, type Signal, type Wire } from '../../hdl/index.js';

export interface Passes {
  /** 1 in the first cycle of each pass, and of each but the first. */
  readonly go: Signal;
  readonly again: Signal;
  /** With `go`: 1 if the passes to come, this one included, are odd in number. */
  readonly odd: Signal;
  /** To be set: 1 when nothing is left to store. It is not looked at with `go`. */
  readonly stored: Wire<NumberType>;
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
    return { go: file.start, again: constant(0), odd: constant(1), stored };
  }
  const left = m.register('passes_left', count.type);
  const final = m.delay('final_pass', left.eq(1));
  const again = m.delay('again', ended.and(final.not()), { reset: 0 });
  const go = file.start.and(none.not()).or(again);
  m.when(file.busy.eq(0), () => left.set(count)).elseWhen(again, () => left.set(left.sub(1), { overflow: 'wrap' }));
  running.set(go.or(running.and(stored.not())));
  file.finish.set(ended.and(final).or(file.start.and(none)));
  file.fail(none);
  return { go, again, odd: left.bit(0).xor(again), stored };
}
