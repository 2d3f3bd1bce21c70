// The paper's core: a compute unit, with its stream objects, memories and control around it.
import {
  axiLiteSlave,
  axiMaster,
  connect,
  counter,
  gearbox,
  keyed,
  mapStream,
  type RegisterFile,
  registerFile,
  registerSlice,
  type Sink,
  type Stream,
  tieOff,
  times,
} from '../../blocks/index.js';
import {
  all,
  type Builder,
  bool,
  constant,
  itemsIn,
  type Module,
  module,
  mux,
  type Signal,
  uint,
  type VectorType,
  vector,
  type Wire,
} from '../../hdl/index.js';
import type { ComputeUnit } from '../../ir/index.js';
import { BlockRam, type Tenant } from './block-ram.js';
import { type Cadence, gatesOf } from './cadence.js';
import { appendExternal, type Channel, readExternal, writeExternal } from './external.js';
import { loadTable } from './host-items.js';
import { type Access, addressRegister, isExternal, type Layout, spareOf } from './layout.js';
import { shapeOf } from './outputs.js';
import { packKept } from './packing.js';
import { countPasses, type Passes } from './passes.js';
import { countRegister, type LaunchPlan, type PlannedMemory } from './plan.js';

/** The ports of a compute unit, which have no static type. */
interface UnitPorts {
  readonly inputs: Readonly<Record<string, Sink>>;
  readonly outputs: Readonly<Record<string, Stream>>;
  readonly scalars: Readonly<Record<string, Wire>>;
  readonly tables?: Readonly<Record<string, Readonly<Record<'write' | 'address' | 'data', Wire>>>>;
}

interface Context {
  readonly m: Builder;
  readonly plan: LaunchPlan;
  readonly layout: Layout;
  readonly file: RegisterFile;
  readonly passes: Passes;
}

/** A swapped pair shares its RAMs, and one bit says which has which half. The host's windows follow that bit. */
function blockRams({ m, plan, layout, file, passes }: Context): Map<PlannedMemory, BlockRam> {
  const flipped = m.register('flipped', bool, { reset: 0, enable: passes.again });
  flipped.set(flipped.not());
  const rams = new Map<PlannedMemory, BlockRam>();
  for (const memory of plan.memories) {
    if (memory.location !== 'bram' || rams.has(memory)) continue;
    const swap = plan.swaps.find(({ source, target }) => source === memory || target === memory);
    const members = swap ? [swap.source, swap.target] : [memory];
    const halves = swap ? [flipped, flipped.not()] : [constant(0, uint(0))];
    const tenants = members.map(
      (each, index): Tenant => ({ memory: each, window: file.windows[each.name], half: halves[index] }),
    );
    const groups = [...layout.reads, ...layout.writes]
      .filter((access) => members.includes(access.memory))
      .map(({ group }) => group);
    const ram = new BlockRam(m, tenants, Math.max(...groups), { go: passes.go, busy: file.busy });
    for (const member of members) rams.set(member, ram);
  }
  return rams;
}

/** In a swap, passes write the target and a spare in turn, such that the last writes the target. */
function baseAddresses({ m, plan, file, passes }: Context): (memory: PlannedMemory) => Signal {
  const given = (name: string): Signal => file.settings[addressRegister(name)];
  const moving = new Map<PlannedMemory, Signal>();
  for (const { source, target } of plan.swaps.filter((swap) => swap.source.location === 'external')) {
    const hold = (memory: PlannedMemory, address: Signal): Signal => {
      const base = m.delay(`${memory.name}_base`, address, { enable: passes.go });
      moving.set(memory, base);
      return base;
    };
    const written = hold(target, mux(passes.odd, given(target.name), given(spareOf(target.name))));
    hold(source, mux(passes.again, written, given(source.name)));
  }
  return (memory) => moving.get(memory) ?? given(memory.name);
}

/** Takes all of a stream that goes to no memory. The result is 1 once this pass has given its `transfers`. */
function awaitStream({ m, passes }: Context, name: string, { valid, ready }: Stream, transfers: number): Signal {
  ready.set(1);
  const ends = transfers > 1 ? valid.and(counter(m, `${name}_seen`, { length: transfers, enable: valid }).last) : valid;
  const given = m.register(`${name}_given`, bool);
  given.set(ends.or(given.and(passes.go.eq(0))));
  return given;
}

