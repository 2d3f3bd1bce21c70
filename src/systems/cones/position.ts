// Where a cone lies in the frame, and what that means for the cells beyond the edge.
import { borderCoordinate } from '../../blocks/index.js';
import { encode, type Graph, type Node, type Range, unsignedRange } from '../../hdl/index.js';
import { borderValueOf } from '../../ir/index.js';
import { frameSizeOf, type Reach, type Tap } from './footprint.js';
import type { LoopStep, Pair } from './loop.js';

/** Where along one axis a cone's window can begin. */
export interface Placing {
  readonly range: Range;
  canBeginAt(coordinate: number): boolean;
}

/** The coordinates of a cone's cells, from those of its window's first cell. */
export class ConePosition {
  constructor(
    private readonly graph: Graph,
    private readonly origin: readonly Node[],
    private readonly placings: readonly Placing[] | undefined,
    /** An input that is 1 if the window begins at a coordinate. It steers many choices, so it comes ready-made. */
    private readonly beginsAt: (axis: number, coordinate: number) => Node,
  ) {}

  /** 1 if the cells `along` from the window's first are at `coordinate`. */
  isAt(axis: number, along: number, coordinate: number): Node {
    const possible = this.placings?.[axis].canBeginAt(coordinate - along) ?? true;
    return possible ? this.beginsAt(axis, coordinate - along) : this.graph.constant(0n);
  }

  /** Beyond the frame this is some coordinate within it, so that the kernel's ranges hold there too. */
  coordinate(axis: number, along: number, index: Node): Node {
    const { graph } = this;
    const sum = graph.apply('add', [this.origin[axis], graph.constant(BigInt(along))], [], unsignedRange(index.width));
    return sum.max <= index.max ? sum : graph.apply('min', [sum, graph.constant(index.max)]);
  }
}

/**
 * One field as one step reads it. A cell just beyond the frame takes the value that the border gives it, chosen
 * along the row and then along the column, so all the taps that read a cell share one choice.
 */
export class BorderedField {
  private readonly outside: readonly number[][];
  private readonly size: Pair;

  /** `valueAt` gives nothing for a cell that the cone does not have, and which no cell in the frame can want. */
  constructor(
    private readonly graph: Graph,
    private readonly position: ConePosition,
    private readonly step: LoopStep,
    { before, after }: Reach,
    private readonly valueAt: (cell: Pair) => Node | undefined,
  ) {
    this.size = frameSizeOf(step);
    this.outside = this.size.map((size, axis) => [
      ...Array.from({ length: before[axis] }, (_, distance) => -1 - distance),
      ...Array.from({ length: after[axis] }, (_, distance) => size + distance),
    ]);
  }

  read({ field, input }: Tap, cell: Pair): Node | undefined {
    const { graph, step } = this;
    const [row, column] = cell;
    if (step.kernel.border !== 'constant') {
      return this.choose(0, row, (from) => this.choose(1, column, (other) => this.valueAt([from, other])));
    }
    const flags = this.outside.flatMap((coordinates, axis) =>
      coordinates.map((coordinate) => this.position.isAt(axis, cell[axis], coordinate)),
    );
    const beyond = flags.reduce((a, b) => graph.apply('or', [a, b]), graph.constant(0n));
    const given = borderValueOf(step.kernel, input);
    const value = this.valueAt(cell);
    return (
      value && graph.apply('mux', [beyond, graph.constant(given === undefined ? 0n : encode(field.type, given)), value])
    );
  }

  private choose(axis: number, along: number, valueAt: (along: number) => Node | undefined): Node | undefined {
    let value = valueAt(along);
    for (const coordinate of this.outside[axis]) {
      const inside = borderCoordinate(this.step.kernel.border, coordinate, this.size[axis]) ?? coordinate;
      const other = valueAt(along + inside - coordinate);
      if (!other) continue;
      value = value ? this.graph.apply('mux', [this.position.isAt(axis, along, coordinate), other, value]) : other;
    }
    return value;
  }
}
