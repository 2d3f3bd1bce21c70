import { commonShape } from '../graph/range.js';
import { countUses, walk } from '../graph/walk.js';
import { type Net, type Netlist, rootsOf } from '../netlist/netlist.js';
import type { Namespace } from './names.js';
import { declaredRange, literal, wrapList } from './text.js';
import { Variable } from './variable.js';

/** A node's bits are either part of a variable, or an expression that is yet to be used, once. */
type Term = { readonly variable: Variable; readonly low: number } | Inline;

interface Inline {
  readonly variable?: undefined;
  readonly text: string;
  /** Whether it needs parentheses as an operand. */
  readonly loose: boolean;
}

const SYMBOLS = { add: '+', sub: '-', and: '&', or: '|', xor: '^', eq: '==', ne: '!=', lt: '<' } as const;

/** What to call the wire of an operator that the user did not name. */
const NOUNS: Readonly<Record<Net['op'], string>> = {
  add: 'sum',
  sub: 'difference',
  mul: 'product',
  and: 'both',
  or: 'either',
  xor: 'toggled',
  not: 'inverse',
  shl: 'shifted',
  shr: 'shifted',
  eq: 'equal',
  ne: 'unequal',
  lt: 'below',
  mux: 'choice',
  slice: 'part',
  concat: 'joined',
  const: 'value',
  source: 'value',
};

export function nounOf({ name, op }: Net): string {
  return name ?? NOUNS[op];
}

const LONGEST_INLINE = 72;
/** Verilator has no signed multiplication above this. The low bits of an unsigned one are the same. */
const WIDEST_SIGNED_PRODUCT = 512;

/**
 * Writes a module's nodes as Verilog expressions. Every variable is unsigned and every operand is extended or cut
 * to its operator's exact width, so Verilog's rules for width and sign never come into play. An operator that needs
 * `$signed` for its result always gets a wire of its own, where no context can take the sign away.
 */
export class Expressions {
  readonly variables: Variable[] = [];
  private readonly terms: (Term | undefined)[];
  private readonly prepared: Uint8Array;
  private readonly uses: Int32Array;

  constructor(
    netlist: Netlist,
    private readonly names: Namespace,
    /** The module's body so far. Wires are added to it as they are needed. */
    readonly lines: string[],
  ) {
    this.terms = new Array(netlist.nodes.length);
    this.prepared = new Uint8Array(netlist.nodes.length);
    this.uses = countUses(netlist.nodes, rootsOf(netlist));
  }

  /** Makes a variable known. Its `declaration` is written just before its first use; a port needs none. */
  variable(name: string, width: number, declaration?: string, node?: Net): Variable {
    const variable = new Variable(name, width, declaration, node);
    this.variables.push(variable);
    if (node?.op === 'source') this.terms[node.id] = { variable, low: 0 };
    return variable;
  }

  /** The variable's name, to assign to. */
  declared(variable: Variable): string {
    if (variable.declaration) this.lines.push(variable.declaration);
    variable.declaration = undefined;
    return variable.name;
  }

  /** `width` bits of a node's value from `low` up, as a whole expression. */
  value(node: Net, width: number, low = 0): string {
    walk(node, this.needs, this.isPrepared, this.prepare);
    return this.bits(node, width, low, false);
  }

  /** The same, fit to be an operand. */
  operand(node: Net, width: number): string {
    walk(node, this.needs, this.isPrepared, this.prepare);
    return this.bits(node, width);
  }

  /** Gives a node a wire, so that it can be used more often than the netlist does. */
  pin(node: Net): void {
    walk(node, this.needs, this.isPrepared, this.prepare);
    if (node.op !== 'const') this.placed(node);
  }

  private readonly needs = (node: Net): readonly Net[] => (node.op === 'source' ? [] : node.args);

  private readonly isPrepared = (node: Net): boolean => this.prepared[node.id] === 1;

  private readonly prepare = (node: Net): void => {
    this.prepared[node.id] = 1;
    const term = this.termOf(node);
    this.terms[node.id] = term;
    if (!term || term.variable) return;
    if (node.name !== undefined || this.uses[node.id] > 1 || term.text.length > LONGEST_INLINE) this.placed(node);
  };

