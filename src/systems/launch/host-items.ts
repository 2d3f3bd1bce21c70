// What the host writes through a window of the control port, as items.
import { type HostWindow, wordsIn } from '../../blocks/index.js';
import { all, type Builder, concat, type Signal, type Type, type Wire } from '../../hdl/index.js';
import { itemBytesOf } from '../../ir/index.js';

/** The bits of a window's address that choose among the words of an item. */
export const wordBitsOf = (type: Type): number => Math.log2(itemBytesOf(type, 'bram') / 4);

/** The item that the host is writing. It is whole with the last word that holds any of it. */
export function hostItem(
  m: Builder,
  name: string,
  type: Type,
  { active, word, data }: Readonly<Record<'active' | 'word' | 'data', Signal>>,
): Signal {
  const earlier = Array.from({ length: wordsIn(type) - 1 }, (_, index) =>
    m.delay(`${name}_host_part${index}`, data, { enable: active.and(word.eq(index)) }),
  );
  return concat(data, ...earlier.reverse())
    .bits(type.width - 1, 0)
    .as(type);
}

/** Loads one of a kernel's `tables`. Its RAM has no port to spare for reading back, so the window reads as zero. */
export function loadTable(
  m: Builder,
  name: string,
  { address, write, data, result }: HostWindow,
  port: Readonly<Record<'write' | 'address' | 'data', Wire>>,
): void {
  m.section(`The table ${name}`);
  const { type } = port.data;
  const wordBits = wordBitsOf(type);
  const word = address.bits(wordBits - 1, 0);
  port.data.set(m.delay(`${name}_item`, hostItem(m, name, type, { active: write, word, data })));
  port.address.set(m.delay(`${name}_index`, address.shr(wordBits)));
  port.write.set(m.delay(`${name}_loads`, all([write, word.eq(wordsIn(type) - 1)]), { reset: 0 }));
  result.set(0);
}
