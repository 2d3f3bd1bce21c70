// Says where a kernel is cut. A stage is the values of one grid at one level, and each crossing leads to a higher level.
import type { Node } from '../../hdl/index.js';
import { designError } from '../../support/index.js';
import { type Dataflow, isWiring, originOf, type Recurrence, storageOf } from '../graph/dataflow.js';
import { type Grid, perFrame } from '../graph/grid.js';

/** Where a value is computed. */
export interface Home {
  /** Absent for what any stage can compute again: constants, scalars, coordinates, and reads of stored frames by those. */
  readonly grid?: Grid;
  /** It is odd for whatever may have to wait at a frame's start. Windows, which cannot, are at even levels. */
  readonly level: number;
}

const moves = (offset: readonly number[]): boolean => offset.some((step) => step !== 0);

/** Whether a value comes out of a stream, and so needs no stage to be passed on. */
export function isStreamed(node: Node): boolean {
  const origin = originOf(node);
  if (origin?.kind === 'tap') return !moves(origin.offset);
  return origin?.kind === 'rate' || origin?.kind === 'reduction' || origin?.kind === 'contents';
}

/** Whether a value comes out of a window. */
export function isWindowed(node: Node): boolean {
  const origin = originOf(node);
  return origin?.kind === 'offset' || (origin?.kind === 'tap' && moves(origin.offset));
}

const waiting = (level: number): number => level | 1;
const after = (level: number): number => waiting(level) + 1;

/** The homes of a kernel's values. */
export class Levels {
  private readonly homes: Home[] = [];
  private readonly storages = new Map<Recurrence, number>();
  /** By id: wiring on streams, which is done again wherever it is needed. */
  private readonly rewired: boolean[] = [];

  constructor(
    private readonly flow: Dataflow,
    private readonly own: Grid,
    /** Whether a scalar is a stream with an item for each frame. */
    private readonly isStored: (scalar: string) => boolean,
  ) {
    const highest = 2 * flow.nodes.filter((node) => node.op === 'source').length + 1;
    for (let rising = true; rising; ) {
      rising = false;
      for (const node of flow.nodes) {
        const home = this.find(node);
        this.homes[node.id] = home;
        const storage = originOf(node)?.kind === 'contents' ? undefined : storageOf(node);
        if (!storage || home.level <= this.levelOf(storage)) continue;
        if (home.level > highest) throw loopThroughCut(storage);
        this.storages.set(storage, home.level);
        rising = true;
      }
    }
    const windowed = new Set(flow.nodes.filter(isWindowed).flatMap(({ args }) => args));
    const isAtHand = (arg: Node): boolean => isStreamed(arg) || windowed.has(arg) || this.isPortable(arg);
    for (const node of flow.nodes)
      this.rewired.push(isWiring(node) && !windowed.has(node) && node.args.every(isAtHand));
  }

  /** A node that is not of the flow is computed wherever it is used. */
  of(node: Node): Home {
    return this.flow.nodes[node.id] === node ? this.homes[node.id] : { level: 0 };
  }

  /** Whether every stage that needs a value computes it itself. */
  isPortable(node: Node): boolean {
    return !this.of(node).grid || this.rewired[node.id];
  }

  /** The level at which a state or a table is. */
  levelOf(storage: Recurrence): number {
    return this.storages.get(storage) ?? 0;
  }

  /** The lowest level at which all these values can be had. */
  highest(nodes: readonly Node[]): number {
    const homes = nodes.map((node) => this.of(node));
    const level = homes.reduce((most, home) => Math.max(most, home.level), 0);
    // A stored frame is read in the stage that uses the item.
    return homes.some((home) => !home.grid && home.level > 0) ? waiting(level) : level;
  }

  private find(node: Node): Home {
    const { args } = node;
    const origin = originOf(node);
    const level = this.highest(args);
    switch (origin?.kind) {
      case 'tap':
        return { grid: this.own, level };
      case 'scalar':
        return { level: Number(this.isStored(origin.name)) };
      case 'offset':
        return { grid: origin.grid, level: isStreamed(args[0]) ? level : after(level) };
      case 'rate':
        return { grid: origin.grid, level: after(level) };
      case 'reduction':
        return { grid: perFrame(origin.source ?? this.own), level: after(level) };
      case 'contents':
        return { grid: origin.grid, level: after(this.levelOf(origin.table)) };
      case 'stored': {
        const filled = isStreamed(args[0]) ? this.of(args[0]).level : after(this.of(args[0]).level);
        return { grid: this.of(args[1]).grid, level: waiting(Math.max(filled, this.of(args[1]).level)) };
      }
      case 'past':
      case 'update':
        return { grid: origin.state.grid, level: Math.max(level, this.levelOf(origin.state)) };
      case 'read':
      case 'write':
        return { grid: origin.table.grid, level: waiting(Math.max(level, this.levelOf(origin.table))) };
      case 'where':
        return { grid: origin.grid, level };
      case 'index':
      case 'mark':
      case 'argument':
      case 'lookup':
      case 'fetch':
      case 'call':
      case 'black-box':
      case 'unit':
      case undefined:
        return { grid: args.map((arg) => this.of(arg).grid).find(Boolean), level };
    }
  }
}

function loopThroughCut({ name, site }: Recurrence): Error {
  return designError(
    'loop-through-cut',
    `\`${name}\` depends on itself through a change of rate, a stored frame, or an offset that needs a window. A loop ` +
      `must stay on one grid: look back with \`${name}.at\`, or keep the values in a \`frame.table\`.`,
    site,
  );
}
