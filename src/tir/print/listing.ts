// The instructions of one function, as they are being written.
import {
  commonShape,
  decode,
  decodeScalar,
  encode,
  encodeScalar,
  type Node,
  type NumberType,
  numberType,
  type Range,
  type ScalarType,
  sameType,
  scalarsOf,
  shapeOf,
  shapeOfType,
  type Type,
  wrap,
} from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';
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

/** The narrowest type with `point` fraction bits that holds the integers of these ranges. */
export function numberFor(ranges: readonly Range[], point = 0): NumberType {
  const { width, signed } = ranges.map(shapeOf).reduce(commonShape);
  return numberType({ width: Math.max(1, width), signed }, point);
}

export function pointOfType(type: Type | undefined): number {
  return type?.kind === 'number' ? type.fractionBits : 0;
}

/** Whether the numbers of a literal, which are doubles unless they are integers, can hold a value exactly. */
export function canSpell(type: Type, raw: bigint): boolean {
  try {
    return encode(type, decode(type, raw)) === raw;
  } catch (error) {
    // The nearest double is beyond the type.
    if (error instanceof MillraceError) return false;
    throw error;
  }
}

/** In decimal, if that reads back as the same bits. */
export function spellValue(type: ScalarType, raw: bigint): string {
  if (type.kind === 'number' && type.fractionBits === 0) return String(raw);
  const value = Number(decodeScalar(type, raw));
  if (type.kind === 'float' && encodeScalar(type, value) !== raw) return `0x${raw.toString(16)}`;
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : `${value < 0 ? '-' : ''}inf`;
  const text = Object.is(value, -0) ? '-0' : String(value);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

/** A key, and one number for each scalar of a value. */
export function valueNote(key: string, type: Type, raw: bigint): string {
  const parts = scalarsOf(type).map((part) =>
    spellValue(part.type, wrap(raw >> BigInt(part.offset), shapeOfType(part.type))),
  );
  return keyedNote(key, parts);
}

/** A key and its items, as they follow a statement. */
export function keyedNote(key: string, items: readonly (string | number | bigint)[]): string {
  return [`, !${key}`, ...items].join(', !');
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

  /** The fraction bits that a node was first written with. */
  pointOf(node: Node): number {
    return pointOfType(this.viewsOf(node).at(0)?.type);
  }

  /** A node as an operand of any number type that holds it and has `point` fraction bits. */
  number(node: Node, point = 0): string {
    const own = numberFor([node], point);
    if (node.op === 'const' && canSpell(own, node.min)) return spellValue(own, node.min);
    const known = this.viewsOf(node).find(({ type }) => type.kind === 'number' && type.fractionBits === point);
    if (known) return known.name;
    const [{ name, type } = { name: String(node.min), type: numberFor([node]) }] = this.viewsOf(node);
    return this.writeCast(node, numberType(shapeOfType(type), point), `bitcast ${spellType(type)} ${name}`);
  }

  /** The instruction that gives a node's integer as the bits of a float, a struct or a vector. */
  cast(node: Node, type: Type): string {
    const same = this.viewsOf(node).find((view) => sameType(view.type, type));
    return same
      ? `bitcast ${spellType(type)} ${same.name}`
      : `bitcast ${spellType(numberType(shapeOfType(type), 0))} ${this.number(node)}`;
  }

  /** A node as an operand of a type that holds it. */
  typed(node: Node, type: Type): string {
    if (type.kind === 'number') return this.number(node, type.fractionBits);
    if (node.op === 'const' && type.kind === 'float') return spellValue(type, node.min);
    const known = this.viewsOf(node).find((view) => sameType(view.type, type));
    return known?.name ?? this.writeCast(node, type, this.cast(node, type));
  }

  /** Nodes as operands after their one type: by default the narrowest integer that holds them. */
  operands(nodes: readonly Node[], type: Type = numberFor(nodes)): string {
    return `${spellType(type)} ${nodes.map((node) => this.typed(node, type)).join(', ')}`;
  }

  /** The same for numbers with `point` fraction bits. */
  numbers(nodes: readonly Node[], point: number): string {
    return this.operands(nodes, numberFor(nodes, point));
  }

  private writeCast(node: Node, type: Type, instruction: string): string {
    const cast = this.write(type, this.local(undefined), instruction);
    this.bind(node, cast);
    return cast.name;
  }
}
