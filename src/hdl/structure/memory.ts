import {
  ANYTHING,
  anyValues,
  BOOLEAN,
  checkNoSurplus,
  checkOptions,
  designError,
  here,
  LIST,
  OURS,
  type Rules,
  type Site,
  THROUGH_HELPERS,
} from '../../support/index.js';
import { integer } from '../expand/integer.js';
import { constantNode, type Node, sourceNode } from '../graph/node.js';
import { bitsToIndex, unsignedRange } from '../graph/range.js';
import { checkChoice, convert, NARROWING_RULES, type Narrowing, packed, sliceOf } from '../language/conversion.js';
import { encode, type Plain } from '../language/encoding.js';
import { all, any, concat, mux } from '../language/functions.js';
import { type Expression, type Operand, Signal } from '../language/signal.js';
import { bool, checkCount, checkType, type Type, uint } from '../language/types.js';
import { indexOf } from '../language/value.js';
import type { Memory, ReadPort, WritePort } from '../netlist/netlist.js';
import { maskedParts } from './write-mask.js';

const READ_DURING_WRITE = ['old', 'new', 'never'] as const;
const MAX_DEPTH = 2 ** 28;

export interface RamOptions<T extends Type> {
  readonly type: T;
  readonly depth: number;
  /**
   * What a clocked read gives in the cycle in which its word is written. `old` is the default. `never` is a
   * promise, checked in simulation, that this does not happen; it is the only rule that costs no logic on any device.
   */
  readonly readDuringWrite?: (typeof READ_DURING_WRITE)[number];
  /** The first words at power-up; the rest are zero. With them, it takes no write during reset. Without, the contents start unknown. */
  readonly initial?: ArrayLike<Plain<T>>;
  /** Lets its ports be in different clock domains: a promise that no word is used by one while another writes it. */
  readonly crossing?: boolean;
  /** @internal A simulator's host reads or writes it. */
  readonly shared?: boolean;
  /** @internal What a read gives is never used if its word is being written or is past the end, so neither is checked. */
  readonly unchecked?: boolean;
}

export interface ReadOptions {
  /** While this is 0, the data of the last read stays. */
  readonly enable?: Operand;
  readonly domain?: string;
}

export interface WriteOptions extends ReadOptions, Narrowing {
  /** Byte enables: each bit, lowest first, lets through one equal part of the word. Its type says how many there are. */
  readonly mask?: Signal;
}

const RAM_RULES: Rules<RamOptions<Type>> = {
  ...anyValues('type', 'depth', 'readDuringWrite'),
  initial: LIST,
  crossing: BOOLEAN,
  shared: OURS,
  unchecked: OURS,
};
const READ_RULES: Rules<ReadOptions> = anyValues('enable', 'domain');
const WRITE_RULES: Rules<WriteOptions> = { ...READ_RULES, mask: ANYTHING, ...NARROWING_RULES };

/** What a memory needs from the module that it is in. */
export interface MemoryHost {
  /** 1 when every enclosing `when` is taken. */
  taken(): Signal;
  /** The clock domain of this name, or by default the current one. */
  domain(name?: string): string;
  own(source: Node): Node;
  check(condition: Signal, message: string, domain: string, site: Site): void;
  delay(name: string, value: Signal, enable: Signal, domain: string): Signal;
  alias(source: Node, driver: Node): void;
}

interface Read {
  readonly port: ReadPort<Node>;
  /** What the reader sees: the port's data, or with the `new` rule a bypass of it. */
  readonly result: Node;
  readonly site: Site;
}

const bit = (node: Node): Signal => new Signal({ node, type: bool });

/** A read-only memory, as `m.rom` declares it. Each call adds a read port. */
export interface Rom<T extends Type = Type> {
  /**
   * Reads a word, which arrives one cycle later, as from a block RAM.
   * @param address - The word's index.
   * @param options - The port's enable and clock domain.
   */
  read(address: Operand, options?: ReadOptions): Signal<T>;
  /**
   * Reads a word in the same cycle. This needs LUT RAM or flip-flops.
   * @param address - The word's index.
   */
  readNow(address: Operand): Signal<T>;
}

