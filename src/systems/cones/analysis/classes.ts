// Sorts the cells of one iteration into classes with equal expressions.
import { Graph, Importer, type Node, type Range, walk } from '../../../hdl/index.js';
import { Forms } from './canonical.js';

/** A cell of a field, relative to the cell that is being updated. */
export interface Access {
  readonly field: string;
  readonly offset: readonly number[];
}

/** Cells that are updated in one way. */
export interface CellClass {
  readonly cells: number;
  /** The coordinates of the first. */
  readonly first: readonly number[];
  /** The new value of each field. */
  readonly formulas: Readonly<Record<string, string>>;
  readonly reads: readonly Access[];
}

/** The classes of one iteration. Iterations with the same `signature` compute the same. */
export interface Partition {
  readonly classes: readonly CellClass[];
  readonly signature: string;
}

/** Cells that are known to be alike: their expressions, and what stands in for each source in those. */
export interface Sample {
  readonly cells: number;
  readonly first: readonly number[];
  readonly values: Readonly<Record<string, Node>>;
  resolve(source: Node): Node | undefined;
}

export function describeAccess(field: string, coordinates: readonly unknown[]): string {
  return `${field}${coordinates.map((each) => `[${String(each)}]`).join('')}`;
}

export class Classifier {
  readonly graph = new Graph();
  private readonly forms = new Forms();
  private readonly sources = new Map<string, Node>();
  private readonly accesses = new Map<Node, Access>();

  /** The one node for a relative access. */
  access(field: string, offset: readonly number[], range: Range): Node {
    const name = describeAccess(field, offset);
    const node = this.sources.get(name) ?? this.graph.source(range, name);
    this.sources.set(name, node);
    this.accesses.set(node, { field, offset });
    return node;
  }

  partition(samples: Iterable<Sample>): Partition {
    const found = new Map<string, CellClass>();
    const keys: string[] = [];
    for (const { cells, first, values, resolve } of samples) {
      const importer = new Importer(this.graph, { alias: resolve, lendsName: () => false });
      const roots = Object.values(values).map((value) => importer.import(value));
      const forms = roots.map((root) => this.forms.of(root));
      const key = `${Object.keys(values)} ${forms.map(({ id }) => id)}`;
      const known = found.get(key) ?? {
        cells: 0,
        first,
        formulas: Object.fromEntries(Object.keys(values).map((field, index) => [field, forms[index].text])),
        reads: this.readsOf(roots),
      };
      found.set(key, { ...known, cells: known.cells + cells });
      keys.push(key);
    }
    return { classes: [...found.values()].sort((a, b) => b.cells - a.cells), signature: keys.join(';') };
  }

  private readsOf(roots: readonly Node[]): Access[] {
    const seen = new Set<Node>();
    for (const root of roots) {
      walk(
        root,
        ({ args }) => args,
        (node) => seen.has(node),
        (node) => seen.add(node),
      );
    }
    return [...seen].flatMap((node) => this.accesses.get(node) ?? []);
  }
}
