// Elements to and from the host, as three words each: the label, the real part and the imaginary part.
import { activity, counter, fieldsOf, moves, type Stream, stage, times } from '../../../blocks/index.js';
import { type Builder, bool, mux, pack, type Signal, select, uint } from '../../../hdl/index.js';
import { LAST_BIT } from '../encoding.js';
import type { Engine } from '../parameters.js';
import { HOST_REAL, narrow, typesOf } from './types.js';

/** Takes the elements of a `set`, from `start` to the one that is marked. With `discards`, it gives none of them. */
export function load(
  m: Builder,
  engine: Engine,
  words: Stream,
  start: Signal,
  discards: Signal,
): { words: Stream; busy: Signal } {
  const types = typesOf(engine);
  const loading = activity(m, 'loading', start);
  const valid = m.register('loaded_valid', bool, { reset: 0 });
  const ready = m.wire('loaded_ready', bool);
  words.ready.set(loading.active.and(valid.not().or(ready)));
  const taken = moves(words);
  const part = counter(m, 'loaded_part', { length: 3, enable: taken });
  const first = { enable: taken.and(part.at(0)) };
  const label = m.delay('loaded_label', words.data.bits(engine.maxQubits - 1, 0), first);
  loading.until(taken.and(part.last).and(m.delay('loaded_last', words.data.bit(LAST_BIT), first)));
  const im = m.delay('loaded_im', narrow(words.data.as(HOST_REAL), types.real, engine), { enable: taken });
  const re = m.delay('loaded_re', im, { enable: taken });
  valid.set(mux(taken, part.last.and(discards.not()), valid.and(ready.not())));
  const data = pack(types.word, {
    elements: times(engine.lanes, () => ({ label, amplitude: { re, im } })),
    present: 1,
  });
  return { words: { data, valid, ready }, busy: loading.active };
}

/** The elements of words, one at a time, with a latency of 1. */
export function oneByOne(m: Builder, { lanes }: Engine, words: Stream): Stream {
  const { elements, present } = fieldsOf(words.data);
  if (lanes === 1) return stage(m, 'element', { ...words, data: elements.get(0) });
  const ready = m.wire('lane_ready', bool);
  const lane = m.register('lane', uint(Math.log2(lanes)), { reset: 0, enable: words.valid.and(ready) });
  const last = present.bit(lane.add(1)).not();
  lane.set(mux(last, 0, lane.add(1)), { overflow: 'wrap' });
  words.ready.set(ready.and(last));
  return stage(m, 'element', { data: elements.get(lane), valid: words.valid, ready });
}

/** Each element as its three words. */
export function spellOut(m: Builder, elements: Stream): Stream {
  const ready = m.wire('spelt_ready', bool);
  const part = counter(m, 'spelt_part', { length: 3, enable: elements.valid.and(ready) });
  elements.ready.set(ready.and(part.last));
  const parts = ['re', 'im'].map((name) => elements.data.field('amplitude').field(name).to(HOST_REAL).as(uint(32)));
  return {
    data: select(part.value, [elements.data.field('label').to(uint(32)), ...parts]),
    valid: elements.valid,
    ready,
  };
}
