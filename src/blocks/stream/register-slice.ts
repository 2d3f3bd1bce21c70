import { type Builder, bool, type Module, module, mux, type Signal, type Type } from '../../hdl/index.js';
import { checkStreamBlock } from '../arguments.js';
import { connect, type InputStream, inputStream, type OutputStream, outputStream, type Stream } from './stream.js';

export type Passage<T extends Type> = Module<{ readonly in: InputStream<T>; readonly out: OutputStream<T> }>;

/** Sends a stream through an instance of a module with the streams `in` and `out`. */
export function through<T extends Type>(m: Builder, name: string, passage: Passage<T>, source: Stream<T>): Stream<T> {
  const io = m.instance(name, passage as Passage<Type>);
  connect(source as Stream, io.in);
  return io.out as Stream as Stream<T>;
}

/**
 * Cuts every combinational path of a stream: `data`, `valid` and `ready` all come from registers. It holds two
 * items, takes one a clock, and has a latency of 1.
 *
 * @param m - The module's builder.
 * @param name - The instance's name.
 * @param source - The stream to register.
 */
export function registerSlice<T extends Type>(m: Builder, name: string, source: Stream<T>, ...surplus: []): Stream<T> {
  checkStreamBlock(m, name, source, surplus, 'registerSlice(m, name, stream)');
  const type: Type = source.data.type;
  const ports = { in: inputStream(type), out: outputStream(type) };
  const slice = module({ name: 'register_slice', ports }, (m, io) => {
    const valid = m.register('valid', bool, { reset: 0 });
    const ready = m.register('ready', bool, { reset: 1 });
    const free = valid.not().or(io.out.ready);
    // The item that arrives in the cycle before `ready` can fall.
    const spare: Signal = m.delay('spare', io.in.data, { enable: ready });
    const offered = io.in.valid.or(ready.not());
    m.when(free, () => valid.set(offered));
    ready.set(free.or(offered.not()));
    io.in.ready.set(ready);
    io.out.valid.set(valid);
    io.out.data.set(m.delay('data', mux(ready, io.in.data, spare), { enable: free }));
  });
  return through(m, name, slice as Passage<T>, source);
}