/**
 * A RAM, as `m.ram` declares it. Each call adds a port. A read and a write with the same address share one port of a
 * true dual-port RAM.
 */
export class Ram<T extends Type = Type> implements Rom<T> {
  private readonly reads: Read[] = [];
  private readonly writes: WritePort<Node>[] = [];
  private readonly site = here(THROUGH_HELPERS);
  private readonly initial: bigint[] | undefined;

  /** @internal */
  constructor(
    private readonly host: MemoryHost,
    private readonly name: string,
    private readonly options: RamOptions<T>,
  ) {
    checkOptions('`ram`', options, RAM_RULES);
    const { type, depth, initial, readDuringWrite = 'old' } = options;
    checkType(`The type of \`${name}\``, type);
    checkCount(`The depth of \`${name}\``, depth, Math.max(1, initial?.length ?? 0), MAX_DEPTH);
    checkChoice('read-during-write rule', readDuringWrite, READ_DURING_WRITE);
    this.initial =
      initial &&
      Array.from({ length: depth }, (_, word) =>
        word < initial.length ? BigInt.asUintN(type.width, encode(type, initial[word])) : 0n,
      );
  }

  /**
   * Reads a word, which arrives one cycle later, as from a block RAM.
   * @param address - The word's index.
   * @param options - The port's enable and clock domain.
   */
  read(address: Operand, options: ReadOptions = {}, ...surplus: []): Signal<T> {
    checkNoSurplus('`read`', surplus, 'read(address, { enable })');
    checkOptions('`read`', options, READ_RULES);
    const { enable = 1, domain } = options;
    return this.addRead(address, all([this.host.taken(), enable]), this.host.domain(domain));
  }

  /**
   * Reads a word in the same cycle. This needs LUT RAM or flip-flops.
   * @param address - The word's index.
   */
  readNow(address: Operand, ...surplus: []): Signal<T> {
    checkNoSurplus('`readNow`', surplus, 'readNow(address)');
    return this.addRead(address, this.host.taken(), undefined);
  }

  /**
   * Writes a word at the next clock edge, if the enclosing `when`s hold.
   * @param address - The word's index.
   * @param data - The value, which is converted to the type of a word.
   * @param options - The port's enable, byte mask and clock domain, and how the value may be narrowed.
   */
  write(address: Operand, data: Expression<T>, options: WriteOptions = {}, ...surplus: []): void {
    checkNoSurplus('`write`', surplus, 'write(address, data, { enable, mask })');
    checkOptions('`write`', options, WRITE_RULES);
    const { enable = 1, mask, domain: wanted, round, overflow } = options;
    const domain = this.host.domain(wanted);
    const { type } = this.options;
    const parts = mask === undefined ? 1 : maskedParts(mask, type, this.name);
    const active = all([this.host.taken(), enable]);
    this.writes.push({
      address: this.checkedAddress(address, active, domain),
      data: packed([convert(data, type, { round, overflow }, `a word of \`${this.name}\``)]),
      enables: Array.from({ length: parts }, (_, part) => (mask ? active.and(mask.bit(part)) : active).node),
      domain,
    });
  }

