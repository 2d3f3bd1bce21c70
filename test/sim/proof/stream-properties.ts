// What it means for a stream block never to drop, duplicate or reorder data, and why each block cannot.
import type { Monitor } from '../../../sim/index.js';
import {
  bool,
  connect,
  fifo,
  fork,
  inputStream,
  join,
  module,
  mux,
  outputStream,
  registerSlice,
  select,
  struct,
  uint,
} from '../../../src/index.js';

const ITEM = uint(8);
const WRAP = { overflow: 'wrap' } as const;
const moves = (signal, stream) => signal(`${stream}.valid`).and(signal(`${stream}.ready`));

/** An ideal queue beside the block, fed at its ports alone: the items that are inside, the oldest first. */
function idealQueue(m, { signal }, { capacity, latency }) {
  const [push, pop] = [moves(signal, 'in'), moves(signal, 'out')];
  const count = m.register('count', uint(8), { reset: 0 });
  count.set(count.add(push).sub(pop), WRAP);
  const items = Array.from({ length: capacity }, (_, place) => m.register(`item${place}`, ITEM));
  for (const [place, item] of items.entries())
    item.set(mux(push.and(count.sub(pop).eq(place)), signal('in.data'), mux(pop, items[place + 1] ?? item, item)));

  m.when(signal('out.valid'), () => {
    m.assert(count.gt(0), 'Nothing comes out that did not go in');
    m.assert(signal('out.data').eq(items[0]), 'The oldest item comes out next');
  });
  m.assert(count.le(capacity), 'It takes no more than it can hold');
  m.assert(signal('in.ready').eq(count.lt(capacity)), 'It is ready unless it is full');
  const fresh = latency > 1 ? m.delay('fresh', push, { reset: 0 }) : 0;
  m.assert(count.le(fresh).or(signal('out.valid')), 'An item is offered once its latency has passed');
  m.cover(count.eq(capacity).and(pop), 'It fills up, and gives an item');
  return { count, items };
}

const passage = (name, block) =>
  module({ name, ports: { in: inputStream(ITEM), out: outputStream(ITEM) } }, (m, io) =>
    connect(block(m, io.in), io.out),
  );

export function sliceClaim() {
  const monitor: Monitor = (m, probes) => {
    const { count, items } = idealQueue(m, probes, { capacity: 2, latency: 1 });
    m.when(count.eq(2), () => m.assert(probes.signal('dut.spare').eq(items[1]), 'The second item is the spare'));
  };
  return { subject: passage('slice', (m, stream) => registerSlice(m, 'dut', stream)), monitor };
}

export function fifoClaim(depth) {
  const monitor: Monitor = (m, probes) => {
    const { signal, word } = probes;
    const { count, items } = idealQueue(m, probes, { capacity: depth, latency: 2 });
    const [head, tail, stored, valid] = ['head', 'tail', 'stored', 'valid'].map((name) => signal(`dut.${name}`));
    const after = (steps) =>
      mux(head.add(steps).lt(depth), head.add(steps), head.add(steps).sub(depth)).to(head.type, WRAP);
    m.assert(count.eq(stored.add(valid)), 'The items are in the RAM or at the output');
    m.assert(signal('dut.any_stored').eq(stored.ne(0)), 'The flag agrees with the count');
    m.assert(head.lt(depth).and(tail.eq(after(stored))), 'The pointers are as far apart as the RAM has items');
    for (const name of Number.isInteger(Math.log2(depth)) ? [] : ['head', 'tail'])
      m.assert(
        signal(`dut.${name}_last`).eq(signal(`dut.${name}`).eq(depth - 1)),
        `The ${name} wraps at the last word`,
      );
    for (let place = 0; place < depth - 1; place++) {
      const expected = select(valid, [items[place], items[place + 1]]);
      m.assert(stored.le(place).or(word('dut.items', after(place)).eq(expected)), 'The RAM has the items in order');
    }
  };
  return { subject: passage('buffer', (m, stream) => fifo(m, 'dut', stream, { depth })), monitor, depth: depth + 3 };
}

export function forkClaim(count) {
  const branches = Array.from({ length: count }, (_, index) => `out${index}`);
  const ports = { in: inputStream(ITEM), ...Object.fromEntries(branches.map((name) => [name, outputStream(ITEM)])) };
  const subject = module({ name: 'forked', ports }, (m, io) => {
    for (const [index, stream] of fork(m, 'dut', io.in, count).entries()) connect(stream, io[branches[index]]);
  });
  const monitor: Monitor = (m, { signal }) => {
    for (const [index, branch] of branches.entries()) {
      // How many more items the branch has had than the source has let go.
      const lead = m.register(`lead${index}`, uint(4), { reset: 0 });
      lead.set(lead.add(moves(signal, branch)).sub(moves(signal, 'in')), WRAP);
      m.assert(lead.le(1), 'A branch has each item once, before the source moves on');
      m.assert(signal(`${branch}.valid`).eq(signal('in.valid').and(lead.eq(0))), 'It is offered what it has not had');
      m.assert(signal(`${branch}.data`).eq(signal('in.data')), "It is offered the source's item");
      m.assert(signal(`dut_${index}_taken`).eq(lead), 'The flag agrees with the count');
      m.cover(lead.eq(1).and(moves(signal, 'in')), 'A branch waits for another');
    }
  };
  return { subject, monitor };
}

export function joinClaim(block = join) {
  const fields = { a: ITEM, b: uint(5), c: bool };
  const inputs = Object.fromEntries(Object.entries(fields).map(([name, type]) => [name, inputStream(type)]));
  const subject = module(
    { name: 'joined', ports: { ...inputs, out: outputStream(struct(fields)) } },
    (m, { out, ...io }) => connect(block(m, 'dut', io), out),
  );
  const monitor: Monitor = (m, { signal }) => {
    for (const name of Object.keys(fields)) {
      m.assert(moves(signal, name).eq(moves(signal, 'out')), 'Each source gives an item just when one comes out');
      m.assert(
        signal('out.data')
          .field(name)
          .eq(signal(`${name}.data`)),
        "Each field is its source's item",
      );
    }
    const offered = signal('a.valid').and(signal('b.valid')).and(signal('c.valid'));
    m.assert(signal('out.valid').eq(offered), 'It offers as soon as all its sources do');
    m.cover(moves(signal, 'out'), 'An item comes out');
  };
  return { subject, monitor };
}
