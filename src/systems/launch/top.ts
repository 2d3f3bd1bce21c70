// The paper's core: a compute unit, with its stream objects, memories and control around it.
import {
  axiLiteSlave,
  axiMaster,
  connect,
  gearbox,
  type InputStream,
  keyed,
  mapStream,
  type OutputStream,
  type RegisterFile,
  registerFile,
  registerSlice,
  type Stream,
  tieOff,
  times,
} from '../../blocks/index.js';
import {
  all,
  type Builder,
  bool,
  constant,
  type Module,
  module,
  mux,
  type PortGroup,
  type PortSpec,
  type Signal,
  uint,
  type VectorType,
  vector,
} from '../../hdl/index.js';
import { BlockRam, type Tenant } from './block-ram.js';
import { type Channel, readExternal, writeExternal } from './external.js';
import { type Access, addressRegister, isExternal, type Layout, spareOf } from './layout.js';
import { countPasses, type Passes } from './passes.js';
import { stepsIn } from './pattern.js';
import type { LaunchPlan, PlannedMemory } from './plan.js';

/** The ports of a kernel's module. */
type KernelPorts = {
  readonly inputs: PortGroup<Record<string, InputStream>>;
  readonly outputs: PortGroup<Record<string, OutputStream>>;
  readonly scalars: PortGroup<Record<string, PortSpec<'input'>>>;
};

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

/** Keeps a reduction for the host. The result is 1 once this pass has given it. */
function keepResult({ m, file, passes }: Context, name: string, { data, valid, ready }: Stream): Signal {
  ready.set(1);
  file.results[name].set(m.delay(`${name}_kept`, data.asUnsigned(), { enable: valid, reset: 0 }).as(data.type));
  const given = m.register(`${name}_given`, bool);
  given.set(valid.or(given.and(passes.go.eq(0))));
  return given;
}

/** The nth stream that reads external memory shares the AXI4 master `memN` with the nth that writes it. */
export function launchModule(plan: LaunchPlan, layout: Layout, kernel: Module): Module {
  const [reads, writes] = [layout.reads, layout.writes].map((side) => side.filter(isExternal));
  const { dataBits, addressBits } = layout.bus;
  const names = times(Math.max(reads.length, writes.length), (index) => `mem${index}`);
  const masters = keyed(names, () => axiMaster({ dataBits, addressBits }));
  return module({ name: plan.name, ports: Object.assign({ control: axiLiteSlave(layout.map) }, masters) }, (m, io) => {
    const file = registerFile(m, io.control, layout.map);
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

    const compute = m.instance('compute', kernel as Module<KernelPorts>);
    for (const [name, wire] of Object.entries(compute.scalars)) wire.set(file.settings[name]);
    for (const access of layout.reads) {
      const { port, memory, lanes, pattern } = access;
      m.section(`Stream object: ${port} from ${memory.name}`);
      const groups = rams.get(memory)?.read(access) ?? readExternal(channel(reads, access), access);
      const transfers = gearbox(m, `${port}_gather`, groups, { lanes, items: stepsIn(pattern) });
      const sink = compute.inputs[port];
      connect({ ...transfers, data: transfers.data.as(sink.data.type) }, sink);
    }
    const stored = layout.writes.map((access) => {
      const { port, memory, lanes, group, pattern } = access;
      m.section(`Stream object: ${port} to ${memory.name}`);
      const transfers = mapStream(compute.outputs[port], (items) => items.as<VectorType>(vector(memory.type, lanes)));
      // Without slack, taking a transfer apart would stop the whole pipeline.
      const held = group < lanes ? registerSlice(m, `${port}_held`, transfers) : transfers;
      const groups = gearbox(m, `${port}_scatter`, held, { lanes: group, items: stepsIn(pattern) });
      return rams.get(memory)?.write(access, groups) ?? writeExternal(channel(writes, access), access, groups);
    });
    m.section('Results, and the rest of the memories');
    passes.stored.set(
      all([...stored, ...plan.results.map((name) => keepResult(context, name, compute.outputs[name]))]),
    );
    for (const ram of new Set(rams.values())) ram.finish();
  });
}
