// The state as a flat array, and DMAV: its product with a gate that stays a diagram (section 3.2 of the paper).
import { conversionRounds } from './conversion.js';
import { type Block, blocksOf, costsOf, independentGroups, withCache } from './cost.js';
import type { Draw, State } from './diagram-state.js';
import { type Edge, ONE, over } from './diagrams.js';
import { AMPLITUDE } from './layout.js';
import { MOST_WIDTH, type Task, Workspace } from './workspace.js';

/** The array's memory and threads. */
export interface ArrayShape {
  readonly qubits: number;
  /** The paper's t: the array is so many slices, whatever the threads. A power of two, up to 16. */
  readonly partitions: number;
  /** Further slices, for results on their way. */
  readonly spares: number;
  readonly threads: number;
  /** The most nodes of a diagram that it is loaded from. */
  readonly nodes: number;
}

/** What the kernels counted during one product. */
export interface Counted {
  /** Entries of the matrix that were used: K1, or with the cache K2. */
  readonly macs: number;
  readonly hits: number;
  readonly buffers: number;
  /** With those that scale hits and sum buffers. */
  readonly allMacs: number;
}

/** The slices that a thread is given at once. Few keep the memory in use small; many make fewer waits. */
const WAVE = 2;
/** A chance below this may be nothing but rounding. */
const ROUNDING = 1e-20;

const distinct = (blocks: readonly Block[], side: 'row' | 'column'): number[] => [
  ...new Set(blocks.map((block) => block[side])),
];

/** A product is never in place, but a slice of the input is reused as soon as it has been read for the last time. */
export class ArrayState implements State {
  private readonly workspace: Workspace;
  private readonly bytes: number;
  /** Addresses. The last spare is the likeliest to be in the cache. */
  private slices: number[] = [];
  private spares: number[] = [];

  constructor(private readonly shape: ArrayShape) {
    const { qubits, partitions, spares, nodes, threads } = shape;
    this.bytes = (AMPLITUDE * 2 ** qubits) / partitions;
    this.workspace = new Workspace((partitions + spares) * this.bytes, nodes, threads);
  }

  load(vector: Edge): void {
    const { workspace, bytes } = this;
    const { partitions, spares } = this.shape;
    if (this.slices.length > 0)
      workspace.reals.fill(0, workspace.start / 8, (workspace.start + partitions * bytes) / 8);
    this.slices = Array.from({ length: partitions + spares }, (_, slice) => workspace.start + slice * bytes);
    this.spares = this.slices.splice(partitions).reverse();
    workspace.clear();
    for (const round of conversionRounds(vector, workspace.start, partitions)) workspace.run(round);
  }

  /** The lesser of the paper's C1 and C2, among the ways that there is room for. */
  cost(matrix: Edge): number {
    return Math.min(...this.costs(matrix));
  }

  /** The matrix must be unitary. */
  apply(matrix: Edge, cached?: boolean): Counted {
    const blocks = blocksOf(matrix, this.shape.partitions);
    const [without, withIt] = this.costs(matrix);
    this.workspace.clear();
    return (cached ?? withIt < without) ? this.byColumns(blocks) : this.byRows(blocks);
  }

  weightOf(qubit: number, value: number): number {
    let weight = 0;
    this.eachSlice((parts, first) => {
      let sum = 0;
      for (let at = 0; at < parts.length; at++)
        if ((((first + (at >> 1)) >> qubit) & 1) === value) sum += parts[at] * parts[at];
      weight += sum;
    });
    return weight;
  }

  project(qubit: number, value: number, factor: number): void {
    this.eachSlice((parts, first) => {
      for (let at = 0; at < parts.length; at++)
        parts[at] = (((first + (at >> 1)) >> qubit) & 1) === value ? parts[at] * factor : 0;
    });
  }

  /** The draws are sorted, so one sweep serves them all. */
  sample(shots: number, draw: Draw): [bigint, number][] {
    const draws = Float64Array.from({ length: shots }, draw).sort();
    const { reals } = this.workspace;
    const found: [bigint, number][] = [];
    let served = 0;
    let sum = 0;
    let label = 0;
    let lastPossible = 0;
    for (const address of this.slices) {
      for (let at = address / 8, end = (address + this.bytes) / 8; at < end && served < shots; at += 2, label++) {
        const chance = reals[at] * reals[at] + reals[at + 1] * reals[at + 1];
        if (chance > ROUNDING) lastPossible = label;
        sum += chance;
        const before = served;
        while (served < shots && draws[served] < sum) served++;
        if (served > before) found.push([BigInt(label), served - before]);
      }
    }
    // The sum can end just short of 1.
    return served < shots ? [...found, [BigInt(lastPossible), shots - served]] : found;
  }

