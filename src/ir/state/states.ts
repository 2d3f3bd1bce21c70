// A state across the lanes of a transfer, in terms of lines.
import {
  addWithCarry,
  apply,
  constant,
  constantNode,
  integer,
  isConstant,
  type Node,
  unsignedRange,
  widthOf,
} from '../../hdl/index.js';
import { remembered } from '../../support/index.js';
import { type Mark, originOf, type Recurrence } from '../graph/dataflow.js';
import { distanceOf } from '../graph/grid.js';
import type { Layout } from '../lower/places.js';
import { evenPieces, longestChain } from '../passes/split.js';
import type { Target } from '../schedule/target.js';
import { Algebra, type Form, formOf, type Update } from './forms.js';
import type { Line, LineUses } from './lines.js';

/** What every part of a function that is being unrolled shares. */
export interface Unrolling {
  readonly layout: Layout;
  readonly target: Target;
  readonly lines: LineUses;
  markAt(mark: Mark, lane: number): Node;
}

/** A loop of this many transfers has time to spare, so its adder need not be cut. */
const ROOMY = 4;

function pastOf(node: Node): { offset?: readonly number[]; isInside?: true; state?: Recurrence } {
  const origin = originOf(node);
  return origin?.kind === 'past' ? origin : {};
}

/** One state. Lanes must be given their values in order. */
export class StateLanes {
  /** Absent if its update is not associative, or does not depend on it. */
  readonly form: Form | undefined;
  private readonly algebra: Algebra;
  /** How many items back the form reaches. */
  private readonly distance: number;
  /** The bits of each piece. A wide sum is kept in pieces, each of which may be a stage behind the one below. */
  private readonly pieces: readonly (readonly [low: number, size: number])[];
  private readonly lines: Line[][];
  private readonly values: Node[][] = [];
  private readonly updates: Update[] = [];
  private readonly runs = new Map<string, Update>();

  constructor(
    private readonly state: Recurrence,
    value: Node,
    isOnLoop: (node: Node) => boolean,
    private readonly within: Unrolling,
  ) {
    const { shape, lanes } = within.layout;
    const width = widthOf(state.range);
    const form = formOf(value, width, isOnLoop, (node) => pastOf(node).state === state);
    const reads = [...(form?.steps ?? [])].filter(([, { kind }]) => kind === 'earlier');
    const [distance = 1, ...others] = new Set(reads.map(([read]) => this.distanceOf(read)));
    this.form = others.length === 0 && distance > 0 && (distance === 1 || !state.keep) ? form : undefined;
    this.distance = distance;
    this.algebra = new Algebra(this.form?.op ?? 'max', state.range, width);
    const restarting = shape || this.form?.restarts ? within.target.typicalDelay('mux', 1) : 0;
    const isCut = this.form?.op === 'add' && distance < ROOMY * lanes;
    this.pieces = isCut ? evenPieces(width, longestChain(within.target, width, restarting)) : [[0, width]];
    const isReset = !shape || state.keep;
    this.lines = Array.from({ length: lanes }, (_, lane) =>
      this.pieces.map(([low, size], piece): Line => {
        const isWhole = this.pieces.length === 1;
        const name = [state.name, ...(lanes > 1 ? [`lane${lane}`] : []), ...(isWhole ? [] : [`part${piece}`])].join(
          '_',
        );
        const initial = isWhole ? state.initial : BigInt.asUintN(size, (state.initial ?? 0n) >> BigInt(low));
        return {
          name,
          range: isWhole ? state.range : unsignedRange(size),
          initial: isReset ? initial : undefined,
          site: state.site,
          medium: 'registers',
        };
      }),
    );
  }

  /** What a read of the state gives in a lane. */
  read(node: Node, lane: number): Node {
    const isInside = this.isInside(node, lane);
    const initial = constantNode(this.state.initial ?? 0n);
    return isConstant(isInside, 0n)
      ? initial
      : apply(
          'mux',
          [isInside, this.whole(this.earlier(this.distanceOf(node), lane)), initial],
          [],
          undefined,
          node.site,
        );
  }

