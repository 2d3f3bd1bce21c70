import {
  connect,
  drive,
  inputStream,
  outputStream,
  pipelineRegisters,
  type Stream,
  times,
} from '../../../blocks/index.js';
import { any, type Builder, input, module, mux, pack, type Signal, sum, uint } from '../../../hdl/index.js';
import type { Engine } from '../parameters.js';
import { crossbar, slotsFrom } from './crossbar.js';
import { lowOnes, typesOf } from './types.js';

/**
 * Squeezes out the empty lanes at a word a clock, and keeps the elements' order. A result of fewer `qubits` than fill
 * a word is padded with zeros. The latency is 1, or 0 with one lane.
 */
export function compact(m: Builder, engine: Engine, inputs: { words: Stream; qubits: Signal }): Stream {
  const { lanes, laneBits } = engine;
  const types = typesOf(engine);
  const ports = { words: inputStream(types.word), qubits: input(types.qubits), full: outputStream(types.elements) };
  const compactor = module({ name: 'compactor', ports }, (m, io) => {
    const elements = io.words.data.field('elements');
    const chosen = times(lanes, (lane) => io.words.valid.and(io.words.data.field('present').bit(lane)));
    if (lanes === 1) return connect({ data: elements, valid: chosen[0], ready: io.words.ready }, io.full);

    const enable = io.full.ready;
    const stages = pipelineRegisters(m, enable);
    io.words.ready.set(enable);
    const fill = m.register('fill', uint(laneBits), { reset: 0, enable });
    const most = m.delay('most', lowOnes(io.qubits, laneBits));
    const total = sum([fill, ...chosen]);
    fill.set(total.and(most));
    io.full.valid.set(stages.flag('completes', any(chosen).and(total.gt(most))));

    const start = stages.later('start', fill);
    const word = crossbar(stages, elements, chosen, slotsFrom(fill, chosen)).map(({ present, element }, slot) => {
      const bits = element.as(uint(element.type.width));
      const kept = m.delay(`kept${slot}`, bits, { enable: enable.and(present) });
      return mux(start.gt(slot), kept, mux(present, bits, 0)).as(types.element);
    });
    io.full.data.set(pack(types.elements, word));
  });
  return drive(m.instance('compactor', compactor), inputs).full;
}
