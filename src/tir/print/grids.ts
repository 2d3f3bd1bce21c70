// Writes the coordinates, changes of rate and reductions of a kernel's function.
import { bool, constantNode, itemsIn, type Node, type Type } from '../../hdl/index.js';
import { type Decimation, type Grid, gridOfShape, type Kernel, type Origin, originOf } from '../../ir/index.js';
import { spellType } from '../types.js';
import { keyedNote, type Listing, numberFor } from './listing.js';
import type { Spelling } from './node.js';

/** The sources whose lines put them on a grid, whatever their operands are. */
const PLACED: readonly Origin['kind'][] = ['index', 'mark', 'rate', 'reduction', 'contents', 'offset', 'read', 'where'];

export const spellSteps = (steps: readonly number[]): string => `[${steps.join(', ')}]`;

/** Equal for grids that are made in the same way. */
function derivationOf({ key, change }: Grid): string {
  return change ? `${derivationOf(change.source)} ${JSON.stringify({ ...change, source: key })}` : key;
}

/** `every`, unless it is the end of a reduction that drops an axis or has a short last block. */
function spellDecimation(
  { shape = [] }: Grid,
  { source, from, steps, counts = [] }: Decimation,
  operand: string,
): string {
  const sizes = source.shape ?? [];
  if (shape.length < sizes.length) {
    const isDropped = (_: number, axis: number): boolean =>
      steps.every((step, each) => step === (each === axis ? sizes[each] : 1)) &&
      String(counts.toSpliced(axis, 1)) === String(shape);
    return `reduce last ${operand}${keyedNote('tir.axis', [sizes.findIndex(isDropped)])}`;
  }
  if (counts.some((count, axis) => from[axis] + (count - 1) * steps[axis] >= sizes[axis]))
    return `reduce last ${operand}${keyedNote('tir.block', steps)}`;
  return `every ${spellSteps(steps)} ${operand}${from.some(Boolean) ? keyedNote('tir.from', from) : ''}`;
}

/** The axis and the step of the phase that is the middle coordinate of a division of a grid's items. */
function phaseOf({ shape }: Grid, division: readonly number[]): readonly number[] {
  if (!shape) return [0, division[0]];
  const [, step, inner = 1] = division;
  return [shape.findIndex((size, axis) => size > 1 && itemsIn(shape.slice(axis + 1)) === inner), step];
}

/** Text has no names for grids, so where folding has left a value without one, `along` takes that of another value. */
export class GridWriter {
  private readonly own: Grid;
  /** The nodes whose grid the parser knows as soon as it has read them. */
  private readonly placed = new Set<Node>();
  /** A value on each grid, by its derivation. */
  private readonly examples = new Map<string, string>();

  constructor(
    private readonly listing: Listing,
    kernel: Kernel,
  ) {
    this.own = gridOfShape(kernel.shape);
  }

  /** Takes note of a node that is about to be written. `isPlaced` says that its line will put it on a grid. */
  meet(node: Node, isPlaced: boolean): void {
    const kind = originOf(node)?.kind;
    const operands = kind === 'stored' ? node.args.slice(1) : node.args;
    if (isPlaced || (kind && PLACED.includes(kind)) || operands.some((arg) => this.placed.has(arg)))
      this.placed.add(node);
  }

  /** Takes note of the name that a node has been given. */
  named(node: Node, name: string): void {
    const origin = originOf(node);
    if (origin?.kind === 'rate' || origin?.kind === 'contents') this.examples.set(derivationOf(origin.grid), name);
  }

  /** Whether the parser would take these values to be on another grid than this one. */
  isAstray(grid: Grid | undefined, nodes: readonly Node[]): grid is Grid {
    return grid !== undefined && grid.key !== this.own.key && !nodes.some((node) => this.placed.has(node));
  }

  /** The instruction that gives a value on a grid. */
  along(grid: Grid, node: Node, type: Type): string {
    return `along ${this.exampleOf(grid)}, ${this.listing.operands([node], type)}`;
  }

  /** A node as an operand after its type, and on `grid` even if neither it nor those `beside` it would be. */
  operand(grid: Grid | undefined, node: Node, type: Type, beside: readonly Node[] = []): string {
    if (!this.isAstray(grid, [node, ...beside])) return this.listing.operands([node], type);
    return `${spellType(type)} ${this.write(type, this.along(grid, node, type))}`;
  }

  spell(node: Node, point: number): Spelling | undefined {
    const { listing } = this;
    const { args } = node;
    const origin = originOf(node);
    if (origin?.kind === 'index') {
      const { grid = this.own, shape, axis } = origin;
      const example = this.exampleOf(grid);
      return { text: shape ? `phase ${example}, ${phaseOf(grid, shape).join(', ')}` : `index ${example}, ${axis}` };
    }
    if (origin?.kind === 'mark') return { text: `mark ${origin.mark} ${this.exampleOf(origin.grid ?? this.own)}` };
    if (origin?.kind === 'rate') return { text: this.change(origin.grid, args, numberFor(args, point)), point };
    if (origin?.kind === 'where') {
      const [value, condition] = args;
      return {
        text: `where ${this.operand(origin.grid, condition, bool, [value])}, ${listing.numbers([value], point)}`,
        point,
      };
    }
    if (origin?.kind !== 'reduction') return undefined;
    const [key, wanted] = args;
    const first = this.operand(origin.source, key, numberFor([key], wanted ? listing.pointOf(key) : point));
    const second = wanted ? `, ${listing.numbers([wanted], point)}` : '';
    return { text: `reduce ${origin.op === 'sum' ? 'add' : origin.op} ${first}${second}`, point };
  }

  /** The instruction that takes values to a grid from the one that it is made of. */
  private change(grid: Grid, [first, ...rest]: readonly Node[], type: Type): string {
    const { listing } = this;
    const { change, shape = [] } = grid;
    if (change?.kind === 'summary' && shape.length > 0) {
      const table = listing.local(undefined);
      listing.lines.push(`${table} = table [${shape[0]} x ${spellType(type)}]`);
      return `contents ${table}`;
    }
    const operands = [
      this.operand(change?.source, first, type, rest),
      ...rest.map((node) => listing.typed(node, type)),
    ].join(', ');
    if (change?.kind === 'pick') return spellDecimation(grid, change, operands);
    return change?.kind === 'spread' ? `spread ${spellSteps(change.steps)} ${operands}` : `reduce max ${operands}`;
  }

  /** A constant stands for the kernel's own grid. For any other, a value is made if none has been written yet. */
  private exampleOf(grid: Grid): string {
    if (grid.key === this.own.key) return '0';
    const derivation = derivationOf(grid);
    const name = this.examples.get(derivation) ?? this.write(bool, this.change(grid, [constantNode(0n)], bool));
    this.examples.set(derivation, name);
    return name;
  }

  private write(type: Type, instruction: string): string {
    return this.listing.write(type, this.listing.local(undefined), instruction).name;
  }
}
