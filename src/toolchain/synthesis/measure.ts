// A design's resources by Yosys and its clock rate by nextpnr, with no pins around it. `synthesize` is built on this.
import type { Device } from '../../devices/index.js';
import { MillraceError } from '../../support/index.js';
import { routeEcp5 } from '../native/ecp5.js';
import { cachedStep, type StepOptions, versionsOf } from '../tools/steps.js';
import {
  cannotRoute,
  packNetlist,
  partArguments,
  type RouteOptions,
  routeNetlist,
  routerFor,
  type Timing,
} from './nextpnr.js';
import { registerPorts, removeTiedCarries } from './out-of-context.js';
import { type CellCounts, countResources, type Resources, shortageOf } from './resources.js';
import type { VerilogSource } from './source.js';
import { mapDesign } from './yosys.js';

/** A design, or any Verilog with a device to map it to. */
export interface Synthesizable extends VerilogSource {
  readonly device: Device;
  readonly clockMHz?: number;
}

export interface SynthesisOptions extends StepOptions {
  /** Also place and route, which needs an iCE40, or an ECP5 and the native tools. */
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

/** What Yosys and nextpnr made of a design. The optional fields come with routing. */
export interface Measured extends Resources, Partial<Timing> {
  /** Yosys's count of each type of cell. */
  readonly cells: CellCounts;
  /** Whether the device has enough of each resource. */
  readonly fits: boolean;
  /** The tools that gave these figures, as in `yosys 0.23, nextpnr-ice40 0.4 (native)`. */
  readonly tools: string;
  /** On an iCE40: the cells, of a LUT, a carry and a flip-flop each, that it packs into. */
  readonly logicCells?: number;
  /** Whether `fmaxMHz` reaches the design's `clockMHz`. True if it has none. */
  readonly meetsTiming?: boolean;
  /** For a bitstream, and with `checkNetlist`. */
  readonly netlistCheck?: NetlistCheck;
  /** Sentences on what the figures leave out. */
  readonly notes: readonly string[];
}

type Routing = Timing & Pick<Measured, 'logicCells' | 'notes'>;

const MOST_SEEDS_TRIED = 4;
const MAX_SEED = 2 ** 31 - 1;
const DSP_NOTE = 'nextpnr times paths into and out of a DSP but not through it, so the real clock limit may be lower.';

function doesNotFit({ top, device }: Synthesizable, needs: string): MillraceError {
  const message = `\`${top}\` does not fit the ${device.name}: it needs ${needs}.`;
  return new MillraceError('does-not-fit', message, { kind: 'failure' });
}

async function routeIce40(
  design: Synthesizable,
  netlist: string,
  options: RouteOptions & StepOptions,
): Promise<Routing> {
  const { top, device } = design;
  const { used, available } = await packNetlist(netlist, device, options);
  if (used > available) throw doesNotFit(design, `${used} logic cells of ${available}`);

  const parsed = JSON.parse(netlist);
  removeTiedCarries(parsed.modules[top]);
  const added = registerPorts(parsed.modules[top]);
  const registered = JSON.stringify(parsed);
  const withPorts = used + added > available ? (await packNetlist(registered, device, options)).used : 0;
  if (withPorts > available) {
    throw doesNotFit(
      design,
      `${withPorts} logic cells of ${available} with a flip-flop on each port bit (${used} alone)`,
    );
  }
  const inputs = [...partArguments(device), registered, options.seed ?? 1, options.clockMHz ?? ''];
  return cachedStep({ tool: 'nextpnr-ice40', kind: 'routing', inputs }, options, async () => {
    const { fmaxMHz, clocks, criticalPath } = await routeNetlist(registered, device, options);
    return { fmaxMHz, clocks, criticalPath, logicCells: used, notes: [] };
  });
}

async function routeWithSomeSeed(design: Synthesizable, netlist: string, options: SynthesisOptions): Promise<Routing> {
  const { device, clockMHz } = design;
  for (let seed = options.seed ?? 1; ; seed++) {
    try {
      const settings = { ...options, seed, clockMHz };
      const routed = await (device.family === 'ecp5'
        ? routeEcp5(netlist, device, settings)
        : routeIce40(design, netlist, settings));
      const retried = seed === (options.seed ?? 1) ? [] : [`It took the seed ${seed} to route it.`];
      return { ...routed, notes: [...retried, ...routed.notes] };
    } catch (error) {
      const isStuck = error instanceof MillraceError && error.code === 'routing-stuck';
      if (!isStuck || options.seed !== undefined || seed === MOST_SEEDS_TRIED) throw error;
    }
  }
}

/** Counts a design's cells, and on request routes it. */
export async function measureDesign(design: Synthesizable, options: SynthesisOptions = {}): Promise<Measured> {
  const { device, clockMHz = 0 } = design;
  const { route = false, seed = 1, signal } = options;
  signal?.throwIfAborted();
  if (!Number.isInteger(seed) || seed < 0 || seed > MAX_SEED) {
    throw new MillraceError('bad-seed', `The seed must be a whole number from 0 to ${MAX_SEED}, not ${seed}.`);
  }
  // Refuse now, not after a long synthesis.
  const router = route ? await routerFor(device, options) : undefined;
  if (route && !router) throw cannotRoute(device);
  const tools = await versionsOf(router ? ['yosys', router] : ['yosys'], options);

  const { cells, netlist } = await mapDesign(design, device.family, options);
  const resources = countResources(device.family, cells);
  const shortage = shortageOf(resources, device);
  const synthesised = { ...resources, cells, fits: !shortage, tools, notes: [] };
  if (!route) return synthesised;
  if (shortage) throw doesNotFit(design, shortage);

  const routed = await routeWithSomeSeed(design, netlist, options);
  const meetsTiming = (routed.fmaxMHz ?? Number.POSITIVE_INFINITY) >= clockMHz;
  return {
    ...synthesised,
    ...routed,
    meetsTiming,
    notes: [...routed.notes, ...(resources.dsps > 0 ? [DSP_NOTE] : [])],
  };
}
