// One form for each expression, so that cells that compute the same thing compare equal.
import { contains, isConstant, isOperation, type Node, OPERATORS, rangeOf, walk } from '../../../hdl/index.js';
import { originOf } from '../../../ir/index.js';

const LONGEST_TEXT = 400;

export interface Form {
  /** Equal for equal expressions. */
  readonly id: number;
  readonly text: string;
  /** The expression as a constant plus multiples of other forms, if it is a sum. */
  readonly sum?: Sum;
}

interface Sum {
  readonly offset: bigint;
  readonly weights: ReadonlyMap<Form, bigint>;
}

function wraps(node: Node): boolean {
  return isOperation(node.op) && !contains(rangeOf(node), OPERATORS[node.op].range(node.args, node.params));
}

/** A node as multiples of its operands, if that is all it is. */
function linearParts(node: Node): [Node, bigint][] | undefined {
  const { op, args, params } = node;
  const [a, b] = args;
  if (wraps(node)) return undefined;
  if (op === 'add' || op === 'sub') return args.map((arg, side) => [arg, op === 'sub' && side === 1 ? -1n : 1n]);
  if (op === 'mul' && isConstant(b)) return [[a, b.min]];
  if (op === 'slice' && params[0] === 0) return [[a, 1n]];
  const isShift = op === 'concat' && params.length === 1 && isConstant(a, 0n);
  return isShift ? [[b, 1n << BigInt(params[0])]] : undefined;
}

function sumText({ offset, weights }: Sum): string {
  const terms = [...weights]
    .sort(([a], [b]) => (a.text < b.text ? -1 : 1))
    .map(([{ text }, weight]) => (weight === 1n ? text : weight === -1n ? `-${text}` : `${weight} * ${text}`));
  return [...terms, ...(offset !== 0n || terms.length === 0 ? [offset] : [])].join(' + ').replaceAll('+ -', '- ');
}

/** Folds the constants of sums, and sorts the operands of sums and of commutative operators. Calls stay whole. */
export class Forms {
  private readonly byKey = new Map<string, Form>();
  private readonly byNode = new Map<Node, Form>();

  of(root: Node): Form {
    walk(
      root,
      ({ args }) => args,
      (node) => this.byNode.has(node),
      (node) => this.byNode.set(node, this.make(node)),
    );
    return this.byNode.get(root) as Form;
  }

  private make(node: Node): Form {
    const { op, params, width, signed } = node;
    if (op === 'const') return this.sum({ offset: node.min, weights: new Map() });
    const parts = linearParts(node);
    if (parts) return this.sum(this.merged(parts));
    const args = node.args.map((arg) => this.of(arg));
    if (isOperation(op) && OPERATORS[op].commutative) args.sort((a, b) => a.id - b.id);
    const origin = originOf(node);
    const label = origin?.kind === 'call' ? origin.name : op === 'source' ? (node.name ?? op) : op;
    const wrapping = wraps(node) ? `${signed}${width}` : '';
    return this.intern(`${label} ${params} ${wrapping} ${args.map(({ id }) => id)}`, () => {
      if (op === 'slice') return params[0] === 0 ? args[0].text : `shr(${args[0].text}, ${params[0]})`;
      return args.length === 0 ? label : `${label}(${args.map(({ text }) => text).join(', ')})`;
    });
  }

  private merged(parts: readonly [Node, bigint][]): Sum {
    const weights = new Map<Form, bigint>();
    let offset = 0n;
    for (const [part, factor] of parts) {
      const form = this.of(part);
      offset += (form.sum?.offset ?? 0n) * factor;
      for (const [term, weight] of form.sum?.weights ?? [[form, 1n] as const]) {
        const total = (weights.get(term) ?? 0n) + weight * factor;
        if (total === 0n) weights.delete(term);
        else weights.set(term, total);
      }
    }
    return { offset, weights };
  }

  private sum(sum: Sum): Form {
    const terms = [...sum.weights].sort(([a], [b]) => a.id - b.id);
    if (terms.length === 1 && terms[0][1] === 1n && sum.offset === 0n) return terms[0][0];
    const key = `+ ${sum.offset} ${terms.map(([{ id }, weight]) => `${weight}*${id}`)}`;
    return this.intern(key, () => sumText(sum), sum);
  }

  private intern(key: string, describe: () => string, sum?: Sum): Form {
    const known = this.byKey.get(key);
    if (known) return known;
    const text = describe();
    const form = {
      id: this.byKey.size,
      text: text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}...` : text,
      sum,
    };
    this.byKey.set(key, form);
    return form;
  }
}
