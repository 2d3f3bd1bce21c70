import { addressBits, counter, fieldsOf, moves, record, type Stream } from '../../../blocks/index.js';
import { all, type Builder, bool, concat, type Signal } from '../../../hdl/index.js';
import { tally } from './parts.js';

/**
 * A ring of `blocks` blocks of `length` items, both powers of two. A block is written in order, and once it is whole it
 * is read at the `address` of each item of `order`. The result has the `item` and the order's other fields. With two
 * blocks or more, both sides move an item a clock.
 */
export function reordered(
  m: Builder,
  name: string,
  source: Stream,
  order: Stream,
  { length, blocks }: { length: number; blocks: number },
): Stream {
  const [ready, filled, emptied] = ['ready', 'filled', 'emptied'].map((label) => m.wire(`${name}_${label}`, bool));
  const valid = m.register(`${name}_valid`, bool, { reset: 0 });
  const whole = tally(m, `${name}_blocks`, blocks, filled, emptied);
  const free = valid.not().or(ready);
  source.ready.set(whole.bit(addressBits(blocks)).not());
  order.ready.set(all([whole.ne(0), free]));
  const [write, read] = [moves(source), moves(order)];
  m.when(free, () => valid.set(read));

  const tail = counter(m, `${name}_tail`, { length, enable: write });
  filled.set(write.and(tail.last));
  emptied.set(read.and(counter(m, `${name}_taken`, { length, enable: read }).last));
  const block = (label: string, enable: Signal): Signal =>
    counter(m, `${name}_${label}`, { length: blocks, enable }).value;
  const ram = m.ram(name, { type: source.data.type, depth: blocks * length, readDuringWrite: 'never' });
  const { address, ...rest } = fieldsOf(order.data);
  ram.write(concat(block('tail_block', filled), tail.value), source.data, { enable: write });
  const item = ram.read(concat(block('head_block', emptied), address), { enable: read });
  return {
    data: record({ item, ...fieldsOf(m.delay(`${name}_beside`, record(rest), { enable: read })) }),
    valid,
    ready,
  };
}
