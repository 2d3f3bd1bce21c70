import { borderCoordinate, stridesOf } from '../../blocks/index.js';
import {
  decodeScalar,
  encode,
  encodeScalar,
  evaluateNode,
  isOperation,
  itemsIn,
  type Node,
  type PortData,
  type Results,
  type Scalar,
  scalarsOf,
  shapeOfType,
  type Type,
  type Workload,
  type WorkloadFor,
  wrap,
} from '../../hdl/index.js';
import { checkNoSurplus, MillraceError } from '../../support/index.js';
import { functionOf } from '../language/black-box.js';
import { borderValueOf, type InputNames, type Kernel } from '../language/kernel.js';
import { type Dataflow, originOf, outputOffsets } from './dataflow.js';
import { type Accumulation, partsOf } from './parts.js';

/** A dataflow graph as a function on integers. Composite operators are evaluated as they are, not expanded. */
export function evaluator({ nodes, inputs, outputs }: Dataflow): (args: readonly bigint[]) => bigint[] {
  const values = nodes.map(({ min }) => min);
  const steps = nodes.flatMap((node): (() => void)[] => {
    const { id, op, args } = node;
    const operands = args.map(() => 0n);
    const compute = isOperation(op) ? (): bigint => evaluateNode(node, op, operands) : callOf(node, operands);
    if (!compute) return [];
    return [
      (): void => {
        for (let index = 0; index < args.length; index++) operands[index] = values[args[index].id];
        values[id] = compute();
      },
    ];
  });
  return (args) => {
    for (let index = 0; index < inputs.length; index++) values[inputs[index].id] = args[index];
    for (const step of steps) step();
    return outputs.map(({ id }) => values[id]);
  };
}

function callOf(node: Node, operands: readonly bigint[]): (() => bigint) | undefined {
  const origin = originOf(node);
  if (origin?.kind === 'black-box') {
    const evaluate = functionOf(origin.box);
    return () => evaluate(operands);
  }
  if (origin?.kind !== 'call') return undefined;
  const { body } = origin;
  const run = evaluator(body);
  const offsets = outputOffsets(body);
  const place = (bits: bigint, value: bigint, index: number): bigint =>
    bits | (BigInt.asUintN(body.outputs[index].width, value) << BigInt(offsets[index]));
  return () => run(operands).reduce(place, 0n);
}

function entriesOf(data: Workload, port: string): PortData {
  if (!Object.hasOwn(data, port)) throw new MillraceError('missing-data', `There is no data for \`${port}\`.`);
  const entries = data[port];
  return typeof entries === 'object' ? entries : [entries];
}

function readItems(data: Workload, port: string, type: Type, count: number): bigint[] {
  const entries = entriesOf(data, port);
  const scalars = scalarsOf(type);
  if (entries.length !== count * scalars.length) {
    throw new MillraceError(
      'bad-data',
      `\`${port}\` needs ${count * scalars.length} values, but has ${entries.length}.`,
    );
  }
  return Array.from({ length: count }, (_, item) => {
    const bits = scalars.reduce((packed, { type: part, offset }, index) => {
      const raw = encodeScalar(part, entries[item * scalars.length + index]);
      return packed | (BigInt.asUintN(part.width, raw) << BigInt(offset));
    }, 0n);
    return wrap(bits, shapeOfType(type));
  });
}

function writerOf(type: Type, entries: Scalar[]): (raw: bigint) => void {
  const scalars = scalarsOf(type);
  return (raw) => {
    for (const { type: part, offset } of scalars) entries.push(decodeScalar(part, raw >> BigInt(offset)));
  };
}

