import { type Builder, bool, checkCount, module, mux, type Type } from '../../hdl/index.js';
import { ANYTHING, checkOptions } from '../../support/index.js';
import { checkStreamBlock } from '../arguments.js';
import { counter } from '../control/counter.js';
import { valueType } from '../shorthand.js';
import { type Passage, registerSlice, through } from './register-slice.js';
import { inputStream, moves, outputStream, type Stream } from './stream.js';

/**
 * A queue of exactly `depth` items, at least 2, in a RAM. It takes and gives one item a clock, with a latency of 2
 * (1 at depth 2), and `ready` comes from a register. Reset empties it.
 *
 * @param m - The module's builder.
 * @param name - The instance's name.
 * @param source - The stream to queue.
 * @param options - The `depth`, in items.
 * @example
 * ```ts
 * connect(fifo(m, 'queue', io.in, { depth: 512 }), io.out);
 * ```
 */
export function fifo<T extends Type>(
  m: Builder,
  name: string,
  source: Stream<T>,
  options: { depth: number },
  ...surplus: []
): Stream<T> {
  checkStreamBlock(m, name, source, surplus, 'fifo(m, name, stream, { depth })');
  checkOptions('`fifo`', options, { depth: ANYTHING });
  const { depth } = options;
  if (checkCount(`The depth of \`${name}\``, depth, 2) === 2) return registerSlice(m, name, source);
  const type: Type = source.data.type;
  const queue = module({ name: 'fifo', ports: { in: inputStream(type), out: outputStream(type) } }, (m, io) => {
    // The head of the queue waits in the RAM's read register, and `stored` counts the rest.
    const valid = m.register('valid', bool, { reset: 0 });
    const stored = m.register('stored', valueType(depth - 1), { reset: 0 });
    const anyStored = m.register('any_stored', bool, { reset: 0 });
    const ready = m.register('ready', bool, { reset: 1 });
    const push = moves(io.in).named('push');
    const free = valid.not().or(io.out.ready);
    const fetch = anyStored.and(free).named('fetch');

    const items = m.ram('items', { type, depth, readDuringWrite: 'never' });
    items.write(counter(m, 'tail', { length: depth, enable: push }).value, io.in.data, { enable: push });
    io.out.data.set(items.read(counter(m, 'head', { length: depth, enable: fetch }).value, { enable: fetch }));

    m.when(free, () => valid.set(anyStored));
    m.when(push.ne(fetch), () => {
      stored.set(stored.add(mux(fetch, -1, 1)), { overflow: 'wrap' });
      anyStored.set(push.or(stored.ne(1)));
    });
    // Two or more items put one at the head, so the queue is full at `depth - 1` stored.
    ready.set(free.or(ready.and(push.and(stored.eq(depth - 2)).not())));
    io.in.ready.set(ready);
    io.out.valid.set(valid);
  });
  return through(m, name, queue as Passage<T>, source);
}
