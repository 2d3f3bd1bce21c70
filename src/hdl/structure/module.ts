import {
  anyValues,
  checkArgument,
  checkNoSurplus,
  checkOptions,
  designError,
  FUNCTION,
  here,
  OURS,
  RECORD,
  type Rules,
  spreadable,
  TEXT,
  THROUGH_HELPERS,
} from '../../support/index.js';
import { describing } from '../graph/limits.js';
import { type Node, sourceNode } from '../graph/node.js';
import { Signal } from '../language/signal.js';
import { rangeOfType } from '../language/types.js';
import { checkCrossings } from '../netlist/crossings.js';
import { clockOf, type Port, resetOf } from '../netlist/netlist.js';
import { legalName, Namespace } from '../verilog/names.js';
import { Builder, type Module } from './builder.js';
import { Contents } from './contents.js';
import { mapPorts, type PortSpecs, type PortValues, protocolBundles } from './ports.js';

/** A module's name and ports. */
export interface ModuleOutline<P extends PortSpecs> {
  readonly name: string;
  readonly ports: P;
  /** The comment above the module in the Verilog. */
  readonly description?: string;
  /** @internal For a test bench, which looks across clock domains freely. */
  readonly ignoresCrossings?: boolean;
}

const OUTLINE_RULES: Rules<ModuleOutline<PortSpecs>> = {
  ...anyValues('name', 'ports'),
  description: TEXT,
  ignoresCrossings: OURS,
};

/** @internal */
export function checkName(name: string): string {
  if (typeof name === 'string' && name.length > 0) return name;
  throw designError('bad-name', "A module needs a `name`, as in `{ name: 'counter', ports: { ... } }`.");
}

/**
 * Describes a module at the register level. `body` runs once, now, and the result is checked at once.
 *
 * @param outline - Its `name`, its `ports`, and a `description` for the Verilog.
 * @param body - Declares the contents with the builder `m`, reads the inputs in `io`, and sets its outputs.
 * @example
 * ```ts
 * const blink = module({ name: 'blink', ports: { led: output(bool) } }, (m, io) => {
 *   io.led.set(counter(m, 'ticks', { length: 2 ** 24 }).value.bit(23));
 * });
 * ```
 */
export function module<const P extends PortSpecs>(
  outline: ModuleOutline<P>,
  body: (m: Builder, io: PortValues<P, 'output'>) => void,
  ...surplus: []
): Module<P> {
  checkNoSurplus('`module`', surplus, 'module({ name, ports }, (m, io) => ...)');
  checkOptions('`module`', outline, OUTLINE_RULES);
  const { name, ports: specs, description, ignoresCrossings } = outline;
  checkArgument('`ports`', specs, RECORD, 'module({ name, ports }, (m, io) => ...)');
  checkArgument('The body', body, FUNCTION, 'module({ name, ports }, (m, io) => ...)');
  const site = here(THROUGH_HELPERS);
  const contents = new Contents();
  const builder = new Builder(contents);
  const names = new Namespace(['clk', 'rst']);
  const ports: Port<Node>[] = [];
  const io = mapPorts(specs, ({ name: wanted, spec: { direction, type } }) => {
    const value =
      direction === 'output'
        ? builder.declareWire('output', wanted, type, site)
        : new Signal({ node: contents.own(sourceNode(rangeOfType(type), wanted, site)), type });
    ports.push({ name: names.claim(wanted), direction, type, node: value.node });
    return value;
  });
  // Verilator cannot build a top module that has a port of its own name.
  const legal = legalName(checkName(name));
  const moduleName = names.claim(names.has(legal) ? `${legal}_module` : legal);
  describing(name, () => body(builder, io as PortValues<P, 'output'>));
  const netlist = contents.finish({ name: moduleName, description: description?.split('\n') ?? [], ports });
  const clash = netlist.domains
    .flatMap((domain) => [clockOf(domain), resetOf(domain)])
    .find((pin) => ports.some((port) => port.name === pin));
  if (clash)
    throw designError(
      'bad-name',
      `The port \`${clash}\` has the name of a clock domain's pin. Rename one of them.`,
      site,
    );
  const crosses = netlist.domains.length > 1 && !ignoresCrossings;
  const checked = crosses
    ? { ...netlist, portDomains: checkCrossings(netlist, protocolBundles(specs), site) }
    : netlist;
  return spreadable({ kind: 'module', ports: specs, netlist: checked }, checked);
}
