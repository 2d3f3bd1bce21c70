import type { Site } from '../../support/index.js';
import { type Factory, fold } from './fold.js';
import {
  constantNode,
  isOperation,
  makeNode,
  NONE,
  type Node,
  type Operation,
  resultRange,
  sourceNode,
} from './node.js';
import { OPERATORS } from './operators.js';
import { contains, type Range } from './range.js';

function hashOf({ op, args, params, width }: Node, commutative: boolean): number {
  let hash = op.charCodeAt(0) * 961 + op.charCodeAt(1) * 31 + width;
  if (commutative) {
    hash = mix(mix(hash, Math.min(args[0].id, args[1].id)), Math.max(args[0].id, args[1].id));
  } else {
    for (let index = 0; index < args.length; index++) hash = mix(hash, args[index].id);
  }
  for (let index = 0; index < params.length; index++) hash = mix(hash, params[index]);
  return hash >>> 3;
}

function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function sameItems<T>(a: readonly T[], b: readonly T[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}

function sameNode(a: Node, b: Node, commutative: boolean): boolean {
  if (a.op !== b.op || a.width !== b.width || a.signed !== b.signed || !sameItems(a.params, b.params)) return false;
  return sameItems(a.args, b.args) || (commutative && a.args[0] === b.args[1] && a.args[1] === b.args[0]);
}

function sameRange(a: Range, b: Range): boolean {
  return a.min === b.min && a.max === b.max;
}

/** Constants never count: a model on constants alone may not have been evaluated. */
function sameRanges(a: readonly Node[], b: readonly Node[]): boolean {
  for (let index = 0; index < a.length; index++)
    if (a[index].op === 'const' || !sameRange(a[index], b[index])) return false;
  return true;
}

/** Nodes in an order in which operands come first. Each is folded as it is added, and equal ones are shared. */
export class Graph implements Factory {
  readonly nodes: Node[] = [];
  /** The line that nodes added from now on are attributed to. */
  site: Site | undefined;
  private readonly constants = new Map<bigint, Node>();
  private readonly shared = new Map<number, Node>();

  has(node: Node): boolean {
    return node.id >= 0 && this.nodes[node.id] === node;
  }

  constant(value: bigint): Node {
    let node = this.constants.get(value);
    if (!node) {
      node = this.place(constantNode(value));
      this.constants.set(value, node);
    }
    return node;
  }

  source(range: Range, name?: string, follows: readonly Node[] = NONE, origin?: object): Node {
    const node = sourceNode(range, name, this.site, follows);
    node.origin = origin;
    return this.place(node);
  }

  apply(op: Operation, args: readonly Node[], params: readonly number[] = NONE, bound?: Range): Node {
    return this.add(op, args, params, resultRange(op, args, params, bound));
  }

  /** Adds a node like `model` on new operands, keeping its name. */
  copy(model: Node, args: readonly Node[], bound: Range = model, site: Site | undefined = model.site): Node {
    if (bound.min === bound.max) return this.constant(bound.min);
    this.site = site;
    const { op, params, name } = model;
    if (!isOperation(op)) return this.source(bound, name, args, model.origin);
    // Most copies learn nothing new about their range, and many are casts that have become needless.
    if (op === 'slice' && params[0] === 0 && sameRange(args[0], bound)) return this.label(args[0], name);
    const unchanged = bound === model && sameRanges(args, model.args);
    return this.label(this.add(op, args, params, unchanged ? model : resultRange(op, args, params, bound)), name);
  }

  /** Names a node, unless it has a name already. */
  label(node: Node, name: string | undefined): Node {
    if (name !== undefined && node.op !== 'const') node.name ??= name;
    return node;
  }

  private add(op: Operation, args: readonly Node[], params: readonly number[], range: Range): Node {
    if (range.min === range.max) return this.constant(range.min);
    const { commutative = false } = OPERATORS[op];
    const constantFirst = commutative && args[0].op === 'const';
    const node = makeNode(op, constantFirst ? [args[1], args[0]] : args, params, range, this.site);
    const simpler = fold(node, op, this);
    if (!simpler) return this.share(node, commutative);
    if (simpler.width === node.width && simpler.signed === node.signed) return simpler;
    return this.apply('slice', [simpler], [0], node);
  }

  private share(node: Node, commutative: boolean): Node {
    // Colliding hashes take the next free key.
    for (let key = hashOf(node, commutative); ; key++) {
      const known = this.shared.get(key);
      // A range may be one that somebody vouched for, and then it holds only for their use of the node.
      if (known && sameNode(known, node, commutative) && contains(known, node)) return known;
      if (!known) {
        this.shared.set(key, node);
        return this.place(node);
      }
    }
  }

  private place(node: Node): Node {
    node.id = this.nodes.length;
    this.nodes.push(node);
    return node;
  }
}
