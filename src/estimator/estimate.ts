import { CALIBRATIONS, type Device, FABRICS } from '../devices/index.js';
import type { DeclaredCost, Design, Workload } from '../hdl/index.js';
import { checkNoSurplus, comesFromMap, locate, type Site } from '../support/index.js';
import { LUT_KINDS, type Mapped, mapNetlist, tally } from './area.js';
import { checkDesign, checkWorkload } from './arguments.js';
import type { Cost, ModuleCost, Resources } from './cost.js';
import { registerDelay } from './operators.js';
import { throughputOf, wallOf } from './throughput.js';
import { Timer } from './timing.js';

interface PlacedBox {
  readonly path: string;
  readonly module: string;
  readonly cost: DeclaredCost;
  readonly site: Site | undefined;
}

function byResource<T>(value: (resource: keyof Resources) => T): Record<keyof Resources, T> {
  return { luts: value('luts'), ffs: value('ffs'), brams: value('brams'), dsps: value('dsps') };
}

/** Each instance's resources. The weighted LUTs are rounded so that the parts add up to the rounded whole. */
function breakdownOf(mapped: Mapped, { family }: Device): ModuleCost[] {
  const weights = LUT_KINDS.map((kind) => CALIBRATIONS[family].lutWeights[kind] ?? 1);
  let exact = 0;
  const own = Array.from(tally(mapped, FABRICS[family]), ([{ path, module }, { luts, ffs, brams, dsps }]) => {
    const before = Math.round(exact);
    exact += luts.reduce((total, count, kind) => total + count * weights[kind], 0);
    return { path, module: module.name, luts: Math.round(exact) - before, ffs, brams, dsps };
  });
  const declared = blackBoxesOf(mapped).map(({ path, module, cost }) => ({
    path,
    module,
    ...byResource((resource) => cost[resource] ?? 0),
  }));
  return [...own, ...declared];
}

function blackBoxesOf({ words }: Mapped): PlacedBox[] {
  return words.placements.flatMap(({ path, module: { instances } }) =>
    instances.flatMap(({ name, module: { name: module, opaque }, site }) =>
      opaque ? [{ path: `${path}.${name}`, module, cost: opaque.cost ?? {}, site }] : [],
    ),
  );
}

type ClockEstimate = Pick<Cost, 'fmaxMHz' | 'criticalPath'>;

/** The slowest path, which may lie inside a black box. Routes are longer in a larger design. */
function slowestPath(mapped: Mapped, { luts, ffs }: Resources, device: Device): ClockEstimate {
  const timer = new Timer(mapped, FABRICS[device.family], CALIBRATIONS[device.family].delays, Math.max(luts, ffs));
  const [slowest] = blackBoxesOf(mapped).toSorted((a, b) => (b.cost.delayNs ?? 0) - (a.cost.delayNs ?? 0));
  const period = slowest?.cost.delayNs ? slowest.cost.delayNs + registerDelay(device) : 0;
  if (period <= timer.period) return { fmaxMHz: 1000 / timer.period, criticalPath: timer.criticalPath() };
  const location = locate(slowest.site);
  return {
    fmaxMHz: 1000 / period,
    criticalPath: [{ name: slowest.path, ...(location && { location }), arrival: period }],
  };
}

function totalOf(breakdown: readonly ModuleCost[]): Resources {
  return byResource((resource) => breakdown.reduce((total, part) => total + part[resource], 0));
}

/** The clock rate alone, which needs no workload. */
export function estimateClock({ netlist, device }: Design): ClockEstimate {
  const mapped = mapNetlist(netlist, FABRICS[device.family]);
  return slowestPath(mapped, totalOf(breakdownOf(mapped, device)), device);
}

/**
 * Predicts a design's resources, clock rate and throughput, with no outside tool.
 *
 * @param design What `compile` gave. It holds the device and the clock target.
 * @param workload Data by port, for a design whose cycles depend on it.
 * @example
 * const { luts, fmaxMHz, fits } = estimate(compile(blur, { device: 'ice40-hx8k', clockMHz: 100 }));
 */
export function estimate(design: Design, ...rest: [workload?: Workload]): Cost {
  const [workload, ...surplus] = comesFromMap(rest) ? [] : rest;
  checkDesign(design);
  if (workload !== undefined) checkWorkload(design, workload);
  checkNoSurplus('`estimate`', surplus, 'estimate(compile(source, { device }), workload)');
  const { device } = design;
  const { timedBy } = CALIBRATIONS[device.family];
  const mapped = mapNetlist(design.netlist, FABRICS[device.family]);
  const breakdown = breakdownOf(mapped, device);
  const total = totalOf(breakdown);
  // A resource that the device lacks counts as twice its use, because JSON cannot hold an infinite share.
  const utilisation = byResource((resource) =>
    device[resource] > 0 ? total[resource] / device[resource] : total[resource] * 2,
  );
  const { fmaxMHz, criticalPath } = slowestPath(mapped, total, device);
  // A black box's cost is declared by its author, so no figure that includes it is validated.
  const hasNoBox = blackBoxesOf(mapped).length === 0;
  const throughput = throughputOf(design, fmaxMHz, workload);
  const growing = {
    ...utilisation,
    brams: utilisation.brams > 1 ? utilisation.brams : mapped.bramsToGrow / (device.brams || 1),
  };
  const wall = wallOf(design, growing, throughput?.bandwidth);
  return {
    ...total,
    memoryBits: mapped.memoryBits,
    fmaxMHz,
    ...throughput,
    nominal: design.timing?.dependsOnData === true && workload === undefined,
    fits: Object.values(utilisation).every((share) => share <= 1),
    utilisation,
    ...(wall && { wall }),
    breakdown,
    criticalPath,
    // nextpnr does not time a path through a DSP.
    validated: { ...byResource(() => hasNoBox), fmaxMHz: hasNoBox && timedBy === 'routing' && total.dsps === 0 },
  };
}
