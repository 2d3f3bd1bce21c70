import { BORDER_CHOICES, type Border, checkOffset, type Margin, marginsOf, tapName } from '../../blocks/index.js';
import {
  checkChoice,
  checkCount,
  checkType,
  convert,
  describeType,
  describing,
  type Expression,
  encode,
  type Fields,
  itemsIn,
  type KeysOf,
  type Node,
  type OffsetReader,
  type Plain,
  rangeOfType,
  Signal,
  type Type,
} from '../../hdl/index.js';
import {
  anyValues,
  checkArgument,
  checkNoSurplus,
  checkOptions,
  designError,
  FUNCTION,
  here,
  MillraceError,
  RECORD,
  type Rules,
  type Site,
  spreadable,
  suggest,
  THROUGH_HELPERS,
} from '../../support/index.js';
import type { CompileOptions } from '../compile/options.js';
import { checkRates } from '../compose/rates.js';
import { collect, type Dataflow, isCall, originNode, originOf, trim } from '../graph/dataflow.js';
import { Frame } from './frame.js';

const MOST_ITEMS = 2 ** 40;

export interface KernelOutline<I extends Fields = Fields, O extends Fields = Fields, S extends Fields = Fields> {
  readonly name: string;
  /** The items of one frame, in one to three dimensions, slowest first. Without it, the streams have no frames. */
  readonly shape?: readonly number[];
  /** What an offset reads beyond the frame: `constant` by default. */
  readonly border?: Border;
  /** The constant: zero by default. With several inputs, one value for all, or one for each by name. */
  readonly borderValue?: Plain;
  readonly inputs: I;
  readonly outputs: O;
  /** Inputs that hold one value for a whole run. */
  readonly scalars?: S;
}

/** A computation on streams, with no word on how it is built. */
export interface Kernel<I extends Fields = Fields, O extends Fields = Fields, S extends Fields = Fields>
  extends KernelOutline<I, O, S> {
  readonly kind: 'kernel';
  readonly border: Border;
  readonly scalars: S;
  /** The outputs that come from reductions, and so have one item a frame. */
  readonly reduced: readonly string[];
  /** @internal One output for each of `outputs`, in order. Its sources say what they are, so it lists no inputs. */
  readonly flow: Dataflow;
  /** @internal With the border `none`: how far the offsets reach as they were written, before any folding. */
  readonly margins?: readonly Margin[];
  /** @internal What `compile` uses unless it is told otherwise. */
  readonly defaults?: CompileOptions;
}

/** The names of a kernel's inputs and scalars. */
export type InputNames<K extends Kernel> = KeysOf<K['inputs']> | KeysOf<K['scalars']>;

/** The current item of an input stream: another name for `Signal`. */
export type Item<T extends Type = Type> = Signal<T>;

export type KernelInputs<I extends Fields, S extends Fields> = { readonly [K in keyof I]: Signal<I[K]> } & {
  readonly [K in keyof S]: Signal<S[K]>;
};

export type KernelResults<O extends Fields> = { readonly [K in keyof O]: Expression<O[K]> };

/** What the `constant` border holds for one input. */
export function borderValueOf({ borderValue, inputs }: KernelOutline, input: string): Plain | undefined {
  const byInput =
    typeof borderValue === 'object' && Object.keys(borderValue).every((key) => Object.hasOwn(inputs, key));
  return byInput ? Reflect.get(borderValue, input) : borderValue;
}

const OUTLINE_RULES: Rules<KernelOutline> = {
  ...anyValues('name', 'shape', 'border', 'borderValue', 'inputs', 'outputs'),
  scalars: RECORD,
};

function checkOutline(outline: KernelOutline): void {
  const { name, shape, border = 'constant', inputs, outputs, scalars = {} } = outline;
  if (typeof name !== 'string' || !name || !inputs || Object.keys(outputs ?? {}).length === 0) {
    throw designError('bad-kernel', 'A kernel needs a `name`, `inputs` and at least one of `outputs`.');
  }
  checkChoice('border', border, BORDER_CHOICES);
  if (shape) {
    checkCount('The number of dimensions', shape.length, 1, 3);
    for (const size of shape) checkCount('A dimension', size, 1);
    checkCount('The number of items in a frame', itemsIn(shape), 1, MOST_ITEMS);
  }
  for (const [port, type] of [inputs, outputs, scalars].flatMap(Object.entries))
    checkType(`The type of \`${port}\``, type);
  for (const [input, type] of Object.entries(inputs)) {
    if (Object.hasOwn(scalars, input)) throw designError('bad-kernel', `\`${input}\` is both an input and a scalar.`);
    const value = borderValueOf(outline, input);
    if (value !== undefined) encode(type, value);
  }
}

