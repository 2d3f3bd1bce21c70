// Symbolic execution of an ordinary loop program: its arrays hold expressions in place of numbers.
import {
  checkCount,
  checkType,
  constant,
  type Fields,
  itemsIn,
  type Node,
  type Operand,
  rangeOfType,
  Signal,
  sourceNode,
  type Type,
} from '../../../hdl/index.js';
import { anyValues, checkNoSurplus, checkOptions, designError, LIST } from '../../../support/index.js';
import { Classifier, describeAccess, type Partition, type Sample } from './classes.js';

const MOST_UPDATES = 2 ** 20;

export interface ProgramOutline<F extends Fields = Fields, T extends string = string> {
  readonly shape: readonly number[];
  readonly iterations: number;
  /** The arrays that last from one iteration to the next. */
  readonly fields: F;
  /** Arrays that each iteration writes before it reads them. */
  readonly temporaries?: readonly T[];
}

/** An array of a loop program. */
export interface TracedArray {
  get(...coordinates: readonly number[]): Signal;
  set(coordinates: readonly number[], value: Operand): void;
}

export type ProgramBody<F extends Fields, T extends string> = (
  arrays: { readonly [K in keyof F | T]: TracedArray },
  iteration: number,
) => void;

/** A cell as the iteration found it. */
interface OldCell {
  readonly field: string;
  readonly coordinates: readonly number[];
}

/** One array during one iteration. A temporary has no `type`, and no old values. */
class Recording implements TracedArray {
  readonly written = new Map<number, Signal>();

  constructor(
    readonly name: string,
    private readonly shape: readonly number[],
    private readonly type: Type | undefined,
    private readonly oldCells: Map<Node, OldCell>,
  ) {}

  get(...coordinates: readonly number[]): Signal {
    const { name, type } = this;
    const fresh = this.written.get(this.indexOf(coordinates));
    if (type && !fresh) {
      const node = sourceNode(rangeOfType(type), name);
      this.oldCells.set(node, { field: name, coordinates });
      return new Signal({ node, type });
    }
    if (fresh && !type) return fresh;
    const access = describeAccess(name, coordinates);
    throw fresh
      ? designError(
          'in-place-update',
          `\`${access}\` is read after this iteration has written it. An in-place (Gauss-Seidel) update makes each ` +
            'cell wait for the last, so it has no cones: write to a temporary, and copy that back.',
        )
      : designError(
          'undriven',
          `\`${access}\` is read before this iteration has written it. Make \`${name}\` a field.`,
        );
  }

  set(coordinates: readonly number[], value: Operand, ...surplus: []): void {
    checkNoSurplus('`set`', surplus, 'array.set([row, column], value)');
    this.written.set(this.indexOf(coordinates), value instanceof Signal ? value : constant(value));
  }

  private indexOf(coordinates: readonly number[]): number {
    const { name, shape } = this;
    const given: readonly unknown[] = [coordinates].flat();
    const inside = (value: unknown, axis: number): boolean =>
      Number.isInteger(value) && Number(value) >= 0 && Number(value) < shape[axis];
    if (given.length === shape.length && given.every(inside)) {
      return shape.reduce((index, size, axis) => index * size + Number(given[axis]), 0);
    }
    if (given.some((value) => value instanceof Signal)) throw dataDependentAccess(name, given);
    throw designError(
      'bad-index',
      `\`${describeAccess(name, given)}\` is not a cell of a frame of ${shape.join(' x ')}.`,
    );
  }
}

function dataDependentAccess(name: string, coordinates: readonly unknown[]): Error {
  return designError(
    'data-dependent-index',
    `\`${describeAccess(name, coordinates)}\` has an index that depends on the data, so the cells that it reads are ` +
      'not known in advance. Read each candidate, and choose with `select`.',
  );
}

function coordinatesOf(index: number, shape: readonly number[]): number[] {
  return shape.map((size, axis) => Math.floor(index / itemsIn(shape.slice(axis + 1))) % size);
}

function checkOutline(outline: ProgramOutline): void {
  checkOptions('A loop program', outline, { ...anyValues('shape', 'iterations', 'fields'), temporaries: LIST });
  const { shape, iterations, fields, temporaries = [] } = outline;
  if (!Array.isArray(shape) || Object.keys(fields ?? {}).length === 0) {
    throw designError('bad-loop', 'A loop program needs a `shape`, `iterations` and at least one of `fields`.');
  }
  checkCount('The number of dimensions', shape.length, 1, 3);
  for (const size of shape) checkCount('A dimension', size, 1);
  checkCount(
    'The cells times the iterations',
    itemsIn(shape) * checkCount('`iterations`', iterations, 1),
    1,
    MOST_UPDATES,
  );
  for (const [name, type] of Object.entries(fields)) checkType(`The type of \`${name}\``, type);
  const both = temporaries.find((name) => Object.hasOwn(fields, name));
  if (both !== undefined) throw designError('bad-loop', `\`${both}\` is both a field and a temporary.`);
}

/** Runs `body` once for each iteration, on the old values of that iteration. */
export function partitionProgram<F extends Fields, T extends string>(
  outline: ProgramOutline<F, T>,
  body: ProgramBody<F, T>,
): Partition[] {
  checkOutline(outline);
  const { shape, iterations, fields, temporaries = [] } = outline;
  const classifier = new Classifier();
  return Array.from({ length: iterations }, (_, iteration) => {
    const oldCells = new Map<Node, OldCell>();
    const lasting = Object.entries(fields).map(([name, type]) => new Recording(name, shape, type, oldCells));
    const arrays = [...lasting, ...temporaries.map((name) => new Recording(name, shape, undefined, oldCells))];
    body(Object.fromEntries(arrays.map((array) => [array.name, array])) as Record<keyof F | T, Recording>, iteration);
    const changed = lasting.filter(({ written }) => written.size > 0);
    const samples = Array.from({ length: itemsIn(shape) }, (_, index): Sample => {
      const first = coordinatesOf(index, shape);
      const values = changed.map((array) => [array.name, (array.written.get(index) ?? array.get(...first)).node]);
      const resolve = (source: Node): Node | undefined => {
        const old = oldCells.get(source);
        const offset = old?.coordinates.map((coordinate, axis) => coordinate - first[axis]);
        return old && offset && classifier.access(old.field, offset, source);
      };
      return { cells: 1, first, values: Object.fromEntries(values), resolve };
    });
    return classifier.partition(samples);
  });
}