/** Keeps a reduction for the host. */
function keepResult({ m, file }: Context, name: string, { data, valid }: Stream): void {
  const { type } = file.results[name];
  const item = data.asUnsigned().bits(type.width - 1, 0);
  file.results[name].set(m.delay(`${name}_kept`, item, { enable: valid, reset: 0 }).as(type));
}

/** Stores an output in a block RAM or through a channel. The result is 1 once this pass has been stored. */
function storeStream(context: Context, access: Access, source: Stream, place: BlockRam | Channel): Signal {
  const { m, file, passes } = context;
  const { port, memory, lanes, group, items, masked } = access;
  m.section(`Stream object: ${port} to ${memory.name}`);
  const item = masked ? uint(memory.type.width + 1) : memory.type;
  const transfers = mapStream(source, (data) => data.as<VectorType>(vector(item, lanes)));
  // Without slack, taking a transfer apart would stop the whole pipeline.
  const held = group < lanes ? registerSlice(m, `${port}_held`, transfers) : transfers;
  const groups = gearbox(m, `${port}_scatter`, held, { lanes: group, items });
  if (!masked) return place instanceof BlockRam ? place.write(access, groups) : writeExternal(place, access, groups);
  const packing = packKept(m, access, groups, passes.go);
  file.results[countRegister(port)].set(packing.total);
  file.fail(packing.overflows);
  if (!(place instanceof BlockRam)) return appendExternal(place, access, packing);
  place.append(access, packing.packets);
  return packing.busy.not();
}

/** The nth stream that reads external memory shares the AXI4 master `memN` with the nth that writes it. */
export function launchModule(plan: LaunchPlan, layout: Layout, unit: ComputeUnit, cadence?: Cadence): Module {
  const [reads, writes] = [layout.reads, layout.writes].map((side) => side.filter(isExternal));
  const { dataBits, addressBits } = layout.bus;
  const names = times(Math.max(reads.length, writes.length), (index) => `mem${index}`);
  const masters = keyed(names, () => axiMaster({ dataBits, addressBits }));
  return module({ name: plan.name, ports: Object.assign({ control: axiLiteSlave(layout.map) }, masters) }, (m, io) => {
    const gates = cadence && gatesOf(m, io.control, cadence);
    const file = registerFile(m, gates?.control ?? io.control, layout.map);
    const passes = countPasses(m, file, plan.passes);
    const context = { m, plan, layout, file, passes };
    const rams = blockRams(context);
    const baseOf = baseAddresses(context);
    const buses = names.map((name) => io[name]);
    for (const bus of buses.slice(reads.length)) tieOff(bus, 'read');
    for (const bus of buses.slice(writes.length)) tieOff(bus, 'write');
    const channel = (side: readonly Access[], access: Access): Channel => ({
      m,
      bus: buses[side.indexOf(access)],
      limits: { burst: layout.bus.burst, outstanding: layout.bus.outstanding },
      base: baseOf(access.memory),
      go: passes.go,
      fail: file.fail,
    });

    const compute = m.instance('compute', unit.module) as object as UnitPorts;
    for (const [name, wire] of Object.entries(compute.scalars)) wire.set(file.settings[name]);
    for (const [name, port] of Object.entries(compute.tables ?? {})) loadTable(m, name, file.windows[name], port);
    for (const access of layout.reads) {
      const { port, memory, lanes, items } = access;
      m.section(`Stream object: ${port} from ${memory.name}`);
      const groups = rams.get(memory)?.read(access) ?? readExternal(channel(reads, access), access);
      const transfers = gearbox(m, `${port}_gather`, groups, { lanes, items });
      const sink = compute.inputs[port];
      connect({ ...transfers, data: transfers.data.as(sink.data.type) }, sink);
    }
    const stored = layout.writes.map((access) =>
      storeStream(context, access, compute.outputs[access.port], rams.get(access.memory) ?? channel(writes, access)),
    );
    m.section('Results, and the rest of the memories');
    const others = unit.network.outputs.filter(({ port }) => layout.writes.every((access) => access.port !== port));
    const given = others.map(({ port, channel: carried }) => {
      if (plan.reductions.includes(port)) keepResult(context, port, compute.outputs[port]);
      const items = itemsIn(shapeOf(unit.network, carried, plan.shape) ?? []);
      return awaitStream(context, port, compute.outputs[port], Math.ceil(items / carried.traffic.lanes));
    });
    passes.stored.set(all([...stored, ...given, ...(gates ? [gates.mayEnd(passes.go, passes.final)] : [])]));
    for (const ram of new Set(rams.values())) ram.finish();
  });
}