  /** A copy: the real and imaginary part of each in turn. */
  amplitudes(): Float64Array {
    const all = new Float64Array(2 * 2 ** this.shape.qubits);
    this.eachSlice((parts, first) => all.set(parts, 2 * first));
    return all;
  }

  close(): void {
    this.workspace.close();
  }

  private eachSlice(visit: (parts: Float64Array, firstLabel: number) => void): void {
    for (const [index, address] of this.slices.entries())
      visit(this.workspace.reals.subarray(address / 8, (address + this.bytes) / 8), (index * this.bytes) / AMPLITUDE);
  }

  private costs(matrix: Edge): [uncached: number, cached: number] {
    const { partitions, spares } = this.shape;
    const never = Number.POSITIVE_INFINITY;
    if (matrix.node.width > MOST_WIDTH) return [never, never];
    // A hit needs two buffers. With their sum, no matrix of fewer entries gains from the cache.
    if (matrix.node.entries <= 3 * 2 ** this.shape.qubits && spares >= partitions)
      return [matrix.node.entries / partitions, never];
    const { uncached, cached, buffers } = costsOf(matrix, partitions);
    const fits = (group: readonly Block[]): boolean => distinct(group, 'row').length <= spares;
    const hasRoom = spares >= partitions || independentGroups(blocksOf(matrix, partitions)).every(fits);
    return [hasRoom ? uncached : never, buffers * partitions <= spares ? cached : never];
  }

  /** Algorithm 1: a task for each slice of the result. */
  private byRows(blocks: readonly Block[]): Counted {
    const { bytes, spares } = this;
    const inputs = [...this.slices];
    let macs = 0;
    let wave: Block[] = [];
    const finish = (): void => {
      const tasks = distinct(wave, 'row').map((row): Task => {
        [this.slices[row]] = spares.splice(-1);
        const terms = wave
          .filter((block) => block.row === row)
          .map(({ edge, column }) => ({ edge, source: inputs[column] }));
        return { target: this.slices[row], bytes, terms };
      });
      macs += this.workspace.run(tasks);
      spares.push(...distinct(wave, 'column').map((column) => inputs[column]));
      wave = [];
    };
    const most = Math.min(spares.length, WAVE * this.shape.threads);
    for (const group of independentGroups(blocks)) {
      if (wave.length > 0 && distinct([...wave, ...group], 'row').length > most) finish();
      wave.push(...group);
    }
    finish();
    return { macs, hits: 0, buffers: 0, allMacs: macs };
  }

  /** Algorithm 2: each column's results go to its buffer, a repeated node's by scaling, and the buffers are summed. */
  private byColumns(given: readonly Block[]): Counted {
    const { workspace, slices, bytes } = this;
    const blocks = withCache(given);
    const buffers = new Set(blocks.map(({ buffer }) => buffer)).size;
    const room = this.spares.toReversed();
    const placeOf = (buffer: number, row: number): number => room[buffer * slices.length + row];
    const [misses, hits]: Task[][] = [[], []];
    for (const { row, column, edge, buffer, like } of blocks) {
      const term = like
        ? { edge: { ...over(edge, like.edge), node: ONE.node }, source: placeOf(buffer, like.row) }
        : { edge, source: slices[column] };
      (like ? hits : misses).push({ target: placeOf(buffer, row), bytes, terms: [term] });
    }
    const sums = slices.map((target, row) => ({
      target,
      bytes,
      terms: blocks
        .filter((block) => block.row === row)
        .map(({ buffer }) => ({ edge: ONE, source: placeOf(buffer, row) })),
    }));
    const [macs, scalings, additions] = [misses, hits, sums].map((tasks) => workspace.run(tasks));
    return { macs, hits: (scalings * AMPLITUDE) / bytes, buffers, allMacs: macs + scalings + additions };
  }
}
