// The state while it is a decision diagram.
import { type Diagrams, type Edge, type Node, ONE, scaled, squared, ZERO } from './diagrams.js';
import { shortDiagramOf } from './unitaries.js';

/** Gives a number from 0 to below 1. */
export type Draw = () => number;

/** What both forms of the state can do. */
export interface State {
  apply(matrix: Edge): void;
  /** The squared length of the part in which the qubit has this value. */
  weightOf(qubit: number, value: number): number;
  /** Keeps the amplitudes in which the qubit has this value, times a factor. */
  project(qubit: number, value: number, factor: number): void;
  /** Each basis state that is drawn, and how often. */
  sample(shots: number, draw: Draw): Iterable<readonly [label: bigint, count: number]>;
}

/** How many of some shots come out as 1. */
export function onesAmong(shots: number, chance: number, draw: Draw): number {
  if (chance <= 0 || chance >= 1) return chance <= 0 ? 0 : shots;
  let ones = 0;
  for (let shot = 0; shot < shots; shot++) if (draw() < chance) ones++;
  return ones;
}

/** It starts with every qubit at 0. */
export class DiagramState implements State {
  root: Edge;

  constructor(
    private readonly diagrams: Diagrams,
    phase: number,
  ) {
    this.root = scaled(ONE, Math.cos(phase), Math.sin(phase));
    for (let level = 0; level < diagrams.qubits; level++) this.root = diagrams.join(level, [this.root, ZERO]);
  }

  apply(matrix: Edge): void {
    this.root = this.diagrams.multiply(matrix, this.root);
    this.diagrams.collect([this.root]);
  }

  weightOf(qubit: number, value: number): number {
    const known = new Map<Node, number>();
    const under = (edge: Edge): number => {
      if (edge === ZERO) return 0;
      const { level, edges } = edge.node;
      const chance =
        known.get(edge.node) ?? (level === qubit ? squared(edges[value]) : under(edges[0]) + under(edges[1]));
      known.set(edge.node, chance);
      return squared(edge) * chance;
    };
    return under(this.root);
  }

  project(target: number, value: number, factor: number): void {
    const matrix = [
      [value ? 0 : factor, 0],
      [0, 0],
      [0, 0],
      [value ? factor : 0, 0],
    ] as const;
    this.apply(shortDiagramOf(this.diagrams, { matrix, target, controls: [] }));
  }

  *sample(shots: number, draw: Draw): Generator<[bigint, number]> {
    const pending = [{ node: this.root.node, label: 0n, count: shots }];
    for (let path = pending.pop(); path; path = pending.pop()) {
      const { node, label, count } = path;
      if (count === 0) continue;
      if (node.level < 0) yield [label, count];
      else {
        const [low, high] = node.edges;
        const ones = onesAmong(count, squared(high) / (squared(low) + squared(high)), draw);
        pending.push({ node: high.node, label: 2n * label + 1n, count: ones });
        pending.push({ node: low.node, label: 2n * label, count: count - ones });
      }
    }
  }
}
