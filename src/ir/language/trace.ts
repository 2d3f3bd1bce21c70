// What a kernel's body has made so far, and the grid of each of its values.
import {
  apply,
  BIT,
  constantNode,
  Graph,
  Importer,
  type Node,
  type Range,
  type Signal,
  sourceNode,
  walk,
  writtenOperands,
} from '../../hdl/index.js';
import { designError, here, type Site, THROUGH_HELPERS } from '../../support/index.js';
import { type Origin, originNode, originOf, type Recurrence, type TableDeclaration } from '../graph/dataflow.js';
import { describeGrid, type Grid, gridOfShape, isDenser, perFrame } from '../graph/grid.js';

function mixedGrids(what: string, a: Grid, b: Grid, site: Site | undefined): Error {
  const both = `${what} values on two grids: ${describeGrid(a)}, and ${describeGrid(b)}.`;
  if ([a, b].some(({ shape }) => shape?.length === 0)) {
    const remedy = 'A reduction is known only when its frame has passed: read it with `frame.stored(value).get()`.';
    return designError('reduction-too-late', `${both} ${remedy}`, site);
  }
  const [fast, slow] = isDenser(a, b) ? ['first', 'second'] : ['second', 'first'];
  const remedy =
    a.kept || b.kept
      ? 'Keep both by the same condition with `frame.where`, or combine them before it.'
      : `Slow the ${fast} with \`frame.every\`, widen the ${slow} with \`frame.spread\`, or read one with \`frame.stored\`.`;
  return designError('mixed-grids', `${both} ${remedy}`, site);
}

/** One is shared by the `frame` of a body, its states and tables, and `.at()`. */
export class Trace {
  readonly grid: Grid;
  /** The line that is running, if the body is not TypeScript. */
  site: Site | undefined;
  /** The value of each state, once it is set. */
  readonly states = new Map<Recurrence, Node | undefined>();
  /** The accesses to each table, in order. */
  readonly tables = new Map<TableDeclaration, Node[]>();
  readonly sources = new Set<Node>();
  /** Sources that stand for other values. Some can be given one only when all grids are known. */
  readonly aliases = new Map<Node, Node>();
  /** The grid that a source with no origin moves its operand to, and the one that the operand must be on. */
  private readonly casts = new Map<Node, { readonly to: Grid; readonly from?: Grid }>();
  private isSettled = false;
  private known = new Map<Node, Grid>();
  /** Values such as `x.mul(0)`, which have folded to constants. They fit any grid, but alone they keep their own. */
  private readonly folded = new Set<Node>();
  private readonly conditions = new Importer(new Graph());
  private readonly shared = new Map<string, Signal>();
  private readonly keptGrids = new Map<string, Grid>();

  constructor(shape: readonly number[] | undefined) {
    this.grid = gridOfShape(shape);
  }

  /** A source of this kernel. */
  readonly source = (origin: Origin, range: Range, name: string, args?: readonly Node[]): Node => {
    const node = originNode(origin, range, name, this.site ?? here(THROUGH_HELPERS), args);
    this.sources.add(node);
    return node;
  };

  /** The same value each time that `key` is asked for, so that equal conditions made from it share a grid. */
  once(key: string, make: () => Signal): Signal {
    const value = this.shared.get(key) ?? make();
    this.shared.set(key, value);
    return value;
  }

  /** Refuses the use of a state or a table once the body has returned, when it could have no effect. */
  checkOpen({ name }: Recurrence): void {
    if (this.isSettled) throw designError('foreign-signal', `\`${name}\` can be used only in its own kernel's body.`);
  }

  /** A state, which is yet to be set. */
  declare(state: Recurrence): Recurrence {
    this.states.set(state, undefined);
    return state;
  }

  /** The same node, as a value on `to`. Both grids must be of the same items, some of which a condition may drop. */
  cast(node: Node, to: Grid, from?: Grid): Node {
    const cast = sourceNode(node, undefined, this.site ?? here(THROUGH_HELPERS), [node]);
    this.casts.set(cast, { to, from });
    this.aliases.set(cast, node);
    return cast;
  }