  private termOf(node: Net): Term | undefined {
    const { op, args, width } = node;
    const [a, b] = args;
    switch (op) {
      case 'const':
      case 'source':
        return this.terms[node.id];
      case 'add':
      case 'sub':
      case 'and':
      case 'or':
      case 'xor':
        return { text: `${this.bits(a, width)} ${SYMBOLS[op]} ${this.bits(b, width)}`, loose: true };
      case 'mul':
        if (!(a.signed || b.signed) || width > WIDEST_SIGNED_PRODUCT) {
          return { text: `${this.bits(a, width)} * ${this.bits(b, width)}`, loose: true };
        }
        return this.wire(node, `${this.signedBits(a, width)} * ${this.signedBits(b, width)}`, width);
      case 'not':
        return { text: `~${this.bits(a, width).replace(/^~.*/, '($&)')}`, loose: false };
      case 'shl':
        return { text: `${this.bits(a, width)} << ${this.bits(b, b.width)}`, loose: true };
      case 'shr': {
        const span = Math.max(a.width, width);
        const shifted = a.signed ? `${this.signedBits(a, span)} >>>` : `${this.bits(a, span)} >>`;
        return this.wire(node, `${shifted} ${this.bits(b, b.width)}`, span);
      }
      case 'eq':
      case 'ne':
      case 'lt': {
        const common = commonShape(a, b);
        const ordered = common.signed && op === 'lt';
        const [left, right] = args.map((arg) =>
          ordered ? this.signedBits(arg, common.width) : this.bits(arg, common.width),
        );
        return { text: `${left} ${SYMBOLS[op]} ${right}`, loose: true };
      }
      case 'mux':
        return { text: `${this.bits(a, 1)} ? ${this.bits(b, width)} : ${this.bits(args[2], width)}`, loose: true };
      case 'slice':
        return this.sliceTerm(node);
      case 'concat':
        return this.concatTerm(node);
    }
  }

  private sliceTerm({ args: [whole], params: [low], width, name }: Net): Term {
    if (low + width > whole.width || name !== undefined) return { text: this.bits(whole, width, low), loose: false };
    const base = this.placed(whole);
    return { variable: base.variable, low: base.low + low };
  }

  private concatTerm({ args, params, width }: Net): Term {
    const fields: string[] = [];
    let left = width;
    for (const [index, field] of args.entries()) {
      const taken = Math.min(left, params[index] ?? left);
      if (taken > 0) fields.push(this.bits(field, taken, 0, false));
      left -= taken;
    }
    return { text: `{${wrapList(fields.reverse(), '  ')}}`, loose: false };
  }

  private signedBits(node: Net, width: number): string {
    return `$signed(${this.bits(node, width, 0, false)})`;
  }

  private bits(node: Net, width: number, low = 0, asOperand = true): string {
    if (node.op === 'const') return literal(node.min >> BigInt(low), width);
    const present = Math.max(0, Math.min(width, node.width - low));
    const missing = width - present;
    const term = this.terms[node.id];
    if (term && !term.variable && low === 0 && present === node.width && !(missing > 0 && node.signed)) {
      if (missing > 0) return `{${literal(0n, missing)}, ${term.text}}`;
      return term.loose && asOperand ? `(${term.text})` : term.text;
    }
    const { variable, low: base } = this.placed(node);
    this.declared(variable);
    if (missing === 0) return variable.read(base + low, width);
    const sign = node.signed ? variable.read(base + node.width - 1, 1) : undefined;
    const repeated = missing === 1 ? sign : `{${missing}{${sign}}}`;
    const fill = sign && repeated ? repeated : literal(0n, missing);
    return present === 0 ? fill : `{${fill}, ${variable.read(base + low, present)}}`;
  }

  private placed(node: Net): Exclude<Term, Inline> {
    const term = this.terms[node.id];
    if (!term) throw new Error(`Nothing in the netlist drives the source ${node.name}.`);
    if (term.variable) return term;
    const wire = this.wire(node, term.text, node.width);
    this.terms[node.id] = wire;
    return wire;
  }

  private wire(node: Net, text: string, width: number): Exclude<Term, Inline> {
    const variable = this.variable(this.names.claim(nounOf(node)), width, undefined, node);
    this.lines.push(`  wire ${declaredRange(width)}${variable.name} = ${text};`);
    return { variable, low: 0 };
  }
}
