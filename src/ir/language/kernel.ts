import type { Border, Margin } from '../../blocks/index.js';
import {
  convert,
  describeType,
  describing,
  type Expression,
  type Fields,
  type KeysOf,
  type Node,
  rangeOfType,
  Signal,
  type Type,
} from '../../hdl/index.js';
import {
  checkArgument,
  checkNoSurplus,
  designError,
  FUNCTION,
  here,
  MillraceError,
  type Site,
  spreadable,
  suggest,
  THROUGH_HELPERS,
} from '../../support/index.js';
import type { CompileOptions } from '../compile/options.js';
import {
  collect,
  type Dataflow,
  isCall,
  originNode,
  originOf,
  type Store,
  trim,
  withLiveEffects,
} from '../graph/dataflow.js';
import type { Grid } from '../graph/grid.js';
import { checkStatesSet, effectsOf, outputOf } from './effects.js';
import { Frame } from './frame.js';
import { Offsets } from './offsets.js';
import { checkOutline, type KernelOutline, type Tables } from './outline.js';
import { HostTable } from './table.js';
import { Trace } from './trace.js';

/** A computation on streams, with no word on how it is built. */
export interface Kernel<
  I extends Fields = Fields,
  O extends Fields = Fields,
  S extends Fields = Fields,
  T extends Tables = Tables,
> extends KernelOutline<I, O, S, T> {
  readonly kind: 'kernel';
  readonly border: Border;
  readonly scalars: S;
  /** The outputs that come from reductions, and so have one item a frame. */
  readonly reduced: readonly string[];
  /** @internal One output for each of `outputs`, then its effects. Its sources say what they are, so it lists no inputs. */
  readonly flow: Dataflow;
  /** @internal The grid of each output, if it has states, rates or tables. It is then cut into stages to be built. */
  readonly grids?: readonly Grid[];
  /** @internal Of such a stage: the further inputs whose frames it keeps, and their types. */
  readonly stores?: Readonly<Record<string, Store & { readonly type: Type }>>;
  /** @internal With the border `none`: how far the offsets reach as they were written, before any folding. */
  readonly margins?: readonly Margin[];
  /** @internal What `compile` uses unless it is told otherwise. */
  readonly defaults?: CompileOptions;
}

/** The names of a kernel's inputs, scalars and tables. */
export type InputNames<K extends Kernel> =
  KeysOf<K['inputs']> | KeysOf<K['scalars']> | KeysOf<NonNullable<K['tables']>>;

/** The current item of an input stream: another name for `Signal`. */
export type Item<T extends Type = Type> = Signal<T>;

/** What a kernel's body is given for its ports. */
export type KernelInputs<I extends Fields, S extends Fields, T extends Tables = Record<never, never>> = {
  readonly [K in keyof I]: Signal<I[K]>;
} & { readonly [K in keyof S]: Signal<S[K]> } & { readonly [K in keyof T]: HostTable<T[K]['element']> };

/** What a kernel's body returns. */
export type KernelResults<O extends Fields> = { readonly [K in keyof O]: Expression<O[K]> };

/** The body has returned by the time that its results are checked, so an error goes to the line that made the value. */
function blamingOn(value: unknown, check: () => Node): Node {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof MillraceError && error.location && value instanceof Signal)) throw error;
    throw designError(error.code, error.message.slice(error.location.length + 2), value.node.site);
  }
}

function resultNodes({ name, outputs }: KernelOutline, results: unknown, site: Site): Node[] {
  const names = Object.keys(outputs);
  if (typeof results !== 'object' || results === null || results instanceof Signal) {
    throw designError(
      'bad-result',
      `\`${name}\` must return its outputs by name, as in \`{ ${names[0]}: value }\`.`,
      site,
    );
  }
  const stray = Object.keys(results).find((key) => !names.includes(key));
  if (stray !== undefined)
    throw designError('bad-result', `\`${name}\` has no output \`${stray}\`. ${suggest(stray, names)}`, site);
  return names.map((output) => {
    const value: unknown = Object.hasOwn(results, output) ? Reflect.get(results, output) : undefined;
    if (value === undefined) {
      throw designError(
        'undriven',
        `The output \`${output}\` is never driven: return a ${describeType(outputs[output])} for it.`,
        site,
      );
    }
    return blamingOn(value, () => convert(value, outputs[output], {}, `\`${output}\``).node);
  });
}

/** Whether a node needs nothing beyond the inputs' window, the coordinates and whole-frame reductions. */
function isPlain(node: Node, { key }: Grid): boolean {
  const origin = originOf(node);
  if (origin?.kind === 'index') return !origin.shape && (origin.grid?.key ?? key) === key;
  if (origin?.kind === 'reduction') return (origin.source?.key ?? key) === key;
  return !origin || origin.kind === 'tap' || origin.kind === 'scalar' || isCall(node);
}

