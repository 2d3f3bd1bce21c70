// A queue of locations that can be read twice, and that knows where a ring ends.

import { drive, keyed, valueType, WRAP } from '../../blocks/index.js';
import { bool, input, type Module, module, mux, output, type Type } from '../../hdl/index.js';
import type { Sizes } from './parameters.js';

const queuePorts = (type: Type) => ({
  item: input(type),
  ...keyed(['push', 'pop', 'rewind', 'clear', 'closeRing'], () => input(bool)),
  first: output(type),
  ...keyed(['waiting', 'inRing', 'full'], () => output(bool)),
});

/**
 * Its `first` item is ready in the cycle after the push, and an item may be popped in the very cycle of its push.
 * Nothing is overwritten until `clear`, so after `rewind` it gives everything again. `closeRing` marks what is waiting
 * after this cycle as one ring, and `inRing` stays 1 until that has been popped.
 */
export function locationQueue(type: Type, { queueDepth: depth, pixels }: Sizes): Module<ReturnType<typeof queuePorts>> {
  // No queue is ever given every pixel of a frame.
  const pointer = valueType(Math.min(depth, pixels - 1));
  const address = valueType(depth - 1);

  return module({ name: 'location_queue', ports: queuePorts(type) }, (m, io) => {
    const [head, tail] = ['head', 'tail'].map((name) => m.register(name, pointer, { reset: 0 }));
    const [waiting, inRing, used] = ['any_waiting', 'any_in_ring', 'used'].map((name) =>
      m.register(name, bool, { reset: 0 }),
    );
    const second = head.add(1).to(pointer, WRAP);
    const nextHead = mux(io.rewind.or(io.clear), 0, mux(io.pop, second, head)).named('next_head');
    const nextTail = mux(io.push, tail.add(1).to(pointer, WRAP), tail);
    const remains = mux(io.push.eq(io.pop), waiting, io.push.or(second.ne(tail)));
    const willWait = io.clear.not().and(mux(io.rewind, used, remains));
    const ringEnd = m.delay('ring_end', nextTail, { enable: io.closeRing });

    head.set(nextHead);
    tail.set(mux(io.clear, 0, nextTail));
    used.set(io.clear.not().and(used.or(io.push)));
    waiting.set(willWait);
    inRing.set(mux(io.closeRing, willWait, inRing.and(io.pop.and(second.eq(ringEnd)).not())));

    const items = m.ram('items', { type, depth, readDuringWrite: 'new' });
    items.write(tail.to(address, WRAP), io.item, { enable: io.push });
    io.first.set(items.read(nextHead.to(address, WRAP), { enable: willWait }));
    drive(io, { waiting, inRing, full: depth < pixels ? tail.eq(depth) : 0 });
  });
}
