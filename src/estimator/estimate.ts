import { type Design, flatten, type Workload } from '../hdl/index.js';
import type { Cost } from './cost.js';
import { memoryCost } from './memory-cost.js';
import { memoryDelay, operatorCost, operatorDelay, registerDelay } from './operators.js';

/** Predicts a design's resources, clock rate and throughput, with no outside tool. */
export function estimate({ netlist, device, timing }: Design, workload?: Workload): Cost {
  const flat = flatten(netlist, { assertions: false });
  const total = { luts: 0, ffs: 0, brams: 0, dsps: 0 };
  const arrival = new Float64Array(flat.nodes.length);
  let memoryBits = 0;
  for (const { node } of flat.registers) total.ffs += node.width;
  for (const { width, depth, reads, writes } of flat.memories) {
    const cost = memoryCost({ width, depth, rom: writes.length === 0 }, device);
    for (const key of ['luts', 'ffs', 'brams'] as const) total[key] += cost[key] * reads.length;
    for (const { data } of reads) arrival[data.id] = cost.brams > 0 ? memoryDelay(device) : 0;
    memoryBits += width * depth;
  }
  let longest = 0;
  for (const node of flat.nodes) {
    const { luts, dsps } = operatorCost(node, device);
    total.luts += luts;
    total.dsps += dsps;
    arrival[node.id] +=
      operatorDelay(node, device) + node.args.reduce((last, { id }) => Math.max(last, arrival[id]), 0);
    longest = Math.max(longest, arrival[node.id]);
  }
  const fmaxMHz = 1000 / (longest + registerDelay(device));
  const cycles = timing?.cycles(workload);
  const share = (key: keyof typeof total): number => (total[key] === 0 ? 0 : total[key] / device[key]);
  const utilisation = { luts: share('luts'), ffs: share('ffs'), brams: share('brams'), dsps: share('dsps') };
  return {
    ...total,
    memoryBits,
    fmaxMHz,
    ...(cycles === undefined ? {} : { cycles, ewgt: (fmaxMHz * 1e6) / cycles }),
    nominal: timing?.dependsOnData === true && workload === undefined,
    fits: Object.values(utilisation).every((used) => used <= 1),
    utilisation,
    breakdown: [{ path: netlist.name, module: netlist.name, ...total }],
    validated: { luts: false, ffs: false, brams: false, dsps: false, fmaxMHz: false },
  };
}
