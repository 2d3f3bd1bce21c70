// The table of states, and the first-fit allocator that reads it.

import { type Drivers, drive, type Outside, valueType, WRAP } from '../../../blocks/index.js';
import { type Builder, bool, constant, input, module, mux, output, type Signal, uint } from '../../../hdl/index.js';
import { HEADER } from '../encoding.js';
import type { Engine } from '../parameters.js';
import { extentOf, type Types, typesOf } from './types.js';

export const tablePorts = (types: Types) => ({
  /** The slot to look up. Its entry comes a cycle later, except during a search. */
  lookup: input(uint(HEADER.other)),
  /** 1 for a cycle, to find room for so many `qubits`, in the `half` that is given if it has any. */
  search: input(bool),
  qubits: input(types.qubits),
  half: input(bool),
  /** Gives `slot` the room that was found, which frees the room that it had. */
  store: input(bool),
  slot: input(types.slot),
  free: input(bool),
  freed: input(types.slot),
  clear: input(bool),
  present: output(bool),
  entry: output(types.entry),
  /** One of these two is 1 for a cycle at the end of a search. `address` then holds until the next. */
  found: output(bool),
  failed: output(bool),
  address: output(types.address),
});

/** A block is aligned to its size, so two overlap if their addresses agree above the extent of either. */
export function stateTable(m: Builder, engine: Engine, inputs: Drivers<typeof tablePorts>): Outside<typeof tablePorts> {
  const { maxStates, addressBits, laneBits, granule } = engine;
  const types = typesOf(engine);
  const table = module({ name: 'state_table', ports: tablePorts(types) }, (m, io) => {
    const slots = 2 ** types.slot.width;
    const searching = m.register('searching', bool, { reset: 0 });
    const scanned = m.register('scanned', types.slot);
    scanned.set(mux(searching.and(scanned.ne(maxStates - 1)), scanned.add(1), 0), WRAP);
    const slot = mux(searching, scanned, io.lookup.to(types.slot, WRAP));

    const used = m.register('used', uint(maxStates), { reset: 0 });
    const bitIf = (condition: Signal, index: Signal): Signal =>
      mux(condition, constant(1).shl(index), 0).to(used.type, WRAP);
    used.set(mux(io.clear, 0, used.and(bitIf(io.free, io.freed).not()).or(bitIf(io.store, io.slot))));
    const entries = m.ram('entries', { type: types.entry, depth: slots, readDuringWrite: 'never' });
    entries.write(io.slot, { address: io.address, qubits: io.qubits }, { enable: io.store });
    io.entry.set(entries.read(slot, { enable: io.store.not() }));
    io.present.set(m.delay('is_present', used.bit(slot).and(searching.or(io.lookup.lt(maxStates)))));

    m.section('The search goes round the table until it has passed every entry without a collision');
    const blockOf = (qubits: Signal): Signal => extentOf(qubits, engine).or(granule - 1);
    // Addresses are counted from the preferred half.
    const turned = (address: Signal): Signal => address.xor(io.half.shl(addressBits - 1));
    const otherAddress = m.delay('other_address', turned(io.entry.field('address')));
    const otherExtent = m.delay('other_extent', blockOf(io.entry.field('qubits')).or(blockOf(io.qubits)));
    const fetched = m.delay('fetched', searching, { reset: 0 });
    const compares = m.delay('compares', fetched.and(searching), { reset: 0 }).and(searching);
    const candidate = m.register('candidate', uint(addressBits + 1));
    const passed = m.register('passed', valueType(maxStates));
    const apart = candidate.xor(otherAddress).and(otherExtent.to(candidate.type).not()).ne(0);
    m.when(compares, () => {
      m.when(m.delay('other_present', io.present).and(apart.not()), () => {
        candidate.set(candidate.or(otherExtent).add(1), WRAP);
        passed.set(1);
      }).otherwise(() => passed.set(passed.add(1), WRAP));
    });

    const fails = candidate.bit(addressBits).or(io.qubits.ge(addressBits + laneBits));
    const ends = searching.and(passed.eq(maxStates));
    m.when(ends, () => searching.set(0));
    m.when(io.search, () => {
      searching.set(1);
      candidate.set(0);
      passed.set(0);
    });
    io.found.set(ends.and(fails.not()));
    io.failed.set(ends.and(fails));
    io.address.set(m.delay('block', turned(candidate.bits(addressBits - 1, 0)), { enable: searching }));
  });
  return drive(m.instance('table', table), inputs);
}
