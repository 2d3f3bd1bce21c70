// Writes the states, tables, stored frames and offsets of a kernel's function.
import { tapName } from '../../blocks/index.js';
import { encode, isConstant, type Node, rangeOfType, type Type } from '../../hdl/index.js';
import {
  borderValueOf,
  type Dataflow,
  declaredTypeOf,
  type Grid,
  type Kernel,
  type Origin,
  originOf,
  type Recurrence,
  type Store,
  storageOf,
  withOrigin,
} from '../../ir/index.js';
import { entry, remembered } from '../../support/index.js';
import { spellType } from '../types.js';
import { type GridWriter, spellSteps } from './grids.js';
import { canSpell, type Listing, type Named, numberFor, pointOfType, valueNote } from './listing.js';
import { rangeNote, type Spelling } from './node.js';
import type { Anchors, Points } from './points.js';

const typed = (type: Type): Pick<Spelling, 'type' | 'point'> =>
  type.kind === 'number' ? { point: pointOfType(type) } : { type };

/** What a graph keeps from item to item. */
export class Storages {
  /** What each state is set to. */
  readonly values: ReadonlyMap<Recurrence, Node>;
  /** The states that stand for offsets of their values, and are written as those. */
  readonly delays: ReadonlySet<Recurrence>;

  constructor(readonly flow: Dataflow) {
    this.values = new Map(withOrigin(flow.outputs, 'update').map(([{ args }, { state }]) => [state, args[0]]));
    const pasts = withOrigin(flow.nodes, 'past').map(([, origin]) => origin);
    this.delays = new Set(
      pasts
        .filter(({ state, offset, isInside }) => offset && !isInside && !declaredTypeOf(state))
        .map(({ state }) => state),
    );
  }

  /** The value that a node is an offset of, if it is one of a delay. */
  delayedBy(node: Node): Node | undefined {
    const origin = originOf(node);
    return origin?.kind === 'past' && this.delays.has(origin.state) ? this.values.get(origin.state) : undefined;
  }

  /** What the declared types say of the binary points. */
  anchors({ tables = {} }: Kernel): Anchors {
    const [types, uses, copies] = [new Map<Node, Type>(), [] as [Node, Type][], [] as [Node, Node][]];
    for (const node of this.flow.nodes) {
      const origin = originOf(node);
      const storage = storageOf(node);
      const type = origin?.kind === 'lookup' ? tables[origin.name].element : storage && declaredTypeOf(storage);
      if (!type && origin?.kind === 'past') copies.push([node, entry(this.values, origin.state)]);
      if (!type) continue;
      if (origin?.kind === 'update' || origin?.kind === 'write')
        uses.push([node.args[origin.kind === 'write' ? 2 : 0], type]);
      else types.set(node, type);
    }
    return { types, uses, copies };
  }
}

/** What a storage writer needs of the kernel that it is in. */
export interface Surroundings {
  readonly kernel: Kernel;
  /** The global name of each table that the host loads. */
  readonly hostTables: ReadonlyMap<string, string>;
}

export class StorageWriter {
  private readonly declared = new Map<Recurrence, Named>();

  constructor(
    private readonly listing: Listing,
    private readonly grids: GridWriter,
    private readonly storages: Storages,
    private readonly points: Points,
    private readonly around: Surroundings,
  ) {}

  /** In the order of their effects, which the parser keeps. */
  declareAll(): void {
    const { listing, storages } = this;
    const { outputs, nodes } = storages.flow;
    const effects = outputs.filter((node) => ['update', 'write'].includes(originOf(node)?.kind ?? ''));
    for (const storage of new Set([...effects, ...nodes].map(storageOf))) {
      if (!storage || storages.delays.has(storage)) continue;
      const value = storages.values.get(storage);
      const type = this.typeOf(
        storage,
        declaredTypeOf(storage) ?? numberFor([storage.range], value && this.points(value)),
      );
      const name = listing.local(storage.name);
      const what = 'depth' in storage ? `table [${storage.depth} x ${spellType(type)}]` : `state ${spellType(type)}`;
      const notes =
        (storage.keep ? ', !"keep"' : '') + initialNote(storage, type) + rangeNote(storage.range, rangeOfType(type));
      listing.lines.push(`${name} = ${what}${notes}`);
      this.declared.set(storage, { name, type });
    }
  }

