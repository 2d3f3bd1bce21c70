// An update of the form `restart ? term : op(earlier, term)` has one operator in its loop, and any run of such
// updates is one again. So all else moves out of the loop, and lanes combine in a tree.
import { apply, BIT, constantNode, isExact, type Node, type Range, unsignedRange } from '../../hdl/index.js';

/** An associative operator. `hold` keeps the earlier value. */
export type Combiner = 'add' | 'xor' | 'and' | 'or' | 'min' | 'max' | 'hold';

/** What an item does to a state. */
export interface Update {
  readonly restart: Node;
  readonly term: Node;
}

type Step =
  | { readonly kind: 'earlier' }
  | { readonly kind: 'same'; readonly inner: Node }
  | { readonly kind: 'choice'; readonly operands: readonly Node[] }
  | {
      readonly kind: 'combine';
      readonly op: Combiner;
      readonly inner: Node;
      readonly other: Node;
      readonly subtracts: boolean;
    };

/** How a value follows from an earlier one: each operator between them, operands first. */
export interface Form {
  readonly op: Combiner;
  readonly steps: ReadonlyMap<Node, Step>;
  /** Whether some items ignore the earlier value. */
  readonly restarts: boolean;
}

/** `mux(a.lt(b), a, b)` and its like, as the minimum or maximum that they are. */
function asExtreme({ op, args }: Node): [Combiner, Node, Node] | undefined {
  const [condition, ifTrue, ifFalse] = args;
  if (op !== 'mux' || condition.op !== 'lt') return undefined;
  const [low, high] = condition.args;
  if (low === ifTrue && high === ifFalse) return ['min', low, high];
  return low === ifFalse && high === ifTrue ? ['max', low, high] : undefined;
}

function stepOf(node: Node, isInside: (node: Node) => boolean): Step | undefined {
  const { op, args, params } = node;
  if (op === 'slice') return params[0] === 0 ? { kind: 'same', inner: args[0] } : undefined;
  if (op === 'mux' && !isInside(args[0])) return { kind: 'choice', operands: args };
  const combiner = (['add', 'xor', 'and', 'or', 'min', 'max'] as const).find(
    (each) => each === (op === 'sub' ? 'add' : op),
  );
  const [kind, a, b] = asExtreme(node) ?? [combiner, args[0], args[1]];
  if (!kind || (isInside(a) && isInside(b)) || (op === 'sub' && isInside(b))) return undefined;
  return { kind: 'combine', op: kind, inner: isInside(a) ? a : b, other: isInside(a) ? b : a, subtracts: op === 'sub' };
}

/** The form of a value of `width` bits, if it has one. `isInside` says what depends on the earlier value. */
export function formOf(
  value: Node,
  width: number,
  isInside: (node: Node) => boolean,
  isEarlier: (node: Node) => boolean,
): Form | undefined {
  const steps = new Map<Node, Step>();
  const visit = (node: Node): boolean => {
    if (steps.has(node) || !isInside(node)) return true;
    const step = isEarlier(node) ? ({ kind: 'earlier' } as const) : stepOf(node, isInside);
    if (!step || !(node.width >= width || isExact(node))) return false;
    const operands = step.kind === 'choice' ? step.operands.slice(1) : step.kind === 'earlier' ? [] : [step.inner];
    return operands.every(visit) && Boolean(steps.set(node, step));
  };
  if (!isInside(value) || isEarlier(value) || !visit(value)) return undefined;
  const [op = 'hold', ...others] = new Set(
    [...steps.values()].flatMap((step) => (step.kind === 'combine' ? step.op : [])),
  );
  if (others.length > 0 || (isOrdering(op) && ![...steps.keys()].every(isExact))) return undefined;
  return {
    op,
    steps,
    restarts: [...steps.values()].some((step) => step.kind === 'choice' && !step.operands.slice(1).every(isInside)),
  };
}

/** The other operators need only the low bits of their operands. */
function isOrdering(op: Combiner): op is 'min' | 'max' {
  return op === 'min' || op === 'max';
}

/** Combines and applies the updates of a state that has this form and this range. */
export class Algebra {
  /** The range that values are held in. */
  readonly range: Range;
  /** The update that changes nothing. */
  readonly nothing: Update;

  constructor(
    private readonly op: Combiner,
    state: Range,
    width: number,
  ) {
    this.range = isOrdering(op) ? state : unsignedRange(width);
    this.nothing = {
      restart: constantNode(0n),
      term: constantNode(op === 'min' || op === 'and' ? this.range.max : this.range.min),
    };
  }

  /** The update that sets the state to `value`. */
  restartAt(value: Node): Update {
    return { restart: constantNode(1n), term: this.held(value) };
  }

  choose(condition: Node, ifTrue: Update, ifFalse: Update): Update {
    return {
      restart: apply('mux', [condition, ifTrue.restart, ifFalse.restart]),
      term: apply('mux', [condition, ifTrue.term, ifFalse.term]),
    };
  }

  /** The update of one item. `inLane` gives that item's value of a node, and `earlier` what a read of the state stands for. */
  updateOf({ steps }: Form, inLane: (node: Node) => Node, earlier: (read: Node) => Update): Update {
    const updates = new Map<Node, Update>();
    const of = (node: Node): Update => updates.get(node) ?? this.restartAt(inLane(node));
    let last = this.nothing;
    for (const [node, step] of steps) {
      if (step.kind === 'earlier') last = earlier(node);
      else if (step.kind === 'same') last = of(step.inner);
      else if (step.kind === 'choice')
        last = this.choose(inLane(step.operands[0]), of(step.operands[1]), of(step.operands[2]));
      else {
        const { restart, term } = of(step.inner);
        const op = step.subtracts ? 'sub' : step.op;
        last = {
          restart,
          term: op === 'hold' ? term : this.held(apply(op, [term, inLane(step.other)], [], undefined, node.site)),
        };
      }
      updates.set(node, last);
    }
    return last;
  }

  /** One update and then another, as one. */
  followed(first: Update, second: Update): Update {
    return { restart: apply('or', [first.restart, second.restart], [], BIT), term: this.applied(first.term, second) };
  }

  /** The value after an update. */
  applied(earlier: Node, { restart, term }: Update): Node {
    const { op } = this;
    if (!isOrdering(op))
      return apply('mux', [restart, term, op === 'hold' ? earlier : apply(op, [earlier, term], [], this.range)]);
    const wins = apply('lt', op === 'min' ? [term, earlier] : [earlier, term]);
    return apply('mux', [apply('or', [restart, wins], [], BIT), term, earlier]);
  }

  private held(value: Node): Node {
    return isOrdering(this.op) ? value : apply('slice', [value], [0], this.range);
  }
}
