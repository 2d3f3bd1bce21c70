import { registerDelay } from '../../../estimator/index.js';
import { type Design, modulesOf, type Netlist, type Warning } from '../../../hdl/index.js';
import { locate, type Site } from '../../../support/index.js';

/** A product that would suit a DSP, but is built from LUTs because a DSP is too slow for the clock. */
export interface DroppedProduct {
  readonly widths: readonly number[];
  readonly site: Site | undefined;
  /** Of the DSP, in nanoseconds. */
  readonly delay: number;
}

/** A datapath carries its own record, and so takes it into any graph, launch or module that places it. */
export interface DatapathNetlist extends Netlist {
  readonly droppedProducts?: readonly DroppedProduct[];
}

const MOST_NAMED = 3;

function describeProduct({ widths, site }: DroppedProduct): string {
  const location = locate(site);
  return `${widths.join(' x ')} bits${location ? ` at ${location}` : ''}`;
}

/** One warning for all the products that gave up their DSPs. */
export function droppedDsps({ netlist, device }: Design): Warning[] {
  const dropped = modulesOf(netlist).flatMap((module: DatapathNetlist) => module.droppedProducts ?? []);
  if (dropped.length === 0) return [];
  const products = [...new Set(dropped.map(describeProduct))];
  const named = [...products.slice(0, MOST_NAMED), ...(products.length > MOST_NAMED ? ['others'] : [])].join('; ');
  const period = dropped.reduce((most, { delay }) => Math.max(most, delay), 0) + registerDelay(device);
  const subject = dropped.length > 1 ? `Products (${named}) are` : `A product (${named}) is`;
  const message =
    `${subject} built from LUTs: a DSP of the ${device.name} takes an estimated ${period.toFixed(2)} ns, ` +
    `which is more than a cycle. Ask for ${Math.ceil(1000 / period) - 1} MHz or less to use DSPs.`;
  return [{ code: 'dsp-dropped', message }];
}
