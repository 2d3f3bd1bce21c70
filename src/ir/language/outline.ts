// What a kernel says of itself before its body runs.
import { BORDER_CHOICES, type Border } from '../../blocks/index.js';
import {
  checkChoice,
  checkCount,
  checkType,
  encode,
  type Fields,
  itemsIn,
  type Plain,
  type VectorType,
} from '../../hdl/index.js';
import { anyValues, checkOptions, designError, RECORD, type Rules } from '../../support/index.js';

/** The most items in a frame. */
export const MOST_ITEMS = 2 ** 40;
/** The most words in a table. */
export const MOST_WORDS = 2 ** 24;
const MOST_DIMENSIONS = 6;

/** Arrays that a host loads, each as a `vector` of its words. */
export type Tables = Readonly<Record<string, VectorType>>;

/** A kernel's name, frame and ports. */
export interface KernelOutline<
  I extends Fields = Fields,
  O extends Fields = Fields,
  S extends Fields = Fields,
  T extends Tables = Tables,
> {
  readonly name: string;
  /** The items of one frame, in one to six dimensions, slowest first. Without it, the streams are endless. */
  readonly shape?: readonly number[];
  /** What an offset reads beyond the frame: `constant` by default. */
  readonly border?: Border;
  /** The constant: zero by default. With several inputs, one value for all, or one for each by name. */
  readonly borderValue?: Plain;
  readonly inputs: I;
  readonly outputs: O;
  /** Inputs that hold one value for a whole run. */
  readonly scalars?: S;
  /** Like scalars, but in RAM: each is a `vector(type, depth)`, and the body reads it with `get(index)`. */
  readonly tables?: T;
}

/**
 * What the `constant` border holds for one input.
 * @param outline - The kernel or its outline.
 * @param input - The input's name.
 */
export function borderValueOf({ borderValue, inputs }: KernelOutline, input: string): Plain | undefined {
  const byInput =
    typeof borderValue === 'object' && Object.keys(borderValue).every((key) => Object.hasOwn(inputs, key));
  return byInput ? Reflect.get(borderValue, input) : borderValue;
}

/** Checks what the outlines of a kernel and of a graph have in common. `code` is that of the errors. */
export function checkInputs(
  { shape, inputs, scalars = {}, tables = {} }: Pick<KernelOutline, 'shape' | 'inputs' | 'scalars' | 'tables'>,
  code: 'bad-kernel' | 'bad-dataflow',
): void {
  if (shape) {
    checkCount('The number of dimensions', shape.length, 1, MOST_DIMENSIONS);
    for (const size of shape) checkCount('A dimension', size, 1);
    checkCount('The number of items in a frame', itemsIn(shape), 1, MOST_ITEMS);
  }
  for (const [port, type] of [inputs, scalars].flatMap(Object.entries)) checkType(`The type of \`${port}\``, type);
  for (const [name, type] of Object.entries(tables)) {
    if (type?.kind !== 'vector') throw designError(code, `The table \`${name}\` must be a \`vector(type, depth)\`.`);
    checkCount(`The depth of \`${name}\``, type.length, 1, MOST_WORDS);
  }
  const kinds = Object.entries({ 'an input': inputs, 'a scalar': scalars, 'a table': tables });
  for (const name of kinds.flatMap(([, ports]) => Object.keys(ports))) {
    const [first, second] = kinds.filter(([, ports]) => Object.hasOwn(ports, name)).map(([kind]) => kind);
    if (second) throw designError(code, `\`${name}\` is both ${first} and ${second}.`);
  }
}

const RULES: Rules<KernelOutline> = {
  ...anyValues('name', 'shape', 'border', 'borderValue', 'inputs', 'outputs'),
  scalars: RECORD,
  tables: RECORD,
};

/** Refuses an outline that no body could mend. */
export function checkOutline(outline: KernelOutline): void {
  checkOptions('A kernel', outline, RULES);
  const { name, border = 'constant', inputs, outputs } = outline;
  if (typeof name !== 'string' || !name || !inputs || Object.keys(outputs ?? {}).length === 0) {
    throw designError('bad-kernel', 'A kernel needs a `name`, `inputs` and at least one of `outputs`.');
  }
  checkChoice('border', border, BORDER_CHOICES);
  checkInputs(outline, 'bad-kernel');
  for (const [port, type] of Object.entries(outputs)) checkType(`The type of \`${port}\``, type);
  for (const [input, type] of Object.entries(inputs)) {
    const value = borderValueOf(outline, input);
    if (value !== undefined) encode(type, value);
  }
}
