// Bounds on a design's size, so that a runaway loop or recursion gets an error before it exhausts the memory.
import { designError } from '../../support/index.js';

const MOST_OPERATORS = 1_000_000;
export const MOST_FLAT_OPERATORS = 4_000_000;
const DEEPEST_NESTING = 200;

/** How a kernel answers `signal.at(...offsets)`. It takes and gives a `Signal`, which this layer cannot name. */
export type OffsetReader = (signal: object, offsets: readonly number[]) => object;

/** The kernels and modules that are being described now, outermost first, and the operators that they have made. */
const open: { readonly name: string; readonly readOffset?: OffsetReader }[] = [];
let made = 0;

/** Runs the body of a kernel or a module. Only a kernel has a `readOffset`. */
export function describing<T>(name: string, body: () => T, readOffset?: OffsetReader): T {
  if (open.length === DEEPEST_NESTING) {
    throw designError(
      'too-deep',
      `\`${name}\` is described inside ${DEEPEST_NESTING} others. Does a recursion lack its end?`,
    );
  }
  if (open.push({ name, readOffset }) === 1) made = 0;
  try {
    return body();
  } finally {
    open.pop();
  }
}

/** The offset reader of the kernel whose body is running; none inside a module's body. */
export function currentOffsetReader(): OffsetReader | undefined {
  return open.at(-1)?.readOffset;
}

export function countOperator(): void {
  if (open.length === 0 || ++made <= MOST_OPERATORS) return;
  throw designError(
    'too-large',
    `Describing \`${open[0].name}\` takes more than ${MOST_OPERATORS} operators. Make it smaller, or describe a repeated part once, as a module.`,
  );
}