/** The current item of each input, and the function behind `.at()`, which gives the items around it. */
function inputsOf(
  { shape, inputs }: KernelOutline,
  own: (source: Node) => Node,
): { items: [string, Signal][]; readOffset: OffsetReader } {
  const taps = new Map<string, Signal>();
  const tap = (input: string, offset: readonly number[]): Signal => {
    const key = JSON.stringify([input, offset]);
    const name = offset.some((step) => step !== 0) ? tapName(input, offset) : input;
    const type = inputs[input];
    const known =
      taps.get(key) ??
      new Signal({ node: own(originNode({ kind: 'tap', input, offset }, rangeOfType(type), name)), type });
    taps.set(key, known);
    return known;
  };
  const items = Object.keys(inputs).map((input): [string, Signal] => [input, tap(input, shape?.map(() => 0) ?? [])]);
  const readOffset: OffsetReader = (signal, offset) => {
    const [input] = items.find(([, item]) => item === signal) ?? [];
    if (input === undefined) {
      throw designError(
        'no-offsets',
        "`.at()` works only on this kernel's input streams. Take the offset first, as in `x.at(0, 1).add(1)`.",
      );
    }
    if (!shape) throw designError('no-shape', '`.at()` needs frames of a known size: give the kernel a `shape`.');
    if (offset.some((step: unknown) => step instanceof Signal)) {
      throw designError(
        'data-dependent-index',
        `\`${input}.at(${offset.map(String).join(', ')})\` has an offset that depends on the data. Read each candidate, and choose with \`select\`.`,
      );
    }
    checkOffset(offset, shape);
    return tap(
      input,
      offset.map((step) => step + 0),
    );
  };
  return { items, readOffset };
}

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

/** Describes a computation by what it does to one item. `body` runs once, now, on signals that stand for the inputs. */
export function kernel<const I extends Fields, const O extends Fields, const S extends Fields = Record<never, Type>>(
  outline: KernelOutline<I, O, S>,
  body: (inputs: KernelInputs<I, S>, frame: Frame) => KernelResults<O>,
  ...surplus: []
): Kernel<I, O, S> {
  checkNoSurplus('`kernel`', surplus, 'kernel({ name, inputs, outputs }, (inputs, frame) => ...)');
  checkOptions('A kernel', outline, OUTLINE_RULES);
  const site = here(THROUGH_HELPERS);
  checkOutline(outline);
  checkArgument('The body', body, FUNCTION, 'kernel({ name, inputs, outputs }, (inputs, frame) => ...)');
  const { name, shape, border = 'constant', scalars = {} as S } = outline;
  const sources = new Set<Node>();
  const own = (source: Node): Node => {
    sources.add(source);
    return source;
  };
  const { items, readOffset } = inputsOf(outline, own);
  const signals = Object.fromEntries([
    ...items,
    ...Object.entries(scalars).map(([scalar, type]) => [
      scalar,
      new Signal({ node: own(originNode({ kind: 'scalar', name: scalar }, rangeOfType(type), scalar)), type }),
    ]),
  ]);
  const admit = (source: Node): void => {
    if (sources.has(source) || isCall(source)) return;
    throw designError(
      'foreign-signal',
      `\`${source.name}\` is used in \`${name}\`, but belongs elsewhere. Make it an input.`,
      site,
    );
  };
  const results = resultNodes(
    outline,
    describing(name, () => body(signals, new Frame(shape, own)), readOffset),
    site,
  );
  const perFrame = checkRates(results, site);
  const flow = trim(collect([], results, { admit }));
  const reduced = Object.keys(outline.outputs).filter((_, index) => perFrame[index]);
  const offsets = [...sources].map(originOf).flatMap((origin) => (origin?.kind === 'tap' ? [origin.offset] : []));
  const crops = shape && border === 'none' && offsets.some((offset) => offset.some((step) => step !== 0));
  const margins = crops ? marginsOf(offsets, shape.length) : undefined;
  return spreadable(
    { ...outline, shape: shape && [...shape], kind: 'kernel', border, scalars, flow, reduced, margins },
    flow,
  );
}

/** The same kernel for frames of another size, if it is a pure stencil and so cannot tell. Otherwise the kernel as it is. */
export function withShape(source: Kernel, shape: readonly number[]): Kernel {
  const knowsSize = source.flow.nodes.some((node) => ['index', 'reduction'].includes(originOf(node)?.kind ?? ''));
  return knowsSize || source.shape?.length !== shape.length ? source : { ...source, shape };
}
