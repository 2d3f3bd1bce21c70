import { type Builder, bool, type Type } from '../../hdl/index.js';
import { checkStreamBlock } from '../arguments.js';
import type { Stream } from './stream.js';

/**
 * One register for `data` and `valid`, with a latency of 1. It is half a `registerSlice`: `ready` passes through.
 *
 * @param m - The module's builder.
 * @param name - The start of the names of its wires and registers.
 * @param source - The stream to register.
 */
export function stage<T extends Type>(m: Builder, name: string, source: Stream<T>, ...surplus: []): Stream<T> {
  checkStreamBlock(m, name, source, surplus, 'stage(m, name, stream)');
  const ready = m.wire(`${name}_ready`, bool);
  const valid = m.register(`${name}_valid`, bool, { reset: 0 });
  const free = valid.not().or(ready);
  m.when(free, () => valid.set(source.valid));
  source.ready.set(free);
  return { data: m.delay(`${name}_data`, source.data, { enable: free }), valid, ready };
}
