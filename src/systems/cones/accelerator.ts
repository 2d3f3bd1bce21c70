// The whole cone accelerator: a control port, AXI4 masters, and the units between them.
import {
  type AxiBus,
  axiLiteSlave,
  axiMaster,
  keyed,
  registerFile,
  registerMap,
  tieOff,
  times,
} from '../../blocks/index.js';
import {
  all,
  any,
  type Builder,
  constant,
  type Design,
  module,
  mux,
  type Signal,
  type Timing,
  uint,
  type Workload,
} from '../../hdl/index.js';
import type { MemoryDescription } from '../../ir/index.js';
import { checkCompileOptions, compile, Target } from '../../ir/index.js';
import { designError } from '../../support/index.js';
import { type Latencies, runCycles, runTraffic } from './cycles.js';
import { buildCones, buildStart } from './hardware/cones.js';
import { buildController, type Pass } from './hardware/controller.js';
import { buildEngine, type EngineParts } from './hardware/engine.js';
import { buildLoader } from './hardware/loader.js';
import { ADDRESS_BITS, patchOf, type Transfer } from './hardware/rows.js';
import { buildStorer } from './hardware/storer.js';
import { layOut } from './layout.js';
import { type Loop, runLoop } from './loop.js';
import type { LoopOptions } from './options.js';
import type { TilePlan } from './plan.js';
import { isState, type Plane, type Planes } from './planes.js';

const ITERATION_BITS = 24;
/** Counting from 0, even passes write the first and odd passes the second. Each reads what the last wrote. */
const STATE_FRAMES = ['state0', 'state1'];

const addressOf = (memory: string): string => `${memory}_address`;

function memoriesOf({ loop }: TilePlan, { reads, writes, busBits }: Planes): MemoryDescription[] {
  // Bursts end at multiples of their size, so the cycles depend on where a frame starts.
  const alignment = (Math.max(...[...reads, ...writes].map(({ burst }) => burst)) * busBits) / 8;
  const describe = (name: string, { type }: Plane, direction: MemoryDescription['direction']): MemoryDescription => ({
    name,
    type,
    shape: loop.shape,
    direction,
    address: addressOf(name),
    alignment,
  });
  return [
    ...reads.flatMap((plane) => (isState(plane) ? [] : describe(plane.name, plane, 'input'))),
    ...writes.flatMap((plane) =>
      isState(plane)
        ? STATE_FRAMES.map((name) => describe(name, plane, 'scratch'))
        : describe(plane.name, plane, 'output'),
    ),
  ];
}

function isUsed({ passes }: Plane, { first, last }: Pass): Signal {
  return { all: constant(1), first, 'not-first': first.eq(0), last, 'not-last': last.eq(0) }[passes];
}

type Datapaths = Pick<EngineParts, 'plan' | 'cones' | 'start'>;

