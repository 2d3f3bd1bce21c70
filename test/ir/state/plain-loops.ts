// `kernel` and `dataflow` on plain arrays: the reference that random kernels are checked against.
import { coordinatesOf, each, Frame, type IntegerType, type Pass, pointsOf, Value, wordOf } from './plain-values.js';

/** The items of each frame. An endless stream is one frame, a scalar one item, and a table its words. */
export type Frames = readonly (readonly bigint[])[];
export type Streams = Readonly<Record<string, Frames>>;

export interface Outline {
  readonly shape?: readonly number[];
  readonly border?: string;
  readonly borderValue?: number;
  readonly inputs: Readonly<Record<string, IntegerType>>;
  readonly scalars?: Readonly<Record<string, IntegerType>>;
  readonly tables?: Readonly<Record<string, { readonly element: IntegerType; readonly length: number }>>;
}

/** A kernel or a graph. `lengths` has the items in each frame of its inputs. */
export interface PlainSource extends Outline {
  run(given: Streams, lengths: readonly number[]): Streams;
}

const mapValues = <T, U>(record: Readonly<Record<string, T>>, map: (value: T, name: string) => U): Record<string, U> =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value, name)]));

function portsOf(
  { inputs, scalars = {}, tables = {}, borderValue = 0 }: Outline,
  pass: Pass,
  data: (name: string) => readonly bigint[],
): object {
  const input = (_: unknown, name: string): Value =>
    Object.assign(
      new Value(
        pass,
        (item) => data(name)[item],
        () => ({ ...pass.points, count: () => data(name).length }),
      ),
      { outside: BigInt(borderValue) },
    );
  return {
    ...mapValues(inputs, input),
    ...mapValues(scalars, (_, name) => new Value(pass, () => data(name)[0], [])),
    ...mapValues(tables, (_, name) => ({ get: (index: Value) => each([index], (place) => wordOf(data(name), place)) })),
  };
}

/** With the border `none`, an item has a result only if no offset of any output leaves the frame. */
function itemsOf(results: Record<string, Value>, { shape, border }: Outline): Record<string, bigint[]> {
  if (!shape || border !== 'none') return mapValues(results, (value) => value.all());
  const { reach } = Object.values(results).reduce((a, b) => a.add(b));
  const isInside = (item: number): boolean =>
    coordinatesOf(item, shape).every(
      (place, axis) => place >= reach[2 * axis] && place < shape[axis] - reach[2 * axis + 1],
    );
  return mapValues(results, (value) => value.all().filter((_, item) => isInside(item)));
}

function kernel(outline: Outline, body: (ports: object, frame: Frame) => Record<string, Value>): PlainSource {
  const { shape, border = 'constant' } = outline;
  const run = (given: Streams, lengths: readonly number[]): Streams => {
    let lasting: bigint[][] = [];
    const total = lengths.reduce((a, b) => a + b);
    const passes = (shape ? lengths : [total]).map((_, frame) => {
      const pass: Pass = { points: shape ? pointsOf(shape) : { count: () => total }, border, lasting, leaves: [] };
      const data = mapValues(given, (frames) => (shape ? (frames[frame] ?? frames[0]) : frames.flat()));
      const results = itemsOf(
        body(
          portsOf(outline, pass, (name) => data[name]),
          new Frame(pass),
        ),
        outline,
      );
      lasting = pass.leaves.map((leave) => leave());
      return results;
    });
    if (shape || lengths.length === 1) return mapValues(passes[0], (_, name) => passes.map((results) => results[name]));
    // A kernel with no shape sees frames as one stream, and gives them back as frames.
    return mapValues(passes[0], (items) => lengths.map((length) => items.splice(0, length)));
  };
  return { ...outline, run };
}

function dataflow(outline: Outline, body: (ports: Streams, graph: object) => Streams): PlainSource {
  const stage = (source: PlainSource, given: Readonly<Record<string, Frames | number>>): Streams => {
    const ports = mapValues(given, (value) => (typeof value === 'number' ? [[BigInt(value)]] : value));
    const streams = Object.keys(source.inputs).map((name) => ports[name]);
    return source.run(
      ports,
      streams[0].map((_, frame) => Math.max(...streams.map((frames) => frames[frame].length))),
    );
  };
  return { ...outline, run: (given) => body(given, { stage }) };
}

/** What stands for the names that a program takes from `millrace`. */
export const PLAIN_LIBRARY = {
  kernel,
  dataflow,
  uint: (width: number): IntegerType => ({ width, signed: false }),
  sint: (width: number): IntegerType => ({ width, signed: true }),
  vector: (element: IntegerType, length: number): object => ({ element, length }),
  mux: (...operands: Value[]): Value => each(operands, (condition, ifTrue, ifFalse) => (condition ? ifTrue : ifFalse)),
};
