// Existing Verilog with typed ports: see `docs/reference/black-boxes.md`.
import {
  ANYTHING,
  anyValues,
  checkOptions,
  designError,
  here,
  RECORD,
  type Rules,
  suggest,
  TEXT,
  THROUGH_HELPERS,
} from '../../support/index.js';
import type { Plain } from '../language/encoding.js';
import { checkCount } from '../language/types.js';
import { type ClockPin, type DeclaredCost, MAIN_DOMAIN, type Opaque } from '../netlist/netlist.js';
import { type BoxFunction, checkedModuleModel, evaluatorOf, pipelineModel } from './box-model.js';
import { type BoxParameter, parameterOf } from './box-parameters.js';
import { checkDomain, type Module } from './builder.js';
import { checkName } from './module.js';
import { opaqueModule } from './opaque-module.js';
import { type Direction, type PortGroup, type PortLeaf, type PortSpec, type PortSpecs, portLeaves } from './ports.js';
import { readSources, type SourcePath } from './source-files.js';

export { atPath, type BoxFunction, nested, packedWidth, unpackOutputs } from './box-model.js';

/** The keys of the ports of one direction, and of the groups that have some. */
export type PortKeys<P extends PortSpecs, D extends Direction> = {
  [K in keyof P]: P[K] extends PortSpec<D>
    ? K
    : P[K] extends PortGroup<infer M>
      ? [PortKeys<M, D>] extends [never]
        ? never
        : K
      : never;
}[keyof P];

/** What a model takes or gives. An integer of up to 53 bits is taken as a `number`. */
type ModelValues<P extends PortSpecs, D extends Direction> = {
  readonly [K in PortKeys<P, D>]: P[K] extends PortSpec<D, infer T>
    ? Plain<T> | (D extends 'output' ? boolean : never)
    : P[K] extends PortGroup<infer M>
      ? ModelValues<M, D>
      : never;
};

/** The Verilog ports that one clock domain drives. */
export interface BoxClocking {
  readonly clock?: string;
  readonly reset?: string;
  /** A reset that is active low. */
  readonly resetLow?: string;
}

export interface BlackBoxOutline<P extends PortSpecs, Enable extends string = never> extends BoxClocking {
  /** The name of the Verilog module. */
  readonly name: string;
  /** Its files, with those that it includes or reads. A vendor's primitive has none. */
  readonly source?: SourcePath | readonly SourcePath[];
  /** All but the clocks and resets. */
  readonly ports: P;
  /** `constant(value, type)` gives one a width, and `{ real: 2 }` makes a whole number real. */
  readonly parameters?: Readonly<Record<string, BoxParameter>>;
  /** Further clock domains, each with the ports that belong to it. */
  readonly domains?: Readonly<Record<string, BoxClocking & { readonly ports: readonly (keyof P & string)[] }>>;
  /** For a pipeline: the enabled cycles from its inputs to its outputs. With 0, it is plain logic. */
  readonly latency?: number;
  /** The one of the `ports` that holds the whole pipeline while it is 0. */
  readonly enable?: Enable & keyof P;
  readonly cost?: DeclaredCost;
  /** A function from a pipeline's inputs to its outputs, or for anything else a module with the same ports. */
  readonly model?: ((inputs: Omit<ModelValues<P, 'input'>, Enable>) => ModelValues<P, 'output'>) | Module;
}

/** A black box, with what a kernel needs to know to use it as an operator. */
export interface DeclaredBox<P extends PortSpecs = PortSpecs> extends BoxFunction {
  readonly module: Module<P>;
  readonly latency: number | undefined;
  readonly evaluate: Opaque['evaluate'];
}

/** An outline with any ports, and so with a model that takes anything. */
type AnyOutline = Omit<BlackBoxOutline<PortSpecs, string>, 'model'> & {
  readonly model?: ((inputs: never) => unknown) | Module;
};

const PIN_ROLES = ['clock', 'reset', 'resetLow'] as const;
const PIN_RULES: Rules<BoxClocking> = { clock: TEXT, reset: TEXT, resetLow: TEXT };
const OUTLINE_RULES: Rules<AnyOutline> = {
  ...anyValues('name', 'source', 'ports', 'latency', 'enable', 'cost', 'model'),
  parameters: RECORD,
  domains: RECORD,
  ...PIN_RULES,
};
const COST_RULES: Rules<DeclaredCost> = anyValues('luts', 'ffs', 'brams', 'dsps', 'delayNs');
const LONGEST_LATENCY = 4096;

