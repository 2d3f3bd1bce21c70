// A table across the lanes of a transfer. A RAM takes one write a cycle, so each write of a transfer has a bank, and
// a word is the sum of the banks' words if the table only counts, or else their exclusive or.
import {
  apply,
  BIT,
  bitsToIndex,
  constantNode,
  isConstant,
  type Node,
  unsignedRange,
  widthOf,
} from '../../hdl/index.js';
import { remembered } from '../../support/index.js';
import { originNode, originOf, type TableDeclaration } from '../graph/dataflow.js';
import { Algebra, type Form, formOf } from './forms.js';
import type { Line } from './lines.js';
import type { Unrolling } from './states.js';

/** How the banks of a table make its words. */
export interface Banking {
  readonly table: TableDeclaration;
  readonly op: 'add' | 'xor';
  /** The reads of a bank have the operands address and copy, and give the word of every copy. Its write has the word and a condition too. */
  readonly banks: readonly TableDeclaration[];
  /** With two, a frame uses one while the other is read out and cleared. */
  readonly copies: number;
}

interface Write {
  readonly address: Node;
  readonly word: Node;
  readonly enable: Node;
}

interface Bank {
  readonly declared: TableDeclaration;
  /** The writes that the RAM may not show yet. */
  readonly recent: Record<keyof Write, Line>;
  /** The words as they were before this transfer, by address. */
  readonly before: Map<Node, Node>;
  write?: Write;
}

/** The form of a write that adds to the word which it has just read, if it is one. */
function countingForm(write: Node, width: number): Form | undefined {
  const [, index, word] = write.args;
  const reads = new Set<Node>();
  for (let [access] = write.args; originOf(access)?.kind === 'read'; [access] = access.args)
    if (access.args[1] === index) reads.add(access);
  const known = new Map<Node, boolean>();
  const isInside = (node: Node): boolean =>
    remembered(known, node, () => reads.has(node) || (node.op !== 'source' && node.args.some(isInside)));
  const form = formOf(word, width, isInside, (node) => reads.has(node));
  return form?.op === 'add' && !form.restarts ? form : undefined;
}

/** One table. Its accesses must come in their order. */
export class TableLanes {
  readonly banking: Banking;
  private readonly width: number;
  private readonly banks: Bank[];
  private readonly forms: ReadonlyMap<Node, Form | undefined>;
  private readonly addresses = new Map<Node, Node>();
  private written = 0;

  constructor(
    private readonly table: TableDeclaration,
    writes: readonly Node[],
    /** How many transfers back a write may be that a read does not see in the RAM. */
    private readonly forwards: number,
    /** Which copy this frame uses. */
    private readonly copy: Node,
    private readonly within: Unrolling,
  ) {
    const { name, depth, site } = table;
    const width = widthOf(table.range);
    const count = Math.max(1, writes.length * within.layout.lanes);
    this.width = width;
    this.forms = new Map(writes.map((write) => [write, count > 1 ? countingForm(write, width) : undefined]));
    this.banks = Array.from({ length: count }, (_, index) => {
      const label = count > 1 ? `${name}_bank${index}` : name;
      const line = (part: string, bits: number, initial?: bigint): Line => ({
        name: `${label}_${part}`,
        range: unsignedRange(bits),
        initial,
        site,
        medium: 'slots',
      });
      return {
        declared: {
          name: label,
          depth,
          site,
          range: unsignedRange(width),
          initial: index === 0 ? BigInt.asUintN(width, table.initial) : 0n,
        },
        recent: {
          address: line('address', bitsToIndex(depth) + copy.width),
          word: line('word', width),
          enable: line('written', 1, 0n),
        },
        before: new Map(),
      };
    });
    const op = [...this.forms.values()].every(Boolean) ? 'add' : 'xor';
    this.banking = { table, op, banks: this.banks.map(({ declared }) => declared), copies: Number(copy.max) + 1 };
  }

  read(index: Node): Node {
    const address = this.addressOf(index);
    return apply('slice', [this.combined(this.banks.map((bank) => this.wordOf(bank, address)))], [0], this.table.range);
  }

  /** `inLane` gives the lane's value of a node. */
  write(node: Node, lane: number, inLane: (node: Node) => Node): void {
    const { table, within, banks } = this;
    const [index, given, when] = node.args.slice(1).map(inLane);
    const address = this.addressOf(index);
    const bank = banks[this.written++];
    const isItem = within.layout.shape
      ? apply('eq', [within.markAt('padding', lane), constantNode(0n)])
      : constantNode(1n);
    const enable = [apply('lt', [index, constantNode(BigInt(table.depth))]), isItem].reduce(
      (a, b) => apply('and', [a, b], [], BIT),
      when,
    );
    const form = this.banking.op === 'add' && this.forms.get(node);
    const algebra = new Algebra('add', table.range, this.width);
    const terms = form
      ? [this.wordOf(bank, address), algebra.updateOf(form, inLane, () => algebra.nothing).term]
      : [given, ...banks.filter((other) => other !== bank).map((other) => this.wordOf(other, address))];
    bank.write = { address, word: this.combined(terms, node), enable };
  }

  /** The writes of its banks, and the updates of their lines. */
  finish(): Node[] {
    const zero = constantNode(0n);
    return this.banks.flatMap(({ declared, recent, write = { address: zero, word: zero, enable: zero } }) => [
      originNode({ kind: 'write', table: declared }, BIT, declared.name, declared.site, [
        write.address,
        this.copy,
        write.word,
        write.enable,
      ]),
      ...this.within.lines.feed(recent.address, this.keyOf(write.address)),
      ...this.within.lines.feed(recent.word, write.word),
      ...this.within.lines.feed(recent.enable, write.enable),
    ]);
  }

  private combined(words: readonly Node[], { site }: Pick<Node, 'site'> = { site: this.table.site }): Node {
    const range = unsignedRange(this.width);
    return words.reduce((a, b) => apply(this.banking.op, [a, b], [], range, site), constantNode(0n));
  }

  private addressOf(index: Node): Node {
    return remembered(this.addresses, index, () => clamped(index, this.table.depth));
  }

  /** The end of one frame and the start of the next are in different copies. */
  private keyOf(address: Node): Node {
    return apply('concat', [address, this.copy], [bitsToIndex(this.table.depth)]);
  }

  private wordOf(bank: Bank, address: Node): Node {
    const { width, copy, within } = this;
    const { declared, recent, write } = bank;
    const newer = (word: Node, { enable, address: at, word: fresh }: Write, wanted: Node): Node =>
      apply(
        'mux',
        [apply('and', [enable, apply('eq', [at, wanted])], [], BIT), fresh, word],
        [],
        undefined,
        declared.site,
      );
    const before = remembered(bank.before, address, () => {
      const range = unsignedRange(width * this.banking.copies);
      const words = originNode({ kind: 'read', table: declared }, range, `${declared.name}_read`, declared.site, [
        address,
        copy,
      ]);
      const [low, high] = [0, width].map((offset) => apply('slice', [words], [offset], declared.range));
      let word = isConstant(copy) ? low : apply('mux', [copy, high, low]);
      for (let distance = this.forwards; distance > 0; distance--) {
        const [enable, at, fresh] = [recent.enable, recent.address, recent.word].map((line) =>
          within.lines.at(line, distance),
        );
        word = newer(word, { enable, address: at, word: fresh }, this.keyOf(address));
      }
      return word;
    });
    return write ? newer(before, write, address) : before;
  }
}

/** An index past the end is the last. */
export function clamped(index: Node, depth: number): Node {
  return index.max < depth ? index : apply('min', [index, constantNode(BigInt(depth - 1))]);
}