  /** The value in a lane, by the form. `inLane` gives that lane's value of a node. */
  advance(form: Form, value: Node, lane: number, inLane: (node: Node) => Node): Node {
    const { algebra, distance, state } = this;
    const restart = algebra.restartAt(constantNode(state.initial ?? 0n));
    const own = algebra.updateOf(form, inLane, (read) =>
      algebra.choose(this.isInside(read, lane), algebra.nothing, restart),
    );
    this.updates[lane] = algebra.choose(this.isSkipped(lane), algebra.nothing, own);
    const first = lane % distance;
    const update = this.run(first, 0, (lane - first) / distance);
    const earlier = isConstant(update.restart, 1n)
      ? this.pieces.map(() => constantNode(0n))
      : this.earlier(distance, first);
    this.values[lane] =
      this.pieces.length === 1
        ? [apply('slice', [algebra.applied(earlier[0], update)], [0], state.range, value.site)]
        : this.addInPieces(earlier, update);
    return apply('slice', [this.whole(this.values[lane])], [0], value, value.site);
  }

  /** Gives it its value in a lane, unless the form has. */
  set(lane: number, value: Node): void {
    const isSkipped = this.isSkipped(lane);
    this.values[lane] ??= [isConstant(isSkipped) ? value : apply('mux', [isSkipped, this.earlier(1, lane)[0], value])];
  }

  /** The updates of its lines. */
  finish(): Node[] {
    return this.lines.flatMap((pieces, lane) =>
      pieces.flatMap((line, piece) => this.within.lines.feed(line, this.values[lane][piece])),
    );
  }

  private distanceOf(read: Node): number {
    const { offset } = pastOf(read);
    return offset ? distanceOf(offset, this.within.layout.shape) : 1;
  }

  private isInside(read: Node, lane: number): Node {
    const { offset, isInside } = pastOf(read);
    if (!this.within.layout.shape || isInside || (!offset && this.state.keep)) return constantNode(1n);
    return offset
      ? this.within.markAt(offset, lane)
      : apply('eq', [this.within.markAt('first', lane), constantNode(0n)]);
  }

  /** Padding must not change what the next frame starts from. */
  private isSkipped(lane: number): Node {
    return this.state.keep && this.within.layout.shape ? this.within.markAt('padding', lane) : constantNode(0n);
  }

  /** The pieces of the value so many items before a lane's. */
  private earlier(distance: number, lane: number): Node[] {
    if (distance <= lane) return this.values[lane - distance];
    const { lanes } = this.within.layout;
    const transfers = Math.ceil((distance - lane) / lanes);
    return this.lines[lane - distance + transfers * lanes].map((line) => this.within.lines.at(line, transfers));
  }

  private whole(pieces: readonly Node[]): Node {
    if (pieces.length === 1) return pieces[0];
    return apply(
      'slice',
      [
        apply(
          'concat',
          [...pieces, constantNode(0n)],
          this.pieces.map(([, size]) => size),
        ),
      ],
      [0],
      this.state.range,
    );
  }

  /** The updates `from` to `to` of the lanes that follow from `first`, as one. The halves are those of Sklansky's tree. */
  private run(first: number, from: number, to: number): Update {
    if (from === to) return this.updates[first + from * this.distance];
    const middle = from + 2 ** Math.floor(Math.log2(to - from));
    return remembered(this.runs, `${first} ${from} ${to}`, () =>
      this.algebra.followed(this.run(first, from, middle - 1), this.run(first, middle, to)),
    );
  }

  private addInPieces(earlier: readonly Node[], { restart, term }: Update): Node[] {
    let carry = constant(0);
    return this.pieces.map(([low, size], piece) => {
      const [before, part] = [integer(earlier[piece]), integer(apply('slice', [term], [low], unsignedRange(size)))];
      const total = piece === 0 ? before.add(part) : addWithCarry(before, part, carry);
      carry = total.bit(size);
      return apply('mux', [restart, part.node, total.bits(size - 1, 0).node], [], undefined, this.state.site);
    });
  }
}
