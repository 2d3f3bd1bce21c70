import type { Device } from '../../devices/index.js';
import { MillraceError } from '../../support/index.js';
import { cachedValue } from '../tools/cache.js';
import { locateWasmTool } from '../tools/yowasp.js';
import { packNetlist, partArguments, routeNetlist, type Timing } from './nextpnr.js';
import { registerPorts, removeTiedCarries } from './out-of-context.js';
import { type CellCounts, countResources, RESOURCE_NAMES, type Resources } from './resources.js';
import type { VerilogSource } from './source.js';
import { mapDesign, type StepOptions } from './yosys.js';

export interface Synthesizable extends VerilogSource {
  readonly device: Device;
  readonly clockMHz?: number;
}

export interface SynthesisOptions extends StepOptions {
  /** Also place and route, which needs an iCE40. */
  readonly route?: boolean;
  /** The placer's seed. Unless it is set, the first from 1 on which the router ends. */
  readonly seed?: number;
  /** When to give up routing. By default, five minutes and a tenth of a second for each cell. */
  readonly routingSeconds?: number;
}

/** How far a netlist was simulated against the RTL, with no difference. */
export interface NetlistCheck {
  readonly cycles: number;
  /** The outputs with a bit that the RTL never defined in those cycles. */
  readonly unchecked: readonly string[];
}

/** The counts are the design's alone. The optional fields come with routing. */
export interface Measured extends Resources, Partial<Timing> {
  /** Yosys's count of each type of cell. */
  readonly cells: CellCounts;
  readonly fits: boolean;
  readonly logicCells?: number;
  /** Whether `fmaxMHz` reaches the design's `clockMHz`. True if it has none. */
  readonly meetsTiming?: boolean;
  /** For a bitstream, and with `checkNetlist`. */
  readonly netlistCheck?: NetlistCheck;
  /** Sentences on what the figures leave out. */
  readonly notes: readonly string[];
}

const LABELS = { luts: 'LUTs', ffs: 'flip-flops', brams: 'block RAMs', dsps: 'DSPs' };
const MOST_SEEDS_TRIED = 4;
const MAX_SEED = 2 ** 31 - 1;
const DSP_NOTE = 'nextpnr times paths into and out of a DSP but not through it, so the real clock limit may be lower.';

function doesNotFit({ top, device }: Synthesizable, needs: string): MillraceError {
  const message = `\`${top}\` does not fit the ${device.name}: it needs ${needs}.`;
  return new MillraceError('does-not-fit', message, { kind: 'failure' });
}

async function routeOutOfContext(
  design: Synthesizable,
  netlist: string,
  { seed = 1, signal, cache, routingSeconds }: SynthesisOptions,
): Promise<Timing & { logicCells: number }> {
  const { top, device, clockMHz } = design;
  const common = [locateWasmTool('nextpnr-ice40').version, ...partArguments(device)];
  const step = <T>(kind: string, inputs: (string | number)[], run: () => Promise<T>): Promise<T> =>
    cache === false ? run() : cachedValue({ kind, inputs: [...common, ...inputs] }, run);
  const pack = (json: string): ReturnType<typeof packNetlist> =>
    step('packing', [json], () => packNetlist(json, device, { signal }));

  const { used, available } = await pack(netlist);
  if (used > available) throw doesNotFit(design, `${used} logic cells of ${available}`);

  const parsed = JSON.parse(netlist);
  removeTiedCarries(parsed.modules[top]);
  const added = registerPorts(parsed.modules[top]);
  const registered = JSON.stringify(parsed);
  const withPorts = used + added > available ? (await pack(registered)).used : 0;
  if (withPorts > available) {
    throw doesNotFit(
      design,
      `${withPorts} logic cells of ${available} with a flip-flop on each port bit (${used} alone)`,
    );
  }
  const timing = await step('routing', [registered, seed, clockMHz ?? ''], async () => {
    const { asc: _, ...rest } = await routeNetlist(registered, device, { seed, clockMHz, signal, routingSeconds });
    return rest;
  });
  return { ...timing, logicCells: used };
}

async function routeWithSomeSeed(
  design: Synthesizable,
  netlist: string,
  options: SynthesisOptions,
): Promise<Timing & { logicCells: number; notes: string[] }> {
  for (let seed = options.seed ?? 1; ; seed++) {
    try {
      const notes = seed === (options.seed ?? 1) ? [] : [`It took the seed ${seed} to route it.`];
      return { ...(await routeOutOfContext(design, netlist, { ...options, seed })), notes };
    } catch (error) {
      const isStuck = error instanceof MillraceError && error.code === 'routing-stuck';
      if (!isStuck || options.seed !== undefined || seed === MOST_SEEDS_TRIED) throw error;
    }
  }
}

/** Counts a design's cells, and on request routes it. */
export async function synthesize(design: Synthesizable, options: SynthesisOptions = {}): Promise<Measured> {
  const { device, clockMHz = 0 } = design;
  const { route = false, seed = 1, signal } = options;
  signal?.throwIfAborted();
  if (!Number.isInteger(seed) || seed < 0 || seed > MAX_SEED) {
    throw new MillraceError('bad-seed', `The seed must be a whole number from 0 to ${MAX_SEED}, not ${seed}.`);
  }
  // Refuse now, not after a long synthesis.
  if (route) partArguments(device);

  const { cells, netlist } = await mapDesign(design, device.family, { signal, cache: options.cache });
  const resources = countResources(device.family, cells);
  const excess = RESOURCE_NAMES.filter((name) => resources[name] > device[name]);
  const synthesised = { ...resources, cells, fits: excess.length === 0, notes: [] };
  if (!route) return synthesised;
  if (excess.length > 0) {
    throw doesNotFit(
      design,
      excess.map((name) => `${resources[name]} ${LABELS[name]} of ${device[name]}`).join(' and '),
    );
  }

  const routed = await routeWithSomeSeed(design, netlist, options);
  const meetsTiming = (routed.fmaxMHz ?? Number.POSITIVE_INFINITY) >= clockMHz;
  return {
    ...synthesised,
    ...routed,
    meetsTiming,
    notes: [...routed.notes, ...(resources.dsps > 0 ? [DSP_NOTE] : [])],
  };
}