/** With the border `none`, only offsets say which items have a result, so nothing may count or remember them. */
function checkCroppable(name: string, flow: Dataflow, grids: readonly Grid[], own: Grid, site: Site): void {
  const isLocal = (node: Node): boolean => {
    const kind = originOf(node)?.kind;
    return kind === 'offset' || kind === 'lookup' || (kind !== 'reduction' && isPlain(node, own));
  };
  const other = flow.nodes.find((node) => !isLocal(node));
  if (!other && grids.every(({ key }) => key === own.key)) return;
  throw designError(
    'impossible-framing',
    `With the border \`none\`, \`${name}\` cannot also have states, tables, rates or reductions. Make the offsets a ` +
      'kernel of their own in a `dataflow` graph, or choose another border.',
    other?.site ?? site,
  );
}

/**
 * Describes a computation by what it does to one item. It means a plain loop over the items in raster order.
 * @param outline - Its name, frame and ports.
 * @param body - Runs once, now, on signals that stand for the inputs, and returns the outputs by name.
 * @example
 * ```ts
 * const double = kernel({ name: 'double', inputs: { x: uint(8) }, outputs: { y: uint(9) } }, ({ x }) => ({ y: x.mul(2) }));
 * ```
 */
export function kernel<
  const I extends Fields,
  const O extends Fields,
  const S extends Fields = Record<never, Type>,
  const T extends Tables = Record<never, never>,
>(
  outline: KernelOutline<I, O, S, T>,
  body: (inputs: KernelInputs<I, S, T>, frame: Frame) => KernelResults<O>,
  ...surplus: []
): Kernel<I, O, S, T> {
  checkNoSurplus('`kernel`', surplus, 'kernel({ name, inputs, outputs }, (inputs, frame) => ...)');
  const site = here(THROUGH_HELPERS);
  checkOutline(outline);
  checkArgument('The body', body, FUNCTION, 'kernel({ name, inputs, outputs }, (inputs, frame) => ...)');
  const { name, border = 'constant', scalars = {} as S, tables = {} as T } = outline;
  const shape = outline.shape && [...outline.shape];
  const trace = new Trace(shape);
  const offsets = new Offsets(outline, trace);
  const scalarOf = (port: string, type: Type): Signal => {
    const node = originNode({ kind: 'scalar', name: port }, rangeOfType(type), port);
    trace.sources.add(node);
    return new Signal({ node, type });
  };
  const ports = Object.fromEntries([
    ...offsets.items,
    ...Object.entries(scalars).map(([port, type]) => [port, scalarOf(port, type)]),
    ...Object.entries(tables).map(([port, { element, length }]) => [port, new HostTable(trace, port, element, length)]),
  ]);
  const returned = describing(
    name,
    () => body(ports, new Frame(trace)),
    (signal, steps) => offsets.read(signal as Signal, steps),
  );
  const results = resultNodes(outline, returned, site);
  checkStatesSet(trace);
  trace.settle(results);
  const grids = results.map((node) => trace.gridOf([node]) ?? trace.grid);
  const margins = offsets.marginsOf(results);
  offsets.resolve();

  const admit = (source: Node): void => {
    if (trace.sources.has(source) || isCall(source)) return;
    const message = `\`${source.name}\` is used in \`${name}\`, but belongs elsewhere. Make it an input.`;
    throw designError('foreign-signal', message, site);
  };
  const roots = [...results.map((node, index) => outputOf(trace, node, grids[index])), ...effectsOf(trace)];
  const whole = collect([], roots, { admit, alias: (source) => trace.aliases.get(source), lendsName: () => false });
  const flow = trim(withLiveEffects(whole, results.length));
  const reduced = Object.keys(outline.outputs).filter((_, index) => grids[index].shape?.length === 0);
  const hasOneGrid = grids.every(({ key }) => key === trace.grid.key || key === '[]');
  const isStaged =
    !hasOneGrid || Object.keys(tables).length > 0 || !flow.nodes.every((node) => isPlain(node, trace.grid));
  if (margins && isStaged) checkCroppable(name, flow, grids, trace.grid, site);
  const made = { ...outline, shape, kind: 'kernel', border, scalars, flow, reduced, margins } as const;
  return spreadable({ ...made, ...(isStaged && { grids }) }, flow);
}

/**
 * The same kernel for frames of another size, if it is a pure stencil and so cannot tell. Otherwise the kernel as it is.
 * @param source - Any kernel.
 * @param shape - The size that is wanted.
 */
export function withShape(source: Kernel, shape: readonly number[]): Kernel {
  const knowsSize = source.flow.nodes.some((node) => ['index', 'reduction'].includes(originOf(node)?.kind ?? ''));
  return knowsSize || source.grids || source.shape?.length !== shape.length ? source : { ...source, shape };
}