function checkOutline(outline: AnyOutline): void {
  const { name, ports, cost = {}, latency, enable, clock, model } = outline;
  const refuse = (problem: string): Error => designError('bad-black-box', `\`${name}\` ${problem}`);
  checkOptions('`cost`', cost, COST_RULES, 'bad-black-box');
  if (typeof ports !== 'object' || ports === null) throw refuse('needs its `ports`.');
  for (const [key, value = 0] of Object.entries(cost))
    if (!(Number.isFinite(value) && value >= 0))
      throw refuse(`cannot cost ${value} \`${key}\`: give a number of at least 0.`);
  if (latency !== undefined) checkCount(`The latency of \`${name}\``, latency, 0, LONGEST_LATENCY);
  if (latency && clock === undefined)
    throw refuse("has a latency, and so needs the name of its clock, as in `clock: 'clk'`.");
  if (typeof model === 'function' && latency === undefined)
    throw refuse('has a function for a model, and so needs a `latency`.');
  if (model !== undefined && typeof model !== 'function' && model?.kind !== 'module')
    throw refuse('needs a function or a module as its `model`.');
  if (enable === undefined) return;
  const spec = ports[enable];
  if (spec?.kind !== 'port' || spec.direction !== 'input' || spec.type.width !== 1)
    throw refuse(`has the enable \`${enable}\`, which must be in its \`ports\` as \`input(bool)\`.`);
}

function clockPinsOf({ domains = {}, ...main }: AnyOutline): ClockPin[] {
  return [[MAIN_DOMAIN, main] as const, ...Object.entries(domains)].flatMap(([domain, pins]) =>
    PIN_ROLES.flatMap((role) =>
      pins[role] === undefined ? [] : [{ name: pins[role], role, domain: checkDomain(domain) }],
    ),
  );
}

/** A port is in the domain that lists it, or else in that of `clock`. */
function portDomainsOf(
  { name, ports, domains = {}, clock }: AnyOutline,
  leaves: readonly PortLeaf[],
): (string | undefined)[] {
  for (const [domain, given] of Object.entries(domains)) {
    checkOptions(`The domain \`${domain}\``, given, { ports: ANYTHING, ...PIN_RULES }, 'bad-black-box');
    if (given.clock === undefined || !Array.isArray(given.ports))
      throw designError(
        'bad-black-box',
        `The domain \`${domain}\` of \`${name}\` needs its \`clock\` and a list of its \`ports\`.`,
      );
    const stray = given.ports.find((port) => !Object.hasOwn(ports, port));
    if (stray !== undefined)
      throw designError(
        'bad-black-box',
        `\`${name}\` has no port \`${stray}\`. ${suggest(String(stray), Object.keys(ports))}`,
      );
  }
  const usual = clock === undefined ? undefined : MAIN_DOMAIN;
  return leaves.map(
    ({ path: [key] }) => Object.keys(domains).find((domain) => domains[domain].ports.includes(key)) ?? usual,
  );
}

/** Checks the outline, and reads the source files now. */
export function declareBox<P extends PortSpecs, Enable extends string>(
  given: BlackBoxOutline<P, Enable>,
): DeclaredBox<P> {
  const outline: AnyOutline = given;
  checkOptions('A black box', outline, OUTLINE_RULES, 'bad-black-box');
  const name = checkName(outline.name);
  checkOutline(outline);
  const { ports, source = [], parameters = {}, latency, enable, cost, model } = outline;
  const site = here(THROUGH_HELPERS);
  const leaves = portLeaves(ports);
  const inputs = leaves.filter(({ path, spec }) => spec.direction === 'input' && path[0] !== enable);
  const outputs = leaves.filter(({ spec }) => spec.direction === 'output');
  const box = { name, inputs, outputs, enable, site };
  const clockPins = clockPinsOf(outline);
  const domains = [...new Set(clockPins.map(({ domain }) => domain))];

  const evaluate = typeof model === 'function' ? evaluatorOf(box, model) : undefined;
  const standIn =
    typeof model === 'object'
      ? checkedModuleModel(name, ports, domains, model)
      : evaluate && pipelineModel(box, ports, latency ?? 0, evaluate);
  const operands = inputs.map((leaf) => leaves.indexOf(leaf));
  const module = opaqueModule({
    name,
    ports: given.ports,
    parameters: Object.fromEntries(
      Object.entries(parameters).map(([key, value]) => [key, parameterOf(name, key, value)]),
    ),
    domains,
    clockPins,
    portDomains: portDomainsOf(outline, leaves),
    feedthrough: latency === 0 ? leaves.map((leaf) => (outputs.includes(leaf) ? operands : [])) : standIn?.feedthrough,
    sources: readSources(name, [source].flat()),
    cost,
    model: standIn,
    site,
  });
  return { ...box, module, latency, evaluate };
}