function buildUnits(
  m: Builder,
  datapaths: Datapaths,
  { reads, writes }: Planes,
  host: ReturnType<typeof registerFile>,
  buses: readonly AxiBus[],
): void {
  const { plan } = datapaths;
  const { settings } = host;
  const iterations = plan.runTimeIterations ? settings.iterations : constant(plan.loop.iterations);
  const { load, compute, store, half, pass, ...controller } = buildController(m, plan, host.start, iterations);
  const transfer = (name: string, plane: Plane, go: Signal, reading: boolean): Omit<Transfer, 'patch'> => {
    const [even, odd] = (reading ? STATE_FRAMES.toReversed() : STATE_FRAMES).map((each) => settings[addressOf(each)]);
    return {
      name: `${name}_${plane.name}`,
      plan,
      plane,
      go: go.and(isUsed(plane, pass)),
      base: isState(plane) ? m.delay(`${name}_state_base`, mux(pass.odd, odd, even)) : settings[addressOf(plane.name)],
      half: reading ? half : half.not(),
    };
  };
  const fetched = patchOf(m, 'fetch', plan, load.place, plan.fetchOrigin, plan.fetched);
  const stored = patchOf(m, 'store', plan, store.place, [0, 0], plan.tile);
  const loaders = reads.map((plane, index) =>
    buildLoader(m, buses[index], { ...transfer('load', plane, load.go, true), patch: fetched }),
  );
  const storers = writes.map((plane, index) =>
    buildStorer(m, buses[index], { ...transfer('store', plane, store.go, false), patch: stored }),
  );
  for (const bus of buses.slice(reads.length)) tieOff(bus, 'read');
  for (const bus of buses.slice(writes.length)) tieOff(bus, 'write');
  const computing = buildEngine(m, {
    ...datapaths,
    ...compute,
    half,
    firstPass: pass.first,
    iterations: pass.iterations,
    scalars: settings,
    inputs: new Map(reads.map((plane, index) => [plane, loaders[index].banks])),
    outputs: new Map(writes.map((plane, index) => [plane, storers[index].buffer])),
  });
  const movers = [...loaders, ...storers];
  controller.busy.set(any([computing, ...movers.map(({ busy }) => busy)]));
  controller.written.set(all(storers.map(({ idle }) => idle)));
  host.finish.set(controller.finish);
  host.fail(any(movers.map(({ error }) => error)));
}

function iterationsIn({ runTimeIterations, loop }: TilePlan, workload?: Workload): number {
  const given = runTimeIterations ? workload?.iterations : undefined;
  return Number((typeof given === 'object' ? given[0] : given) ?? loop.iterations);
}

function timingOf(plan: TilePlan, planes: Planes, latencyOf: Latencies): Timing {
  const cycles = (workload?: Workload): number => runCycles(plan, planes, latencyOf, iterationsIn(plan, workload));
  const nominal = cycles();
  return {
    latency: nominal,
    interval: nominal,
    cycles,
    traffic: (workload) => runTraffic(plan, planes, iterationsIn(plan, workload)),
    dependsOnData: plan.runTimeIterations,
  };
}

export function buildAccelerator(loop: Loop, options: LoopOptions): Design {
  const target = new Target(checkCompileOptions({ device: options.device, clockMHz: options.clockMHz }));
  const { plan, planes } = layOut(loop, options, target.device);
  const cones = buildCones(plan, planes, target);
  const start = buildStart(plan, target);
  target.check();

  const memories = memoriesOf(plan, planes);
  const own = [
    ...memories.map(({ name }) => [addressOf(name), uint(ADDRESS_BITS)] as const),
    ...(plan.runTimeIterations ? [['iterations', uint(ITERATION_BITS)] as const] : []),
  ];
  const clash = own.find(([name]) => Object.hasOwn(loop.scalars, name));
  if (clash)
    throw designError('bad-loop', `The accelerator has a register \`${clash[0]}\` of its own: rename the scalar.`);
  const map = registerMap({ settings: { ...Object.fromEntries(own), ...loop.scalars } });
  const busNames = times(Math.max(planes.reads.length, planes.writes.length), (index) => `memory${index}`);
  const masters = keyed(busNames, () => axiMaster({ dataBits: planes.busBits, addressBits: ADDRESS_BITS }));
  const ports = Object.assign({ control: axiLiteSlave(map) }, masters);
  const top = module({ name: loop.name, ports }, (m, { control, ...buses }) => {
    buildUnits(m, { plan, cones, start }, planes, registerFile(m, control, map), Object.values(buses));
  });
  const { window, depths, instances, tile } = plan;
  return compile(top, {
    device: target.device,
    clockMHz: options.clockMHz,
    memories,
    parameters: { architecture: 'cones', window, instances, levels: depths, tile, busBits: planes.busBits },
    timing: timingOf(plan, planes, (kind) => cones.get(kind)?.latency ?? 0),
    model: (frame) => runLoop(loop, frame, iterationsIn(plan, frame)),
  });
}