/** The value of a tap, a coordinate or a scalar at each item. */
function readerOf(
  kernel: Kernel,
  source: Node,
  shape: readonly number[],
  ports: ReadonlyMap<string, bigint[]>,
): (item: number) => bigint {
  const origin = originOf(source);
  const strides = stridesOf(shape);
  const coordinate = (item: number, axis: number): number => Math.floor(item / strides[axis]) % shape[axis];
  if (origin?.kind === 'index') return (item) => BigInt(coordinate(item, origin.axis));
  if (origin?.kind !== 'tap') {
    const [value] = ports.get(source.name ?? '') ?? [];
    return () => value;
  }
  const { input, offset } = origin;
  const items = ports.get(input) ?? [];
  const borderValue = borderValueOf(kernel, input);
  const outside = borderValue === undefined ? 0n : encode(kernel.inputs[input], borderValue);
  return (item) => {
    let target = item;
    for (let axis = 0; axis < offset.length; axis++) {
      const from = coordinate(item, axis);
      const to = borderCoordinate(kernel.border, from + offset[axis], shape[axis]);
      if (to === undefined) return outside;
      target += (to - from) * strides[axis];
    }
    return items[target];
  };
}

/** The operands to remember once `next` is taken in: running totals, or those of the best item so far. */
function accumulate(
  { op, key }: Accumulation,
  kept: readonly bigint[] | undefined,
  next: readonly bigint[],
): readonly bigint[] {
  if (!kept) return next;
  if (op === 'sum') return kept.with(key, kept[key] + next[key]);
  return (op === 'min' ? next[key] < kept[key] : next[key] > kept[key]) ? next : kept;
}

/** How many items the first input of a kernel without a shape has been given. */
export function itemsGiven({ inputs }: Kernel, data: Workload): number {
  const [first] = Object.entries(inputs).filter(([, type]) => scalarsOf(type).length > 0);
  return first ? Math.floor(entriesOf(data, first[0]).length / scalarsOf(first[1]).length) : 1;
}

/**
 * Computes a kernel's outputs for one frame in software, straight from its dataflow graph.
 * @param kernel The kernel to run.
 * @param frame The items of each input, and the value of each scalar.
 * @example
 * const { y } = interpret(double, { x: [1, 2, 3] });
 */
export function interpret<K extends Kernel>(kernel: K, frame: WorkloadFor<InputNames<K>>): Results<K['outputs']>;
export function interpret(kernel: Kernel, data: object, ...surplus: []): object {
  const frame = data as Workload;
  checkNoSurplus('`interpret`', surplus, 'interpret(kernel, data)');
  const { perItem, streamed, accumulations, perFrame } = partsOf(kernel);
  const shape = kernel.shape ?? [itemsGiven(kernel, frame)];
  const count = itemsIn(shape);
  const ports = new Map([
    ...Object.entries(kernel.inputs).map(([name, type]) => [name, readItems(frame, name, type, count)] as const),
    ...Object.entries(kernel.scalars).map(([name, type]) => [name, readItems(frame, name, type, 1)] as const),
  ]);
  const outputs = Object.fromEntries(Object.keys(kernel.outputs).map((name): [string, Scalar[]] => [name, []]));
  const writers = streamed.map((name) => writerOf(kernel.outputs[name], outputs[name]));
  const readers = perItem.inputs.map((source) => readerOf(kernel, source, shape, ports));
  const run = evaluator(perItem);
  let kept: (readonly bigint[])[] = [];
  const strides = stridesOf(shape);
  const lacksWindow = (item: number): boolean | undefined =>
    kernel.margins?.some(({ before, after }, axis) => {
      const coordinate = Math.floor(item / strides[axis]) % shape[axis];
      return coordinate < before || coordinate >= shape[axis] - after;
    });
  for (let item = 0; item < count; item++) {
    if (lacksWindow(item)) continue;
    const values = run(readers.map((read) => read(item)));
    for (let index = 0; index < writers.length; index++) writers[index](values[index]);
    if (accumulations.length > 0) kept = accumulations.map((each, index) => accumulate(each, kept[index], values));
  }
  const totals = accumulations.flatMap(({ results }, index) => results.map(({ operand }) => kept[index][operand]));
  const scalars = perFrame.inputs.slice(totals.length).map((source) => readerOf(kernel, source, shape, ports)(0));
  const results = evaluator(perFrame)([...totals, ...scalars]);
  for (const [index, name] of kernel.reduced.entries()) writerOf(kernel.outputs[name], outputs[name])(results[index]);
  return outputs;
}
