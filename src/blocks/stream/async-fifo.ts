// A queue between two clock domains: see `docs/reference/clocks.md`.
import {
  all,
  any,
  type Builder,
  bitsToIndex,
  bool,
  module,
  mux,
  type NumberType,
  type Signal,
  type Type,
  uint,
  type Wire,
} from '../../hdl/index.js';
import { ANYTHING, checkOptions, type Rules } from '../../support/index.js';
import { checkStreamBlock } from '../arguments.js';
import { checkPowerOfTwo } from '../axi/sizes.js';
import { CROSSING_RULES, type CrossingOptions, checkStages, flipFlopChain } from '../control/synchronize.js';
import { connect, inputStream, moves, outputStream, type Stream } from './stream.js';

export interface AsyncFifoOptions extends CrossingOptions {
  /** A power of two. It holds this many items in its RAM, and one more at its output. */
  readonly depth: number;
}

/** What a side does during a flush: it stays still, and for part of that time sets its pointer to zero. */
interface Side {
  readonly paused: Signal;
  readonly clears: Signal;
}

/** 1 from the first edge of a reset to the first edge after it. */
function inReset(m: Builder, name: string): Signal {
  const flag = m.register(name, bool, { reset: 1, initial: 1 });
  flag.set(0);
  return flag;
}

/**
 * A reset of either side starts one four-phase handshake, which the writer leads and so leaves last. A pointer
 * jumps to zero only while the other side is known to be paused. No reset touches the handshake's own registers,
 * so none can break it, whenever it comes.
 */
function flushOnReset(m: Builder, stages: number): { write: Side; read: Side } {
  const register = (name: string, domain: string): Wire<NumberType> => m.register(name, bool, { initial: 0, domain });
  const request = register('flush', 'write');
  const answer = register('flushing', 'read');
  const wish = register('wants_flush', 'read');
  const write = m.inDomain('write', (): Side => {
    const resetting = inReset(m, 'write_reset');
    const owed = register('owes_flush', 'write');
    const answered = flipFlopChain(m, 'flushing_seen', answer, stages);
    const due = any([resetting, owed, flipFlopChain(m, 'wants_flush_seen', wish, stages)]);
    request.set(mux(answered, request.and(resetting), request.or(due)));
    owed.set(resetting.or(owed).and(request.not()));
    return { paused: any([due, request, answered]), clears: request.and(answered) };
  });
  const read = m.inDomain('read', (): Side => {
    const resetting = inReset(m, 'read_reset');
    const requested = flipFlopChain(m, 'flush_seen', request, stages);
    answer.set(requested.or(answer.and(resetting)));
    wish.set(all([resetting.or(wish), requested.not(), answer.not()]));
    return { paused: any([resetting, wish, requested, answer]), clears: requested };
  });
  return { write, read };
}

const toGray = (count: Signal): Signal => count.xor(count.shr(1));

/** A count of items, with one bit more than an address. Its Gray code changes in one bit at a time, and so can cross. */
function pointer(
  m: Builder,
  name: string,
  bits: number,
  steps: Signal,
  clears: Signal,
): { address: Signal; gray: Signal; grayAhead: Signal } {
  const type = uint(bits + 1);
  const enable = steps.or(clears);
  // Kept one ahead, so that no adder lies between `steps` and a flag.
  const ahead = m.register(`${name}_ahead`, type, { initial: 1, enable });
  const grayAhead = toGray(ahead);
  const gray = m.delay(`${name}_gray`, mux(clears, 0, grayAhead), { initial: 0, enable });
  ahead.set(mux(clears, 1, ahead.add(1)), { overflow: 'wrap' });
  return { address: ahead.bits(bits - 1, 0), gray, grayAhead };
}

const RULES: Rules<AsyncFifoOptions> = { depth: ANYTHING, ...CROSSING_RULES };

/**
 * Carries a stream from one clock domain to another, at any ratio of clocks. A reset of either side, at any time
 * and for any number of cycles, empties it.
 *
 * @param m - The module's builder.
 * @param name - The instance's name.
 * @param source - A stream of the domain `from`.
 * @param options - The `depth`, the domains `from` and `to`, and the `stages` of each synchroniser.
 * @example
 * ```ts
 * connect(asyncFifo(m, 'crossing', io.in, { depth: 16, from: 'camera', to: 'main' }), io.out);
 * ```
 */
export function asyncFifo<T extends Type>(
  m: Builder,
  name: string,
  source: Stream<T>,
  options: AsyncFifoOptions,
  ...surplus: []
): Stream<T> {
  checkStreamBlock(m, name, source, surplus, 'asyncFifo(m, name, stream, { depth, from, to })');
  checkOptions('`asyncFifo`', options, RULES);
  const { from = m.domain, to = m.domain } = options;
  const depth = checkPowerOfTwo(`The depth of \`${name}\``, options.depth, 2, 2 ** 24);
  const stages = checkStages(name, options.stages);
  const bits = bitsToIndex(depth);
  const type: Type = source.data.type;
  const queue = module({ name: 'async_fifo', ports: { in: inputStream(type), out: outputStream(type) } }, (m, io) => {
    const { write, read } = flushOnReset(m, stages);
    const items = m.ram('items', { type, depth, readDuringWrite: 'never', crossing: true });
    const [written, fetched] = ['written', 'fetched'].map((label) => m.wire(label, uint(bits + 1)));

    m.inDomain('write', () => {
      const push = moves(io.in).named('push');
      const tail = pointer(m, 'tail', bits, push, write.clears);
      // In Gray code, a whole lap changes the top two bits.
      const limit = flipFlopChain(m, 'head_seen', fetched, stages).xor(3 << (bits - 1));
      const full = mux(push, tail.grayAhead.eq(limit), tail.gray.eq(limit));
      items.write(tail.address, io.in.data, { enable: push });
      written.set(tail.gray);
      io.in.ready.set(m.delay('ready', full.or(write.paused).not(), { reset: 0, initial: 0 }));
    });

    m.inDomain('read', () => {
      const valid = m.register('valid', bool, { reset: 0, initial: 0 });
      const anyStored = m.register('any_stored', bool, { reset: 0, initial: 0 });
      const free = valid.not().or(io.out.ready);
      const fetch = anyStored.and(free).named('fetch');
      const head = pointer(m, 'head', bits, fetch, read.clears);
      const limit = flipFlopChain(m, 'tail_seen', written, stages);
      const empty = mux(fetch, head.grayAhead.eq(limit), head.gray.eq(limit));
      anyStored.set(empty.or(read.paused).not());
      m.when(free, () => valid.set(anyStored));
      fetched.set(head.gray);
      io.out.data.set(items.read(head.address, { enable: fetch }));
      io.out.valid.set(valid);
    });
  });
  const pins = m.instance(name, queue, { domains: { write: from, read: to } });
  connect(source as Stream, pins.in);
  return pins.out as Stream as Stream<T>;
}
