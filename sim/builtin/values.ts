import type { Net, Shape } from '../../src/hdl/index.js';
import { isWide, type Layout, limbsIn, wordOf } from './layout.js';
import { Code, type Word } from './wasm.js';

/** Reads and writes the values of nodes within one function. */
export class Values {
  readonly code = new Code();
  private readonly locals = new Map<Net, number>();
  private readonly temporaries = new Map<string, number>();

  constructor(readonly layout: Layout) {}

  /** A local that any operator may use while it runs. */
  temporary(name: string, word: Word): number {
    const local = this.temporaries.get(name) ?? this.code.local(word);
    this.temporaries.set(name, local);
    return local;
  }

  /** Pushes the low bits of a node, extended by its sign. */
  push(node: Net, word: Word = 32): Code {
    const { code } = this;
    if (node.op === 'const') return code.constant(word, node.min);
    const local = this.locals.get(node);
    if (local === undefined) code.loadAt(wordOf(node) / 8, this.layout.slot(node));
    else code.get(local);
    return code.convert(wordOf(node), word, node.signed);
  }

  /** Pushes a limb. Below the node's own limbs are zeros, and above them is its sign. */
  limb(node: Net, index: number): Code {
    const { code } = this;
    const count = limbsIn(node.width);
    if (index < 0) return code.constant(64, 0);
    if (node.op === 'const') return code.constant(64, node.min >> BigInt(64 * index));
    if (index >= count) return node.signed ? this.limb(node, count - 1).opWith(64, 'shrS', 63) : code.constant(64, 0);
    return isWide(node) ? code.loadAt(8, this.layout.slot(node) + 8 * index) : this.push(node, 64);
  }

  /** Pushes the 64 bits from `offset` up, which may be negative. */
  bitsAt(node: Net, offset: number): Code {
    const index = Math.floor(offset / 64);
    const shift = offset - 64 * index;
    if (shift === 0) return this.limb(node, index);
    if (index < 0) return this.limb(node, index + 1).opWith(64, 'shl', 64 - shift);
    if (index >= limbsIn(node.width) - 1)
      return this.limb(node, index).opWith(64, node.signed ? 'shrS' : 'shrU', shift);
    this.limb(node, index).opWith(64, 'shrU', shift);
    return this.limb(node, index + 1)
      .opWith(64, 'shl', 64 - shift)
      .op(64, 'or');
  }

  /** Pushes an unsigned node as an i32, or `limit` if that is less. */
  atMost(node: Net, limit: number): Code {
    const { code } = this;
    if (node.op === 'const') return code.constant(32, Math.min(Number(node.min), limit));
    this.push(node);
    if (2 ** node.width - 1 <= limit) return code;
    code.constant(32, limit);
    return this.below(node, limit).select();
  }

  /** Pushes whether an unsigned node is less than `limit`. */
  below(node: Net, limit: number): Code {
    const word = wordOf(node);
    this.push(node, word).opWith(word, 'ltU', limit);
    for (let index = 1; index < limbsIn(node.width); index++) this.limb(node, index).op(64, 'eqz').op(32, 'and');
    return this.code;
  }

  /** Wraps the value on the stack. */
  wrap(word: Word, { width, signed }: Shape): Code {
    const { code } = this;
    if (width >= word) return code;
    if (signed) return code.opWith(word, 'shl', word - width).opWith(word, 'shrS', word - width);
    return code.opWith(word, 'and', (1n << BigInt(width)) - 1n);
  }

  /** Takes the value of a narrow node from the stack. */
  define(node: Net): void {
    const { code, layout } = this;
    const local = code.local(wordOf(node));
    code.set(local);
    this.locals.set(node, local);
    if (layout.has(node)) code.storeAt(wordOf(node) / 8, layout.slot(node), () => code.get(local));
  }

  /** Gives a node its value from `limb`, which pushes each limb in turn. */
  defineLimbs(node: Net, limb: (index: number) => void): void {
    if (isWide(node)) {
      this.storeLimbs(node, limb);
      return;
    }
    limb(0);
    this.wrap(64, node).convert(64, wordOf(node));
    this.define(node);
  }

  storeLimbs(node: Net, limb: (index: number) => void): void {
    for (let index = 0; index < limbsIn(node.width); index++) {
      this.code.storeAt(8, this.layout.slot(node) + 8 * index, () => {
        limb(index);
        this.wrap(64, { width: node.width - 64 * index, signed: node.signed });
      });
    }
  }
}
