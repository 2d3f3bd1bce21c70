// A queue of locations that can be read twice, and that knows where a ring ends.
import { bool, input, type Module, module, mux, output, type PortSpec, type Type, uint } from '../../hdl/index.js';
import { bitsFor, type Sizes } from './parameters.js';

type Ports = Record<'item' | 'push' | 'pop' | 'rewind' | 'clear' | 'closeRing', PortSpec<'input'>> &
  Record<'first' | 'waiting' | 'inRing' | 'full', PortSpec<'output'>>;

/**
 * Its `first` item is ready in the cycle after the push, and an item may be popped in the very cycle of its push.
 * Nothing is overwritten until `clear`, so after `rewind` it gives everything again. `closeRing` marks what is waiting
 * after this cycle as one ring, and `inRing` stays 1 until that has been popped.
 */
export function locationQueue(type: Type, { queueDepth: depth, pixels }: Sizes): Module<Ports> {
  const [order, fact] = [input(bool), output(bool)];
  const ports = {
    ...{ item: input(type), push: order, pop: order, rewind: order, clear: order, closeRing: order },
    ...{ first: output(type), waiting: fact, inRing: fact, full: fact },
  };
  // No queue is ever given every pixel of a frame.
  const pointer = uint(bitsFor(Math.min(depth, pixels - 1)));
  const address = uint(bitsFor(depth - 1));
  const wrap = { overflow: 'wrap' } as const;

  return module({ name: 'location_queue', ports }, (m, io) => {
    const [head, tail] = ['head', 'tail'].map((name) => m.register(name, pointer, { reset: 0 }));
    const [waiting, inRing, used] = ['any_waiting', 'any_in_ring', 'used'].map((name) =>
      m.register(name, bool, { reset: 0 }),
    );
    const second = head.add(1).to(pointer, wrap);
    const nextHead = mux(io.rewind.or(io.clear), 0, mux(io.pop, second, head)).named('next_head');
    const nextTail = mux(io.push, tail.add(1).to(pointer, wrap), tail);
    const remains = mux(io.push.eq(io.pop), waiting, io.push.or(second.ne(tail)));
    const willWait = io.clear.not().and(mux(io.rewind, used, remains));
    const ringEnd = m.delay('ring_end', nextTail, { enable: io.closeRing });

    head.set(nextHead);
    tail.set(mux(io.clear, 0, nextTail));
    used.set(io.clear.not().and(used.or(io.push)));
    waiting.set(willWait);
    inRing.set(mux(io.closeRing, willWait, inRing.and(io.pop.and(second.eq(ringEnd)).not())));

    const items = m.ram('items', { type, depth, readDuringWrite: 'new' });
    items.write(tail.to(address, wrap), io.item, { enable: io.push });
    io.first.set(items.read(nextHead.to(address, wrap), { enable: willWait }));
    io.waiting.set(waiting);
    io.inRing.set(inRing);
    io.full.set(depth < pixels ? tail.eq(depth) : 0);
  });
}