  /** @internal Applies the rules that involve several ports, once all are known. */
  finish(): Memory<Node> {
    const { name, writes, initial, site } = this;
    const { type, depth, readDuringWrite = 'old', shared = false, crossing = false } = this.options;
    if (this.reads.length > 0 && writes.length === 0 && !initial && !shared) {
      throw designError(
        'undriven',
        `\`${name}\` is read but never written. Write it, or give it \`initial\` contents.`,
        site,
      );
    }
    writes.forEach((write, index) => {
      for (const other of writes.slice(0, index).filter(({ domain }) => domain === write.domain)) {
        const clash = all([this.hits(write, other.address), any(other.enables.map(bit))]);
        this.host.check(clash.not(), `Two ports write the same word of \`${name}\``, write.domain, site);
      }
    });
    for (const read of this.reads) this.host.alias(read.result, this.applyRule(read));
    // Synthesis may join an unclocked read to the register after it, and that read has made no promise.
    const isAllClocked = this.reads.every(({ port }) => port.domain !== undefined);
    const collision = readDuringWrite === 'old' || !isAllClocked ? 'old' : 'unused';
    return {
      name,
      width: type.width,
      depth,
      initial,
      collision,
      shared,
      crossing,
      reads: this.reads.map(({ port }) => port),
      writes,
      site,
    };
  }

  private hits({ address, enables }: WritePort<Node>, other: Node): Signal {
    return any(enables.map(bit)).and(integer(address).eq(integer(other)));
  }

  private applyRule({ port, site }: Read): Node {
    const { domain, address } = port;
    const { readDuringWrite, type } = this.options;
    const enable = bit(port.enable);
    let word: Signal = new Signal({ node: port.data, type: uint(type.width) });
    for (const write of this.writes.filter((each) => each.domain === domain)) {
      if (readDuringWrite === 'never' && !this.options.unchecked) {
        const message = `A word of \`${this.name}\` is read while it is written, against its rule 'never'`;
        this.host.check(enable.and(this.hits(write, address)).not(), message, write.domain, site);
      } else if (readDuringWrite === 'new') {
        word = this.bypass(word, write, port);
      }
    }
    return word.node;
  }

  private bypass(stored: Signal, write: WritePort<Node>, read: ReadPort<Node>): Signal {
    const hold = (suffix: string, value: Signal): Signal =>
      this.host.delay(`${this.name}_${suffix}`, value, bit(read.enable), write.domain);
    const written = hold('written', integer(write.data));
    const sameWord = integer(write.address).eq(integer(read.address));
    const width = stored.type.width / write.enables.length;
    const parts = write.enables.map((enable, part) => {
      const [fresh, old] = [written, stored].map((word) => word.bits((part + 1) * width - 1, part * width));
      return mux(hold('collided', sameWord.and(bit(enable))), fresh, old);
    });
    return concat(...parts.reverse());
  }

  private addRead(address: Operand, active: Signal, domain: string | undefined): Signal<T> {
    const { type } = this.options;
    const site = here(THROUGH_HELPERS);
    const word = this.checkedAddress(address, active, this.host.domain(domain));
    const range = unsignedRange(type.width);
    const data = this.host.own(sourceNode(range, `${this.name}_data`, site, domain ? [] : [word]));
    const result = sourceNode(range, undefined, site);
    this.reads.push({
      port: { data, address: word, domain, enable: domain ? active.node : constantNode(1n) },
      result,
      site,
    });
    return new Signal({ node: result, type: uint(type.width) }).as(type);
  }

  private checkedAddress(address: Operand, active: Signal, domain: string): Node {
    const { depth } = this.options;
    const node = indexOf(address, `An address of \`${this.name}\``);
    const bits = bitsToIndex(depth);
    if (node.width > Math.max(bits, 1) || node.min >= BigInt(depth)) {
      throw designError(
        'lossy-narrowing',
        `This address reaches ${node.max}, but \`${this.name}\` has ${depth} words: narrow it, as with ` +
          `\`.to(uint(${bits}), { overflow: 'wrap' })\`.`,
      );
    }
    const message = `An address is past the ${depth} words of \`${this.name}\``;
    if (!this.options.unchecked)
      this.host.check(active.not().or(integer(node).lt(depth)), message, domain, here(THROUGH_HELPERS));
    return sliceOf(node, 0, unsignedRange(bits));
  }
}
