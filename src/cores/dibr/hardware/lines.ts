// The cache's data, and its dirty masks.

import { addressBits, times, wordOf } from '../../../blocks/index.js';
import { type Builder, bool, constant, mux, pack, type Signal, uint, vector } from '../../../hdl/index.js';
import { cacheWords, type DibrPlan } from '../plan.js';
import { warpedType } from './parts.js';

/** What happens to the RAMs in a cycle. Each of the first two takes effect in the next. */
export interface LineAccesses {
  /** Stores a pixel at `place`: its line, row and column. */
  readonly store: { readonly enable: Signal; readonly place: Signal; readonly item: Signal };
  /** Reads a bus word's pixels, and marks them clean. */
  readonly take: { readonly enable: Signal; readonly word: Signal };
  /** Marks them clean, whatever the RAMs held. */
  readonly wipe: { readonly enable: Signal; readonly word: Signal };
}

/**
 * Gives the pixels last taken, with a bit for each that is dirty. Storing and taking both change the mask in the same
 * cycle, and a block RAM has one write port. So each has a RAM of its own, and a pixel is dirty where the two differ.
 */
export function cacheLines(
  m: Builder,
  plan: DibrPlan,
  { store, take, wipe }: LineAccesses,
): { items: Signal[]; dirty: Signal } {
  const { wordPixels } = plan;
  const options = { depth: cacheWords(plan), readDuringWrite: 'never' } as const;
  const data = m.ram('cache_data', { ...options, type: vector(warpedType(plan), wordPixels) });
  const [set, cleared] = ['dirty_set', 'dirty_cleared'].map((name) =>
    m.ram(name, { ...options, type: uint(wordPixels) }),
  );
  const low = addressBits(wordPixels);
  const rowOf = (place: Signal): Signal => place.bits(place.type.width - 1, low);
  const wiped = wipe.word.bits(addressBits(options.depth) - 1, 0);

  const storing = m.delay('storing', store.enable, { reset: 0 });
  const word = m.delay('stored_word', rowOf(store.place));
  const mask = m.delay('stored_mask', wordOf(times(wordPixels, (pixel) => store.place.bits(low - 1, 0).eq(pixel))));
  const item = m.delay('stored_item', store.item);
  const copies = times(wordPixels, () => item);
  data.write(word, pack(vector(warpedType(plan), wordPixels), copies), { enable: storing, mask });
  const flipped = cleared.read(rowOf(store.place), { enable: store.enable }).not();
  set.write(mux(wipe.enable, wiped, word), mux(wipe.enable, 0, flipped), {
    enable: storing.or(wipe.enable),
    mask: mux(wipe.enable, constant(2 ** wordPixels - 1, uint(wordPixels)), mask),
  });

  const [wasSet, wasCleared] = [set, cleared].map((ram) => ram.read(take.word, { enable: take.enable }));
  const taken = m.delay('taken', take.enable.to(bool), { reset: 0 });
  cleared.write(mux(wipe.enable, wiped, m.delay('taken_word', take.word)), mux(wipe.enable, 0, wasSet), {
    enable: taken.or(wipe.enable),
  });
  return { items: data.read(take.word, { enable: take.enable }).elements(), dirty: wasSet.xor(wasCleared) };
}