  /** The grid of the items of `grid` at which `condition` is 1. Equal conditions give the same one. */
  keptBy(condition: Node, grid: Grid): Grid {
    const key = `${grid.key} if ${this.conditions.import(condition).id}`;
    const { among = grid, condition: before = constantNode(1n) } = grid.kept ?? {};
    const both = apply('and', [before, this.cast(condition, among, grid)], [], BIT);
    const kept = this.keptGrids.get(key) ?? { key, kept: { among, condition: both } };
    this.keptGrids.set(key, kept);
    return kept;
  }

  /** The grid that the nodes share. Nothing for constants and scalars, and for states that have not been set yet. */
  gridOf(nodes: readonly Node[], what = 'This has', site?: Site): Grid | undefined {
    const seen = new Set<Node>();
    const visit = (node: Node): void => {
      const grid = this.gridAt(node);
      if (grid) this.known.set(node, grid);
      else seen.add(node);
      if (node.op !== 'source' && !node.args.some((arg) => this.firmGridOf(arg))) this.folded.add(node);
      else this.folded.delete(node);
    };
    for (const root of nodes) walk(root, writtenOperands, (node) => this.known.has(node) || seen.has(node), visit);
    return this.common(nodes, what, site);
  }

  /** Gives each state and table its grid, and then checks every value again. */
  settle(results: readonly Node[]): void {
    const uses = [
      ...[...this.states].map(([state, value]) => [state, value ? [value] : []] as const),
      ...[...this.tables].map(([table, accesses]) => [table, accesses.flatMap(({ args }) => args.slice(1))] as const),
    ];
    for (let changed = true; changed; ) {
      const open = uses.filter(([{ grid }]) => !grid);
      for (const [storage, nodes] of open) storage.grid = this.gridOf(nodes, `\`${storage.name}\` has`, storage.site);
      changed = open.some(([{ grid }]) => grid);
    }
    for (const [storage] of uses) storage.grid ??= this.grid;
    this.isSettled = true;
    if (uses.length > 0) this.known = new Map();
    for (const node of [...results, ...uses.flatMap(([, nodes]) => nodes), ...[...this.tables.values()].flat()])
      this.gridOf([node]);
  }

  private common(nodes: readonly Node[], what: string, site: Site | undefined, wanted?: Grid): Grid | undefined {
    let shared = wanted;
    for (const node of nodes) {
      const grid = this.firmGridOf(node);
      if (grid && shared && grid.key !== shared.key) throw mixedGrids(what, shared, grid, site);
      shared ??= grid;
    }
    return shared ?? this.anyGridOf(nodes);
  }

  private firmGridOf(node: Node): Grid | undefined {
    return this.folded.has(node) ? undefined : this.known.get(node);
  }

  private anyGridOf(nodes: readonly Node[]): Grid | undefined {
    return nodes.map((node) => this.known.get(node)).find(Boolean);
  }

  /** Of a node whose operands have been visited. */
  private gridAt(node: Node): Grid | undefined {
    if (node.op === 'const') return this.anyGridOf(writtenOperands(node));
    const { args, site } = node;
    const on = (operands: readonly Node[], wanted?: Grid): Grid | undefined =>
      this.common(operands, node.op === 'source' ? 'This has' : `This \`${node.op}\` has`, site, wanted);
    const moved = (from: Grid | undefined, to: Grid): Grid => {
      on(args, from);
      return to;
    };
    const cast = this.casts.get(node);
    if (cast) return cast.from ? moved(cast.from, cast.to) : cast.to;
    const origin = originOf(node);
    switch (origin?.kind) {
      case 'tap':
        return this.grid;
      case 'index':
      case 'mark':
      case 'contents':
        return origin.grid ?? this.grid;
      case 'reduction':
        return moved(origin.source ?? this.grid, perFrame(origin.source ?? this.grid));
      case 'rate':
        return moved(origin.grid.change?.source, origin.grid);
      case 'past':
        return origin.state.grid;
      case 'read':
      case 'write':
        return this.common(args.slice(1), `The table \`${origin.table.name}\` is used with`, site, origin.table.grid);
      case 'stored':
        on([args[0]], origin.store.grid);
        return on([args[1]]);
      case 'offset':
        // That of a constant is on the kernel's grid, but that of a state may not be known yet.
        return on(args) ?? (this.isSettled ? this.grid : undefined);
      case 'scalar':
      case 'argument':
      case 'update':
      case 'lookup':
      case 'where':
      case 'fetch':
      case 'call':
      case 'black-box':
      case 'unit':
      case undefined:
        return on(args);
    }
  }
}
