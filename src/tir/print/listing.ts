// The instructions of one function, as they are being written.
import {
  bool,
  commonShape,
  decodeScalar,
  encodeScalar,
  type Node,
  type NumberType,
  numberType,
  type ScalarType,
  sameType,
  shapeOfType,
  type Type,
} from '../../hdl/index.js';
import { spellName, spellType } from '../types.js';

/** A value that has a name in the text. */
export interface Named {
  readonly name: string;
  readonly type: Type;
}

/** Hands out each name once, as `sum`, `sum.2` and so on. */
export class Names {
  private readonly taken = new Map<string, number>();
  private numbered = 0;

  claim(wanted: string | undefined): string {
    // Numbers are for values with no name of their own.
    if (wanted === undefined) return String(++this.numbered);
    const base = /^\d*$/.test(wanted) ? `v${wanted}` : wanted;
    let [name, suffix] = [base, this.taken.get(base) ?? 2];
    while (this.taken.has(name)) name = `${base}.${suffix++}`;
    this.taken.set(name, 2).set(base, suffix);
    return name;
  }
}

export function integerType(nodes: readonly Node[]): NumberType {
  return nodes.every(({ width }) => width === 0)
    ? bool
    : numberType(nodes.map(({ width, signed }) => ({ width, signed })).reduce(commonShape), 0);
}

export function isInteger(type: Type): type is NumberType {
  return type.kind === 'number' && type.fractionBits === 0;
}

/** In decimal, if that reads back as the same bits. */
export function spellValue(type: ScalarType, raw: bigint): string {
  if (isInteger(type)) return String(raw);
  const value = Number(decodeScalar(type, raw));
  if (type.kind === 'float' && encodeScalar(type, value) !== raw) return `0x${raw.toString(16)}`;
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : `${value < 0 ? '-' : ''}inf`;
  const text = Object.is(value, -0) ? '-0' : String(value);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

export class Listing {
  readonly lines: string[] = [];
  readonly names = new Names();
  /** The names that each node has in the text: first its own, then those of its casts to other types. */
  private readonly views = new Map<Node, Named[]>();

  bind(node: Node, value: Named): void {
    this.views.set(node, [...(this.views.get(node) ?? []), value]);
  }

  local(wanted: string | undefined): string {
    return spellName('%', this.names.claim(wanted));
  }

  write(type: Type, name: string, instruction: string): Named {
    this.lines.push(`${spellType(type)} ${name} = ${instruction}`);
    return { name, type };
  }

  viewsOf(node: Node): readonly Named[] {
    return this.views.get(node) ?? [];
  }

  /** A node as an operand of any integer type that holds it. */
  integer(node: Node): string {
    if (node.op === 'const') return String(node.min);
    const known = this.viewsOf(node).find(({ type }) => isInteger(type));
    if (known) return known.name;
    const [{ name, type }] = this.viewsOf(node);
    return this.writeCast(node, numberType(shapeOfType(type), 0), `bitcast ${spellType(type)} ${name}`);
  }

  /** The instruction that gives a node's integer as the bits of a type that is not an integer. */
  cast(node: Node, type: Type): string {
    const same = this.viewsOf(node).find((view) => sameType(view.type, type));
    return same
      ? `bitcast ${spellType(type)} ${same.name}`
      : `bitcast ${spellType(numberType(shapeOfType(type), 0))} ${this.integer(node)}`;
  }

  /** A node as an operand of a float or fixed-point type. */
  typed(node: Node, type: ScalarType): string {
    if (isInteger(type)) return this.integer(node);
    if (node.op === 'const' && type.kind === 'float') return spellValue(type, node.min);
    const known = this.viewsOf(node).find((view) => sameType(view.type, type));
    return known?.name ?? this.writeCast(node, type, this.cast(node, type));
  }

  private writeCast(node: Node, type: Type, instruction: string): string {
    const cast = this.write(type, this.local(undefined), instruction);
    this.bind(node, cast);
    return cast.name;
  }
}
