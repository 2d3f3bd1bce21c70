// Putting each coefficient into its element's ring.
import { counter, WRAP } from '../../blocks/index.js';
import { type Builder, concat, mux, type Signal, uint } from '../../hdl/index.js';
import type { Sizes } from './parameters.js';
import type { ByMode } from './words.js';

/** A transfer that carries part of a word, or all of it. */
export interface Arrival {
  readonly data: Signal;
  readonly moves: Signal;
}

/** The word that a transfer completes. A switchable design takes discrete labels one by one, and 0 means absent. */
export function completedWord(
  m: Builder,
  name: string,
  sizes: Sizes,
  byMode: ByMode,
  { data, moves }: Arrival,
): Signal {
  const raw = data.as(uint(data.type.width));
  if (sizes.mode !== 'switchable') return raw;
  const earlier = m.register(name, uint(sizes.labels - 1), { enable: moves });
  const gathered = concat(raw.ne(0), earlier);
  earlier.set(gathered.shr(1));
  return byMode(gathered, raw);
}

export interface Loading {
  readonly word: Signal;
  /** 1 when `word` is for this element. */
  into(row: number, place: number): Signal;
  /** The word that is arriving is the table's last. */
  readonly ends: Signal;
}

/**
 * The table comes as a matrix, with a line for each object i and label t. A line gives one word to each element of
 * row t: word s goes to element (i × stride - s - 1) mod length, which is where the support for i meets estimate s.
 */
export function coefficientLoading(
  m: Builder,
  { objects, labels, pairs }: Sizes,
  byMode: ByMode,
  { word, arrives, endsLine }: Record<'word' | 'arrives' | 'endsLine', Signal>,
): Loading {
  const row = counter(m, 'table_label', { length: labels, enable: arrives.and(endsLine) });
  const endsObject = endsLine.and(row.last);
  const object = counter(m, 'table_object', { length: objects, enable: arrives.and(endsObject) });
  const ends = endsObject.and(object.last);

  const stride = byMode(1, labels);
  const lastPlace = byMode(objects - 1, pairs - 1);
  const cursor = m.register('table_cursor', uint(lastPlace.type.width), { reset: 0, enable: arrives });
  const place = mux(cursor.eq(0), lastPlace, cursor.sub(1)).to(cursor.type, WRAP);
  cursor.set(mux(ends, 0, mux(endsObject, place.add(stride), place)), WRAP);

  const [atRow, atPlace] = [m.delay('load_row', row.value), m.delay('load_place', place)];
  const loads = m.delay('loads', arrives, { reset: 0 });
  return {
    word: m.delay('load_word', word),
    into: (label, index) => loads.and(atRow.eq(label)).and(atPlace.eq(index)),
    ends,
  };
}