  /** Writes a node if it is an effect, and says whether it was. */
  writeEffect(node: Node): boolean {
    const { listing, grids } = this;
    const origin = originOf(node);
    if (origin?.kind === 'update') {
      const { name, type } = entry(this.declared, origin.state);
      listing.lines.push(`store ${name}, ${grids.operand(origin.state.grid, node.args[0], type)}`);
    } else if (origin?.kind === 'write') {
      const { name, type } = entry(this.declared, origin.table);
      const [, index, word, when] = node.args;
      const operands = [
        grids.operand(origin.table.grid, index, numberFor([index]), [word, when]),
        listing.operands([word], type),
      ];
      if (!isConstant(when, 1n)) operands.push(listing.operands([when]));
      listing.lines.push(`store ${name}, ${operands.join(', ')}`);
    } else return false;
    return true;
  }

  spell(node: Node, point: number): Spelling | undefined {
    const { listing, grids, around } = this;
    const { args } = node;
    const origin = originOf(node);
    if (origin?.kind === 'past') return this.past(node, origin, point);
    if (origin?.kind === 'offset') return this.offset(args[0], origin.offset, origin.grid, 0n, point);
    if (origin?.kind === 'lookup') {
      const text = `lookup ${around.hostTables.get(origin.name)}, ${listing.operands(args)}`;
      return { text, ...typed(around.kernel.tables?.[origin.name].element ?? numberFor([node])) };
    }
    if (origin?.kind === 'stored') {
      const { name, type } = this.frameOf(origin.store, args[0], point);
      return {
        text: `load ${name}${origin.store.grid.shape?.length ? `, ${listing.operands(args.slice(1))}` : ''}`,
        ...typed(type),
      };
    }
    if (origin?.kind !== 'read' && origin?.kind !== 'contents') return undefined;
    const { name, type } = entry(this.declared, origin.table);
    const isRead = origin.kind === 'read';
    const text = isRead
      ? `load ${name}, ${grids.operand(origin.table.grid, args[1], numberFor([args[1]]))}`
      : `contents ${name}`;
    return { text, ...typed(type), name: derivedName(node, origin.table, isRead ? 'word' : 'contents') };
  }

  private past(node: Node, { state, offset, isInside }: Extract<Origin, { kind: 'past' }>, point: number): Spelling {
    const delayed = this.storages.delayedBy(node);
    if (delayed && offset) return this.offset(delayed, offset, state.grid, state.initial ?? 0n, point);
    const { name, type } = entry(this.declared, state);
    if (!offset) return { text: `last ${name}`, ...typed(type), name: derivedName(node, state, 'last') };
    const text = `offset ${spellSteps(offset)} ${name}${isInside ? ', !"inside"' : ''}`;
    return { text, ...typed(type), name: node.name === state.name ? tapName(state.name, offset) : undefined };
  }

  /** `outside` is what it reads beyond the frame, with the border `constant`. */
  private offset(
    value: Node,
    offset: readonly number[],
    grid: Grid | undefined,
    outside: bigint,
    point: number,
  ): Spelling {
    const { listing } = this;
    const { kernel } = this.around;
    const origin = originOf(value);
    const input = origin?.kind === 'tap' && !origin.offset.some(Boolean) ? origin.input : undefined;
    const type = input === undefined ? numberFor([value], point) : kernel.inputs[input];
    const border = input === undefined ? undefined : borderValueOf(kernel, input);
    // A value that has folded to an input is still not that input, with its window and its border value.
    const isFolded =
      input !== undefined && (kernel.shape || outside !== (border === undefined ? 0n : encode(type, border)));
    let operand = this.grids.operand(grid, value, type);
    if (isFolded) operand = listing.write(type, listing.local(undefined), `along 0, ${operand}`).name;
    return { text: `offset ${spellSteps(offset)} ${operand}`, ...typed(type) };
  }

  private frameOf(store: Store, value: Node, point: number): Named {
    return remembered(this.declared, store, () => {
      const type = this.typeOf(store, numberFor([store.range], point));
      const operand = this.grids.operand(store.grid, value, type);
      const name = this.listing.local(`${value.name ?? 'stored'}.frame`);
      this.listing.lines.push(
        `${name} = stored ${operand}${store.previous ? ', !"previous"' : ''}${initialNote(store, type)}`,
      );
      return { name, type };
    });
  }

  /** An integer, if the initial value cannot be written in the type that is wanted. */
  private typeOf({ range, initial = 0n }: Recurrence, wanted: Type): Type {
    return canSpell(wanted, initial) ? wanted : numberFor([range]);
  }
}

function initialNote({ initial }: Recurrence, type: Type): string {
  return initial ? valueNote('tir.initial', type, initial) : '';
}

/** A source starts with the name of its state or table, which the declaration has. */
function derivedName(node: Node, { name }: Recurrence, suffix: string): string | undefined {
  return node.name === name ? `${name}.${suffix}` : undefined;
}
