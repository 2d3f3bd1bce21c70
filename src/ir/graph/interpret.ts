// The meaning of a kernel of one grid: a plain loop over its items.
import { borderCoordinate, stridesOf } from '../../blocks/index.js';
import { encode, evaluateNode, isOperation, itemsIn, type Node } from '../../hdl/index.js';
import { entry, remembered } from '../../support/index.js';
import { functionOf } from '../language/black-box.js';
import type { Kernel } from '../language/kernel.js';
import { borderValueOf } from '../language/outline.js';
import { type Dataflow, originOf, outputOffsets, type Recurrence, type TableDeclaration } from './dataflow.js';
import { distanceOf } from './grid.js';
import { type Accumulation, partsOf } from './parts.js';

/** The items of streams, the one value of each scalar and the words of each table, by port. */
export type Items = ReadonlyMap<string, readonly bigint[]>;

/** Gives the value of a source that is no input and no call, from operands that are kept up to date. */
type Meaning = (source: Node, operands: readonly bigint[]) => (() => bigint) | undefined;

/** A dataflow graph as a function on integers. Composite operators are evaluated as they are, not expanded. */
export function evaluator(
  { nodes, inputs, outputs }: Dataflow,
  meaningOf?: Meaning,
): (args: readonly bigint[]) => bigint[] {
  const values = nodes.map(({ min }) => min);
  const steps = nodes.flatMap((node): (() => void)[] => {
    const { id, op, args } = node;
    const operands = args.map(() => 0n);
    const compute = isOperation(op)
      ? (): bigint => evaluateNode(node, op, operands)
      : (callOf(node, operands) ?? meaningOf?.(node, operands));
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

/** The coordinate of an item, counted in raster order, along an axis. */
function coordinateIn(shape: readonly number[]): (item: number, axis: number) => number {
  const strides = stridesOf(shape);
  return (item, axis) => Math.floor(item / strides[axis]) % shape[axis];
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

const wordAt = (words: readonly bigint[], index: bigint): bigint => words[Math.min(Number(index), words.length - 1)];

/** Runs a kernel of one grid frame after frame, or an endless one stretch after stretch, and keeps what lasts. */
export class Interpreter {
  /** The current item: in its frame, or on an endless grid, since reset. */
  private item = 0;
  /** The item at which the current stretch starts. */
  private start = 0;
  private ports: Items = new Map();
  private before: Items = new Map();
  /** The values of each state by item, and that at the end of the frame before. */
  private readonly states = new Map<Recurrence, { values: bigint[]; carried: bigint }>();
  private readonly tables = new Map<TableDeclaration, bigint[]>();

  constructor(private readonly kernel: Kernel) {}

  /** The items of each output, for `count` items of each input. */
  run(ports: Items, count: number): Map<string, bigint[]> {
    const { kernel } = this;
    const { perItem, streamed, swept, accumulations, perFrame } = partsOf(kernel);
    this.ports = ports;
    const outputs = streamed.map((): bigint[] => []);
    const readers = perItem.inputs.map((source) => this.readerOf(source));
    const evaluate = evaluator(perItem, this.meaningOf);
    const { shape = [], margins = [] } = kernel;
    const coordinate = coordinateIn(shape);
    const lacksWindow = (item: number): boolean =>
      margins.some(
        ({ before, after }, axis) => coordinate(item, axis) < before || coordinate(item, axis) >= shape[axis] - after,
      );
    let kept: (readonly bigint[])[] = [];
    for (this.item = this.start; this.item < this.start + count; this.item++) {
      if (lacksWindow(this.item)) continue;
      const values = evaluate(readers.map((read) => read(this.item)));
      for (let index = 0; index < outputs.length; index++) outputs[index].push(values[index]);
      if (accumulations.length > 0) kept = accumulations.map((each, index) => accumulate(each, kept[index], values));
    }
    const totals = accumulations.flatMap(({ results }, index) => results.map(({ operand }) => kept[index][operand]));
    const scalars = perFrame.inputs.slice(totals.length).map((source) => this.readerOf(source)(0));
    const results = evaluator(perFrame)([...totals, ...scalars]);
    const given = new Map([
      ...streamed.map((name, index): [string, bigint[]] => [name, outputs[index]]),
      ...kernel.reduced.map((name, index): [string, bigint[]] => [name, [results[index]]]),
      ...[...swept].map(([table, name]): [string, bigint[]] => [name, [...this.wordsOf(table)]]),
    ]);
    if (kernel.shape) this.endFrame(count);
    else this.start += count;
    return given;
  }

  private endFrame(count: number): void {
    this.before = this.ports;
    for (const [{ keep }, history] of this.states) if (keep) history.carried = history.values[count - 1];
    for (const table of this.tables.keys()) if (!table.keep) this.tables.delete(table);
  }

  private wordsOf(table: TableDeclaration): bigint[] {
    return remembered(this.tables, table, () => new Array<bigint>(table.depth).fill(table.initial));
  }

  /** Whether the item at an offset from the given one is in the frame. */
  private insideTest(offset: readonly number[]): (item: number) => boolean {
    const { shape } = this.kernel;
    if (!shape) return (item) => item + offset[0] >= 0;
    const coordinate = coordinateIn(shape);
    return (item) =>
      offset.every((step, axis) => coordinate(item, axis) + step >= 0 && coordinate(item, axis) + step < shape[axis]);
  }

  private readonly meaningOf: Meaning = (source, operands) => {
    const origin = originOf(source);
    if (origin?.kind === 'lookup') return () => wordAt(entry(this.ports, origin.name), operands[0]);
    if (origin?.kind === 'fetch') {
      const { previous, initial = 0n } = this.kernel.stores?.[origin.input] ?? {};
      const frame = (previous ? this.before : this.ports).get(origin.input);
      return () => frame?.[Number(operands[0])] ?? initial;
    }
    if (origin?.kind === 'read' || origin?.kind === 'write') {
      const words = this.wordsOf(origin.table);
      if (origin.kind === 'read') return () => wordAt(words, operands[1]);
      return () => {
        if (operands[3] === 1n && operands[1] < words.length) words[Number(operands[1])] = operands[2];
        return 0n;
      };
    }
    if (origin?.kind !== 'past' && origin?.kind !== 'update') return undefined;
    const { initial = 0n } = origin.state;
    const { values, carried } = remembered(this.states, origin.state, () => ({ values: [], carried: initial }));
    if (origin.kind === 'update') {
      return () => {
        values[this.item] = operands[0];
        return 0n;
      };
    }
    if (!origin.offset) return () => (this.item > 0 ? values[this.item - 1] : carried);
    const [isInside, distance] = [this.insideTest(origin.offset), distanceOf(origin.offset, this.kernel.shape)];
    return () => (isInside(this.item) ? values[this.item - distance] : initial);
  };

  /** The value of a tap, a coordinate, a mark or a scalar at each item. */
  private readerOf(source: Node): (item: number) => bigint {
    const { kernel, ports, start } = this;
    const { shape = [] } = kernel;
    const origin = originOf(source);
    const coordinate = coordinateIn((origin?.kind === 'index' && origin.shape) || shape);
    if (origin?.kind === 'index') return (item) => BigInt(coordinate(item, origin.axis));
    if (origin?.kind === 'mark') {
      const marked = { first: 0, last: itemsIn(shape) - 1, padding: -1 };
      const { mark } = origin;
      const holds = typeof mark === 'string' ? (item: number): boolean => item === marked[mark] : this.insideTest(mark);
      return (item) => BigInt(holds(item));
    }
    if (origin?.kind !== 'tap') {
      const [value] = ports.get(origin?.kind === 'scalar' ? origin.name : '') ?? [];
      return () => value;
    }
    const { input, offset } = origin;
    const items = entry(ports, input);
    const strides = stridesOf(shape);
    const borderValue = borderValueOf(kernel, input);
    const outside = borderValue === undefined ? 0n : encode(kernel.inputs[input], borderValue);
    return (item) => {
      let target = item - start;
      for (let axis = 0; axis < offset.length; axis++) {
        const from = coordinate(item, axis);
        const to = borderCoordinate(kernel.border, from + offset[axis], shape[axis]);
        if (to === undefined) return outside;
        target += (to - from) * strides[axis];
      }
      return items[target];
    };
  }
}
