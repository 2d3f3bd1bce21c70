// Packing, placing and routing a JSON netlist for an iCE40.
import { DEVICES, type Device } from '../../devices/index.js';
import { MillraceError } from '../../support/index.js';
import {
  type Abortable,
  outputText,
  runWasmTool,
  type ToolFiles,
  type ToolRun,
  type WasmOptions,
} from '../tools/yowasp.js';

export interface RouteOptions extends Abortable {
  readonly clockMHz?: number;
  readonly seed?: number;
  /** The text of a pin file. Without one, nextpnr chooses pins for the ports. */
  readonly pcf?: string;
  /** When to give up. By default, five minutes and a tenth of a second for each cell. */
  readonly routingSeconds?: number;
}

export interface Timing {
  /** Of the slowest clock. Absent if no path runs from one register to another. */
  readonly fmaxMHz?: number;
  /** The highest rate of each clock, by its net's name. */
  readonly clocks: Readonly<Record<string, number>>;
  /** The nets along the slowest clock's longest path, from its start. */
  readonly criticalPath: readonly string[];
}

export interface Routed extends Timing {
  /** The configuration, as `icepack` reads it. */
  readonly asc: string;
}

export interface Placed extends Routed {
  /** The cell in which the critical path ends. */
  readonly lastCell?: string;
}

interface Report {
  fmax: Record<string, { achieved: number }>;
  utilization: Record<string, { used: number; available: number }>;
  critical_paths: { from: string; to: string; path: { type: string; net?: string; to: { cell: string } }[] }[];
}

/** nextpnr's arguments for a device. Throws if it has none. */
export function partArguments({ name, family, nextpnr }: Device): string[] {
  if (nextpnr && family.startsWith('ice40')) return [`--${nextpnr.part}`, '--package', nextpnr.package];
  const routable = DEVICES.filter((device) => device.nextpnr).map((device) => device.name);
  throw new MillraceError(
    'cannot-route',
    `\`${name}\` can be synthesised here but not routed. Routing needs an iCE40: ${routable.join(', ')}, ` +
      'or your own description with `nextpnr` set.',
  );
}

async function runNextpnr(
  device: Device,
  args: string[],
  files: ToolFiles,
  options: WasmOptions,
): Promise<{ run: ToolRun; report: Report }> {
  const common = [...partArguments(device), '--json', 'netlist.json', '--report', 'report.json'];
  const run = await runWasmTool('nextpnr-ice40', [...common, ...args], files, options);
  return { run, report: JSON.parse(outputText(run, 'report.json')) };
}

/** The logic cells (a LUT, a carry and a flip-flop each) that a netlist packs into, and how many the part has. */
export async function packNetlist(
  netlist: string,
  device: Device,
  { pcf, signal }: Pick<RouteOptions, 'pcf' | 'signal'> = {},
): Promise<{ used: number; available: number }> {
  const args = ['--pack-only', ...(pcf === undefined ? [] : ['--pcf', 'pins.pcf'])];
  const { report } = await runNextpnr(device, args, { 'netlist.json': netlist, 'pins.pcf': pcf ?? '' }, { signal });
  return report.utilization.ICESTORM_LC;
}

/** Drops what nextpnr appends to a net's name, as in `clk$SB_IO_IN_$glb_clk`. */
const plainName = (net: string): string => net.replace(/(\$SB_IO_(IN|OUT)|_\$glb_\w+)+$/, '');

function readTiming({ fmax, critical_paths }: Report): Omit<Placed, 'asc'> {
  const rates = Object.entries(fmax).sort(([, a], [, b]) => a.achieved - b.achieved);
  const clocks = Object.fromEntries(
    rates.map(([net, { achieved }]) => [plainName(net), Math.floor(achieved * 100) / 100]),
  );
  if (rates.length === 0) return { clocks, criticalPath: [] };
  const [[slowest]] = rates;
  const longest = critical_paths.find(({ from, to }) => [from, to].every((end) => end.endsWith(` ${slowest}`)));
  const nets = longest?.path.flatMap(({ type, net }) => (type === 'routing' && net ? [plainName(net)] : [])) ?? [];
  const criticalPath = nets.filter((net) => !net.startsWith('$'));
  return { fmaxMHz: clocks[plainName(slowest)], clocks, criticalPath, lastCell: longest?.path.at(-1)?.to.cell };
}

/** A line for each thousand arcs; the second number after the second bar is how many displaced no other. */
const ROUTER_PROGRESS = /^Info: +\d+ \|[ \d]+\| +\d+ +(\d+) \| +(\d+)\|/gm;
const MOST_FUTILE_LINES = 30;

/** On about one seed in twenty, two arcs displace each other for ever. Calls `giveUp` when the log shows that. */
export function routerWatch(giveUp: () => void): (lines: string) => void {
  let [futile, remaining] = [0, ''];
  return (lines) => {
    for (const [, settled, left] of lines.matchAll(ROUTER_PROGRESS)) {
      futile = settled === '0' && left === remaining ? futile + 1 : 0;
      remaining = left;
      if (futile === MOST_FUTILE_LINES) giveUp();
    }
  };
}

/** Places and routes a netlist as it is, with its ports on pins. Missed timing is no error. */
export async function placeAndRoute(netlist: string, device: Device, options: RouteOptions = {}): Promise<Placed> {
  const { clockMHz, seed = 1, pcf } = options;
  const args = ['--asc', 'routed.asc', '--seed', String(seed), '--timing-allow-fail'];
  if (clockMHz !== undefined) args.push('--freq', String(clockMHz));
  if (pcf !== undefined) args.push('--pcf', 'pins.pcf');
  const { routingSeconds = 300 + 0.1 * (netlist.match(/"SB_\w+"/g)?.length ?? 0) } = options;
  const deadline = AbortSignal.timeout(Math.ceil(1000 * routingSeconds));
  const circling = new AbortController();
  const signal = AbortSignal.any([deadline, circling.signal, ...(options.signal ? [options.signal] : [])]);
  try {
    const { run, report } = await runNextpnr(
      device,
      args,
      { 'netlist.json': netlist, 'pins.pcf': pcf ?? '' },
      { signal, watch: routerWatch(() => circling.abort()) },
    );
    return { ...readTiming(report), asc: outputText(run, 'routed.asc') };
  } catch (error) {
    if (!signal.aborted || options.signal?.aborted) throw error;
    const what = deadline.aborted ? `did not finish in ${Math.ceil(routingSeconds)} s` : 'goes round in circles';
    const message = `nextpnr ${what} with the seed ${seed}. Try another seed.`;
    throw new MillraceError('routing-stuck', message, { kind: 'failure' });
  }
}

export async function routeNetlist(netlist: string, device: Device, options?: RouteOptions): Promise<Routed> {
  const { lastCell: _, ...routed } = await placeAndRoute(netlist, device, options);
  return routed;
}
