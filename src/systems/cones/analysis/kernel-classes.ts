// The classes of a kernel's cells. Only the border and the coordinates can tell one cell from another.
import { borderCoordinate } from '../../../blocks/index.js';
import { encode, evaluateNode, isOperation, type Node } from '../../../hdl/index.js';
import { borderValueOf, type Kernel, originOf } from '../../../ir/index.js';
import { designError } from '../../../support/index.js';
import { checkStencil, updateStep } from '../loop.js';
import { Classifier, type Partition, type Sample } from './classes.js';

const MOST_SAMPLES = 2 ** 18;

/** Coordinates along one axis that the kernel cannot tell apart. */
interface Band {
  readonly first: number;
  count: number;
}

function bandsOf({ flow, border }: Kernel, axis: number, size: number): Band[] {
  const positional = new Set<Node>();
  const offsets = new Set<number>();
  for (const node of flow.nodes) {
    const origin = originOf(node);
    if (origin?.kind === 'tap') offsets.add(origin.offset[axis]);
    const follows = node.op !== 'source' && node.args.every((arg) => positional.has(arg));
    if (follows || (origin?.kind === 'index' && origin.axis === axis)) positional.add(node);
  }
  const used = [...flow.nodes.flatMap((node) => (positional.has(node) ? [] : node.args)), ...flow.outputs];
  const visible = used.filter((node) => positional.has(node) && node.op !== 'const');
  const bands = new Map<string, Band>();
  const values: bigint[] = [];
  for (let coordinate = 0; coordinate < size; coordinate++) {
    for (const node of positional) {
      const operands = node.args.map(({ id }) => values[id]);
      const own = node.op === 'const' ? node.min : BigInt(coordinate);
      values[node.id] = isOperation(node.op) ? evaluateNode(node, node.op, operands) : own;
    }
    const distances = Array.from(offsets, (offset) => {
      const target = borderCoordinate(border, coordinate + offset, size);
      return target === undefined ? 'outside' : target - coordinate;
    });
    const key = `${distances} ${visible.map(({ id }) => values[id])}`;
    const band = bands.get(key) ?? { first: coordinate, count: 0 };
    band.count++;
    bands.set(key, band);
  }
  return [...bands.values()];
}

export function partitionKernel(kernel: Kernel): Partition {
  const shape = checkStencil('The update', kernel);
  const { writes } = updateStep(kernel);
  const classifier = new Classifier();
  const { graph } = classifier;
  const values = Object.fromEntries(writes.map(({ name }, index) => [name, kernel.flow.outputs[index]]));
  const sampleOf = (bands: readonly Band[]): Sample => ({
    cells: bands.reduce((cells, { count }) => cells * count, 1),
    first: bands.map(({ first }) => first),
    values,
    resolve(source): Node | undefined {
      const origin = originOf(source);
      if (origin?.kind === 'index') return graph.constant(BigInt(bands[origin.axis].first));
      if (origin?.kind !== 'tap') return undefined;
      const offset = bands.map(
        ({ first }, axis) => (borderCoordinate(kernel.border, first + origin.offset[axis], shape[axis]) ?? NaN) - first,
      );
      if (!offset.some(Number.isNaN)) return classifier.access(origin.input, offset, source);
      const outside = borderValueOf(kernel, origin.input);
      return graph.constant(outside === undefined ? 0n : encode(kernel.inputs[origin.input], outside));
    },
  });
  const [rows, columns] = shape.map((size, axis) => bandsOf(kernel, axis, size));
  if (rows.length * (columns?.length ?? 1) > MOST_SAMPLES) {
    throw designError(
      'too-many-classes',
      `\`${kernel.name}\` computes with its coordinates, so that over ${MOST_SAMPLES} cells differ. Analyse it on a smaller frame.`,
    );
  }
  const crossings = columns ? rows.flatMap((row) => columns.map((column) => [row, column])) : rows.map((row) => [row]);
  return classifier.partition(crossings.map(sampleOf));
}
