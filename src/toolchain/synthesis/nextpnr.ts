// Packing, placing and routing a JSON netlist.
import { DEVICES, type Device } from '../../devices/index.js';
import { MillraceError } from '../../support/index.js';
import { cachedStep, type StepOptions, type ToolOptions, toolsetOf } from '../tools/steps.js';
import { outputText, type Router, type ToolFiles, type ToolRun } from '../tools/toolset.js';

export interface RouteOptions extends ToolOptions {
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
  /** The cell in which the critical path ends. */
  readonly lastCell?: string;
}

interface Report {
  fmax: Record<string, { achieved: number }>;
  utilization: Record<string, { used: number; available: number }>;
  critical_paths: { from: string; to: string; path: { type: string; net?: string; to: { cell: string } }[] }[];
}

/** The nextpnr for a device, if the chosen tools can route it. */
export async function routerFor({ family, nextpnr }: Device, options: ToolOptions): Promise<Router | undefined> {
  if (family === 'ecp5') return (await toolsetOf(options).locate('nextpnr-ecp5')) && 'nextpnr-ecp5';
  return nextpnr && family.startsWith('ice40') ? 'nextpnr-ice40' : undefined;
}

export function cannotRoute({ name }: Device): MillraceError {
  const routable = DEVICES.filter((device) => device.nextpnr).map((device) => device.name);
  return new MillraceError(
    'cannot-route',
    `\`${name}\` can be synthesised here but not routed. Routing needs an iCE40: ${routable.join(', ')}, ` +
      'or your own description with `nextpnr` set. The native tools also route an ECP5, if `nextpnr-ecp5` is on PATH.',
  );
}

/** nextpnr's arguments for an iCE40 and, if there is one, its pin file. Throws for any other device. */
export function partArguments(device: Device, pcf?: string): string[] {
  const { family, nextpnr } = device;
  if (!nextpnr || !family.startsWith('ice40')) throw cannotRoute(device);
  return [`--${nextpnr.part}`, '--package', nextpnr.package, ...(pcf === undefined ? [] : ['--pcf', 'pins.pcf'])];
}

const NETLIST_AND_REPORT = ['--json', 'netlist.json', '--report', 'report.json'];
const reportOf = (run: ToolRun): Report => JSON.parse(outputText(run, 'report.json'));

/** The logic cells (a LUT, a carry and a flip-flop each) that a netlist packs into, and how many the iCE40 has. */
export function packNetlist(
  netlist: string,
  device: Device,
  options: StepOptions & Pick<RouteOptions, 'pcf'>,
): Promise<{ used: number; available: number }> {
  const args = [...partArguments(device, options.pcf), ...NETLIST_AND_REPORT, '--pack-only'];
  const files = { 'netlist.json': netlist, 'pins.pcf': options.pcf ?? '' };
  const key = { tool: 'nextpnr-ice40', kind: 'packing', inputs: [...args, ...Object.values(files)] } as const;
  return cachedStep(key, options, async () => {
    const run = await toolsetOf(options).run('nextpnr-ice40', args, files, options);
    return reportOf(run).utilization.ICESTORM_LC;
  });
}

/** Drops what nextpnr appends to a net's name, as in `clk$SB_IO_IN_$glb_clk`. */
const plainName = (net: string): string => net.replace(/(\$SB_IO_(IN|OUT)|_\$glb_\w+)+$/, '');

function readTiming({ fmax, critical_paths }: Report): { timing: Timing; lastCell?: string } {
  const rates = Object.entries(fmax).sort(([, a], [, b]) => a.achieved - b.achieved);
  const clocks = Object.fromEntries(
    rates.map(([net, { achieved }]) => [plainName(net), Math.floor(achieved * 100) / 100]),
  );
  if (rates.length === 0) return { timing: { clocks, criticalPath: [] } };
  const [[slowest]] = rates;
  const longest = critical_paths.find(({ from, to }) => [from, to].every((end) => end.endsWith(` ${slowest}`)));
  const nets = longest?.path.flatMap(({ type, net }) => (type === 'routing' && net ? [plainName(net)] : [])) ?? [];
  const criticalPath = nets.filter((net) => !net.startsWith('$'));
  return {
    timing: { fmaxMHz: clocks[plainName(slowest)], clocks, criticalPath },
    lastCell: longest?.path.at(-1)?.to.cell,
  };
}

/** A line for each thousand arcs; the second number after the second bar is how many displaced no other. */
const ROUTER_PROGRESS = /^Info: +\d+ \|[ \d]+\| +\d+ +(\d+) \| +(\d+)\|/gm;
const MOST_FUTILE_LINES = 30;

/** On about one seed in twenty, two arcs displace each other for ever. Calls `giveUp` when the log shows that. */
export function routerWatch(giveUp: () => void): (lines: string) => void {
  let futile = 0;
  let remaining = '';
  return (lines) => {
    for (const [, settled, left] of lines.matchAll(ROUTER_PROGRESS)) {
      futile = settled === '0' && left === remaining ? futile + 1 : 0;
      remaining = left;
      if (futile === MOST_FUTILE_LINES) giveUp();
    }
  };
}

/** Places and routes `netlist.json`, and reads its timing. Missed timing is no error, but a router that is stuck is. */
export async function timeRouting(
  router: Router,
  partArgs: readonly string[],
  files: ToolFiles & { readonly 'netlist.json': string },
  options: RouteOptions,
): Promise<{ run: ToolRun; timing: Timing; lastCell?: string }> {
  const { clockMHz, seed = 1 } = options;
  const args = [...partArgs, ...NETLIST_AND_REPORT, '--seed', String(seed), '--timing-allow-fail'];
  if (clockMHz !== undefined) args.push('--freq', String(clockMHz));
  const { routingSeconds = 300 + 0.1 * (files['netlist.json'].match(/"type":/g)?.length ?? 0) } = options;
  const deadline = AbortSignal.timeout(Math.ceil(1000 * routingSeconds));
  const circling = new AbortController();
  const signal = AbortSignal.any([deadline, circling.signal, ...(options.signal ? [options.signal] : [])]);
  try {
    const run = await toolsetOf(options).run(router, args, files, {
      signal,
      watch: routerWatch(() => circling.abort()),
    });
    return { run, ...readTiming(reportOf(run)) };
  } catch (error) {
    if (!signal.aborted || options.signal?.aborted) throw error;
    const what = deadline.aborted ? `did not finish in ${Math.ceil(routingSeconds)} s` : 'goes round in circles';
    const message = `nextpnr ${what} with the seed ${seed}. Try another seed.`;
    throw new MillraceError('routing-stuck', message, { kind: 'failure' });
  }
}

/** Places and routes a netlist for an iCE40 as it is, with its ports on pins. */
export async function routeNetlist(netlist: string, device: Device, options: RouteOptions = {}): Promise<Routed> {
  const args = [...partArguments(device, options.pcf), '--asc', 'routed.asc'];
  const files = { 'netlist.json': netlist, 'pins.pcf': options.pcf ?? '' };
  const { run, timing, lastCell } = await timeRouting('nextpnr-ice40', args, files, options);
  return { ...timing, lastCell, asc: outputText(run, 'routed.asc') };
}
