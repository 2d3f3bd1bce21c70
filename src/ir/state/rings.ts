// The memories that a pipeline only reads: rings of stored frames, and the host's tables.
import { counter, moves, type Stream } from '../../blocks/index.js';
import { all, type Builder, bitsToIndex, constant, mux, type Ram, type Signal, uint } from '../../hdl/index.js';
import type { Kernel } from '../language/kernel.js';
import { type Port, type Surroundings, semaphore } from './port.js';

/** A queue of frames, of which the oldest can be read in any order. */
export interface Ring {
  readonly store: NonNullable<Kernel['stores']>[string];
  readonly lanes: number;
  /** The transfers in a frame, and those that it holds. */
  readonly size: number;
  readonly depth: number;
}

/** Where in a ring the frame that items now enter with starts, and whether that is the one before the first. */
export function ringPosition(
  m: Builder,
  name: string,
  { size, depth }: Ring,
  endsFrame: Signal,
): Record<'base' | 'blank', Signal> {
  const base = m.register(`${name}_base`, uint(bitsToIndex(depth)), { reset: 0, enable: endsFrame });
  // Worked out a frame early, so that only a choice is left for the cycle in which a frame ends.
  const next = m.register(`${name}_next`, uint(bitsToIndex(depth)), { reset: size, enable: endsFrame });
  base.set(next);
  next.set(next.add(mux(next.lt(depth - size), size, size - depth)), { overflow: 'wrap' });
  return { base, blank: m.delay(`${name}_is_blank`, constant(0, uint(1)), { enable: endsFrame, reset: 1 }) };
}

/** Gives each read its word: a cycle later, or at once if it has no latency. */
function connectReads(ram: Ram, reads: readonly Port[], { fires }: Surroundings): void {
  for (const { args, stage, latency, result } of reads)
    result?.set(latency > 0 ? ram.read(args[0], { enable: fires(stage) }) : ram.readNow(args[0]));
}

/** Fills a ring from its stream. Gives a signal that is 1 while it has the frame that the next items need. */
export function connectRing(
  name: string,
  { store, size, depth }: Ring,
  reads: readonly Port[],
  around: Surroundings,
): Signal {
  const { m, io, endsFrame, done } = around;
  const source = io.stores?.[name] as Stream;
  const { width } = source.data.type;
  const push = moves(source).named(`${name}_push`);
  // The frame before the first is never read, but has its place like any other.
  const ahead = store.previous ? size : 0;
  const ram = m.ram(name, { type: uint(width), depth, readDuringWrite: 'never', unchecked: true });
  ram.write(
    counter(m, `${name}_tail`, { length: depth, enable: push, start: ahead }).value,
    source.data.bits(width - 1, 0),
    { enable: push },
  );
  connectReads(ram, reads, around);

  const used = m.register(`${name}_used`, uint(bitsToIndex(depth + 1)), { reset: ahead });
  m.when(push.or(done), () => used.set(used.add(mux(done, mux(push, 1 - size, -size), 1)), { overflow: 'wrap' }));
  source.ready.set(m.delay(`${name}_has_room`, used.lt(depth - 1), { reset: Number(ahead < depth - 1) }));
  const completes = push.and(counter(m, `${name}_position`, { length: size, enable: push }).last);
  return semaphore(
    m,
    `${name}_is_whole`,
    { initial: Number(store.previous), most: Math.floor(depth / size) },
    completes,
    endsFrame,
  );
}

/** A RAM that the host writes. */
export function connectHostTable(name: string, depth: number, reads: readonly Port[], around: Surroundings): void {
  const { tables = {} } = around.io;
  const { write, address, data } = tables[name];
  const { width } = data.type;
  const ram = around.m.ram(name, { type: uint(width), depth, readDuringWrite: 'never', unchecked: true });
  ram.write(address, data.bits(width - 1, 0), { enable: all([write, address.lt(depth)]) });
  connectReads(ram, reads, around);
}
