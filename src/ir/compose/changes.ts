// The stages that take a kernel's values from one grid to another.
import { apply, BIT, bool, constantNode, type Node, type Type, uint, unsignedRange } from '../../hdl/index.js';
import { lazily, remembered } from '../../support/index.js';
import { originNode, type Recurrence } from '../graph/dataflow.js';
import { type Decimation, frameOf, type Grid, perFrame } from '../graph/grid.js';
import { isPicked } from '../graph/position.js';
import { type Channel, type Field, framesOf, scaled, type Traffic, type Wiring } from './network.js';
import type { Supply } from './piece.js';

/** A value, and the type of its stream. */
export interface Streamed {
  readonly node: Node;
  readonly type: Type;
}

/** The stream that a change gives. */
export interface Result {
  readonly grid: Grid;
  readonly name: string;
  readonly type: Type;
}

/** What the changes ask of the kernel that is being cut. */
export interface Stages {
  /** A stream of `value` from the first stage of `grid` that has all of `operands`. */
  compute(grid: Grid, operands: readonly Node[], value: Streamed, name: string): Supply;
  /** Adds a state that the kernel did not have. */
  addState(state: Recurrence, update: Node): void;
}

/** Values side by side, the first lowest. */
export function bundled(values: readonly Node[], widths: readonly number[]): Streamed {
  const width = widths.reduce((bits, each) => bits + each, 0);
  return { node: apply('concat', [...values, constantNode(0n)], widths, unsignedRange(width)), type: uint(width) };
}

/** The traffic on another grid. An endless one has `times` items for every `over` of these. */
function changed(traffic: Traffic, { grid, type }: Result, times: number, over: number): Traffic {
  const shape = frameOf(grid);
  if (shape) return framesOf(traffic, type, shape);
  return { ...traffic, type, rate: scaled(traffic.rate, times, over), step: 'other' };
}

/** Adds the changes of grid of one kernel to a network. */
export class Changes {
  /** The first way in which each grid is made, which leads back to the kernel's own. */
  private readonly derivations = new Map<string, Grid>();
  private readonly pulses = new Map<string, Supply>();
  /** What decides the length of the streams that each condition keeps. */
  private readonly conditions = new Map<string, object>();

  constructor(
    private readonly wiring: Wiring,
    private readonly stages: Stages,
    private readonly own: Grid,
    /** Any stream on the kernel's own grid. */
    pulse: Channel,
  ) {
    this.pulses.set(own.key, () => pulse);
  }

  /** The items of `value` that a decimation takes. The stage that has the value also marks them. */
  pick(decimation: Decimation, value: Node, result: Result): Supply {
    const { source, from, steps } = decimation;
    let picked = isPicked(decimation).node;
    if (!source.shape && from[0] >= steps[0]) {
      const state = { name: 'has_begun', range: BIT, initial: 0n, grid: source };
      this.stages.addState(
        state,
        originNode({ kind: 'update', state }, BIT, state.name, undefined, [constantNode(1n)]),
      );
      picked = apply('and', [picked, originNode({ kind: 'past', state, offset: [-from[0]] }, BIT, state.name)]);
    }
    const marked = this.stages.compute(source, [value], bundled([value, picked], [result.type.width, 1]), result.name);
    return this.keep(marked, result.name, decimation, (traffic) => changed(traffic, result, 1, steps[0]));
  }

  /** The items of `value`, on the result's grid, at which `condition` is 1. */
  where(value: Node, condition: Node, { grid, name, type }: Result): Supply {
    const marked = this.stages.compute(grid, [value, condition], bundled([value, condition], [type.width, 1]), name);
    const varies = remembered(this.conditions, `${grid.key} ${condition.id}`, () => ({}));
    const thinned = (traffic: Traffic): Traffic => ({ ...traffic, type, shape: undefined, step: 'other', varies });
    return this.keep(marked, name, undefined, thinned);
  }

  /** Each item of a stream as a block of `steps`. */
  spread(supply: Supply, steps: readonly number[], values: readonly Field[], result: Result): Supply {
    return lazily(() => {
      const to = changed(supply().traffic, result, steps[0], 1);
      return this.wiring.change(`${result.name}_spread`, { kind: 'spread', steps, values }, supply(), to);
    });
  }

  /** Notes a grid that has a stage. */
  derive(grid: Grid): void {
    if (grid.key === this.own.key || this.derivations.has(grid.key)) return;
    if (grid.change) this.derive(grid.change.source);
    remembered(this.derivations, grid.key, () => grid);
  }

  /** A stream on a grid, whose items say nothing. It comes when the other values on that grid do. */
  pulseOf({ key }: Grid): Supply {
    return remembered(this.pulses, key, () => {
      const grid = this.derivations.get(key);
      if (!grid?.change) return this.pulseOf(this.own);
      const { change } = grid;
      const { source } = change;
      const result = { grid, name: 'pulse', type: bool };
      if (change.kind === 'pick') return this.pick(change, constantNode(0n), result);
      if (change.kind === 'spread') return this.spread(this.pulseOf(source), change.steps, [0n], result);
      const from = (frameOf(source) ?? []).map((size) => size - 1);
      const ones = from.map(() => 1);
      const lastItem = { kind: 'pick', source, from, steps: ones, counts: ones } as const;
      const last = this.pick(lastItem, constantNode(0n), { ...result, grid: perFrame(source) });
      return grid.shape?.length ? this.spread(last, grid.shape, [0n], result) : last;
    });
  }

  private keep(
    marked: Supply,
    name: string,
    decimation: Decimation | undefined,
    thinned: (traffic: Traffic) => Traffic,
  ): Supply {
    const change = { kind: 'keep', decimation } as const;
    return lazily(() => this.wiring.change(`${name}_kept`, change, marked(), thinned(marked().traffic)));
  }
}
