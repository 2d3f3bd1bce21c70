// Whether the device has the RAM for a network's tables and stored frames, and for what waits for them.
import { memoryCost } from '../../estimator/index.js';
import { modulesOf } from '../../hdl/index.js';
import { designError, entry, type Site } from '../../support/index.js';
import { isKernel, isOnlyCounted } from '../compose/network.js';
import type { Plan } from './plan.js';

/** The error for a plan that needs more RAM than there is, if it has tables or stored frames to blame. */
export function lackOfRoom({ network, stages, depths, target: { device } }: Plan): Error | undefined {
  const owners = [...stages].flatMap(
    ([{ source }, { lowered }]): { name: string; bits: number; site?: Site; remedy: string }[] => [
      ...Object.values((isKernel(source) && source.stores) || {}).map(({ name, site, type, grid, previous }) => ({
        name: previous
          ? `the stored frames of \`${name}\``
          : `the stored frame of \`${name}\` and the items that wait for it`,
        bits: (grid.shape ?? []).reduce((bits, size) => bits * size, type.width),
        site,
        remedy: `${previous ? 'Store' : 'Use `previous: true` so that no items wait, store'} a smaller or decimated value, keep the frame in external memory with \`launch\``,
      })),
      ...Object.entries((isKernel(source) && source.tables) || {}).map(([name, { width }]) => ({
        name: `the host's table \`${name}\``,
        bits: width,
        remedy: 'Each read of it in each lane has a copy: make it smaller, take fewer lanes',
      })),
      ...(lowered?.sweeps ?? []).map(({ name, depth, width, site }) => ({
        name: `the table \`${name}\``,
        bits: depth * width,
        site,
        remedy: 'Make it smaller, take fewer lanes',
      })),
    ],
  );
  if (owners.length === 0) return undefined;
  const memories = [
    ...[...stages.values()]
      .flatMap(({ module }) => modulesOf(module.netlist).flatMap((each) => each.memories))
      .map(({ width, depth, reads }) => ({ width, depth, copies: reads.length })),
    ...network.stages
      .flatMap((stage) => stage.inputs.filter((link) => !isOnlyCounted(stage, link)))
      .map((link) => ({
        width: link.channel.type.width * link.channel.traffic.lanes,
        depth: entry(depths, link),
        copies: 1,
      })),
  ].filter(({ width, depth }) => width > 0 && depth > 2);
  const needed = memories.reduce(
    (total, { width, depth, copies }) => total + copies * memoryCost({ width, depth }, device).brams,
    0,
  );
  if (needed <= device.brams) return undefined;
  const [{ name, site, remedy }] = owners.sort((a, b) => b.bits - a.bits);
  const message = `With ${name}, \`${network.name}\` needs an estimated ${needed} block RAMs, and the ${device.name} has ${device.brams}.`;
  return designError('too-large', `${message} ${remedy}, or choose a larger device.`, site);
}
