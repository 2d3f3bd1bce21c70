// Memory objects in block RAM. Item i lies in bank i mod B, so any B consecutive items can move in one clock.
import {
  delayTaps,
  type HostWindow,
  powerOfTwoFrom,
  registerSlice,
  rotate,
  type Stream,
  wordsIn,
} from '../../blocks/index.js';
import {
  all,
  any,
  type Builder,
  bitsToIndex,
  bool,
  concat,
  constant,
  itemsIn,
  mux,
  pack,
  type Ram,
  type Signal,
  select,
  type Type,
  type VectorType,
  vector,
} from '../../hdl/index.js';
import { hostItem, wordBitsOf } from './host-items.js';
import type { Access } from './layout.js';
import type { Packet } from './packing.js';
import { groupsOf, stepsIn } from './pattern.js';
import type { PlannedMemory } from './plan.js';
import { type Walker, walk } from './walker.js';

/** One memory object, or one of a swapped pair. */
export interface Tenant {
  readonly memory: PlannedMemory;
  readonly window: HostWindow;
  /** Which half of the RAMs it has at present: of no bits if it has them to itself. */
  readonly half: Signal;
}

/** What is asked of one bank. */
interface BankAccess {
  readonly enable: Signal;
  readonly row: Signal;
}

/** Where a group lies: what it asks of each bank, and the bank of its first item. */
interface Place {
  readonly accesses: readonly BankAccess[];
  readonly first: Signal;
}

/** Simple dual-port RAMs. The host borrows their ports between runs, and each further reader has a copy. */
export class BlockRam {
  private readonly name: string;
  private readonly type: Type;
  private readonly banks: Ram[];
  private readonly bankBits: number;
  private readonly rowBits: number;
  private readonly wordBits: number;
  private hostCanRead = false;
  private hostCanWrite = false;

  constructor(
    private readonly m: Builder,
    private readonly tenants: readonly Tenant[],
    widestGroup: number,
    private readonly run: { readonly go: Signal; readonly busy: Signal },
  ) {
    const { type, shape } = tenants[0].memory;
    const count = powerOfTwoFrom(widestGroup);
    const rows = Math.ceil(itemsIn(shape) / count);
    this.name = tenants.map(({ memory }) => memory.name).join('_');
    this.type = type;
    this.bankBits = Math.log2(count);
    this.rowBits = bitsToIndex(rows);
    this.wordBits = wordBitsOf(type);
    this.banks = Array.from({ length: count }, (_, bank) =>
      m.ram(`${this.name}_bank${bank}`, { type, depth: rows * tenants.length, readDuringWrite: 'never' }),
    );
  }

  /** The groups of a stream, from 4 cycles after `go`. */
  read(access: Access): Stream<VectorType> {
    const { m } = this;
    const name = `${access.port}_read`;
    const { walker, accesses, first } = this.visit(name, access);
    const advance = m.wire(`${name}_advance`, bool);
    walker.ready.set(advance);
    const words = this.readBanks(name, accesses, advance);
    const afterRead = (label: string, value: Signal, reset?: 0): Signal =>
      delayTaps(m, `${name}_${label}_`, value, { cycles: 2, enable: advance, reset })[2];
    const lanes = rotate(words, afterRead('bank', first), 1).slice(0, access.group);
    const data = pack<VectorType>(vector(this.type, access.group), lanes);
    return registerSlice(m, `${name}_items`, { data, valid: afterRead('valid', walker.valid, 0), ready: advance });
  }

  /** Stores the groups of a stream. The result is 1 from the cycle in which the last is written. */
  write(access: Access, groups: Stream<VectorType>): Signal {
    const { walker, accesses, first } = this.visit(`${access.port}_write`, access);
    groups.ready.set(walker.valid);
    walker.ready.set(groups.valid);
    this.store(groups.data, groups.valid, { accesses, first });
    return walker.valid.eq(0);
  }

  /** Stores each packet in the cycle in which it is offered. */
  append(access: Access, { data, valid, ready }: Stream<Packet>): void {
    ready.set(1);
    const used = (lane: number): Signal => data.field('count').gt(lane);
    this.store(data.field('items'), valid, this.locate(access, data.field('address'), constant(1), used));
  }

  /** Gives the host the ports that no stream has shared with it. */
  finish(): void {
    if (!this.hostCanRead) this.readBanks(`${this.name}_host`, undefined, constant(1));
    if (!this.hostCanWrite) this.writeBanks(undefined);
  }

  private store(group: Signal<VectorType>, valid: Signal, { accesses, first }: Place): void {
    const lanes = group.elements();
    const inBanks = this.banks.map((_, bank) => lanes[bank % lanes.length]);
    const items = rotate(inBanks, first, -1);
    this.writeBanks(accesses.map(({ enable, row }, bank) => ({ enable: enable.and(valid), row, item: items[bank] })));
  }

  private visit(name: string, access: Access): Place & { walker: Walker } {
    const { pattern, group } = access;
    const walker = walk(this.m, name, groupsOf(pattern, group), this.bankBits + this.rowBits, this.run.go);
    const inLast = stepsIn(pattern) % group || group;
    const used = (lane: number): Signal =>
      lane < inLast ? constant(1) : all([Number(lane < group), walker.last.not()]);
    return { walker, ...this.locate(access, walker.address, walker.valid, used) };
  }

  /** The place of a group that starts at `address`, and of whose lanes some are `used`. */
  private locate({ memory, group }: Access, address: Signal, valid: Signal, used: (lane: number) => Signal): Place {
    const { bankBits, rowBits } = this;
    const [{ half }] = this.tenants.filter((tenant) => tenant.memory === memory);
    const first = address.bits(bankBits - 1, 0);
    const row = address.bits(bankBits + rowBits - 1, bankBits);
    const enables = this.banks.map((_, lane) => used(lane));
    const accesses = rotate(enables, first, -1).map((enable, bank) => {
      const wraps = bank < group - 1 ? first.gt(bank) : 0;
      return { enable: all([enable, valid]), row: concat(row.add(wraps).bits(rowBits - 1, 0), half) };
    });
    return { accesses, first };
  }

  /** Where the host's access lies, if it is one of this kind. All windows are given the same address. */
  private hostAccess(kind: 'read' | 'write'): { active: Signal; word: Signal; bank: Signal; row: Signal } {
    const { tenants, wordBits, bankBits, rowBits } = this;
    const { address } = tenants[0].window;
    const [first, second = first] = tenants;
    const low = wordBits + bankBits;
    return {
      active: any(tenants.map(({ window }) => window[kind])),
      word: address.bits(wordBits - 1, 0),
      bank: address.bits(low - 1, wordBits),
      row: concat(
        address.bits(low + rowBits - 1, low),
        mux(first.window[kind], first.half, second.half).to(first.half.type),
      ),
    };
  }

  /** Two cycles from an access to its word, not counting those in which `advance` is 0. */
  private readBanks(name: string, accesses: readonly BankAccess[] | undefined, advance: Signal): Signal[] {
    const { m } = this;
    const host = this.hostCanRead ? undefined : this.hostAccess('read');
    this.hostCanRead = true;
    const words = this.banks.map((ram, bank) => {
      const own = accesses?.[bank];
      const wanted = any([own?.enable ?? 0, host ? host.active.and(host.bank.eq(bank)) : 0]);
      const row = m.delay(
        `${name}_row${bank}`,
        mux(this.run.busy, own?.row ?? host?.row ?? 0, host?.row ?? own?.row ?? 0),
        { enable: advance },
      );
      return ram.read(row, {
        enable: m.delay(`${name}_wanted${bank}`, wanted, { enable: advance, reset: 0 }).and(advance),
      });
    });
    if (!host) return words;
    const item = select(host.bank, words).asUnsigned();
    const pieces = Array.from({ length: 2 ** this.wordBits }, (_, word) => item.bits(32 * word + 31, 32 * word));
    const result = m.delay(`${this.name}_host_word`, select(host.word, pieces));
    for (const { window } of this.tenants) window.result.set(result);
    return words;
  }

  /** The host's item is stored with the last word that holds any of it. */
  private writeBanks(accesses: readonly (BankAccess & { item: Signal })[] | undefined): void {
    const { m, name, type } = this;
    this.hostCanWrite = true;
    const host = this.hostAccess('write');
    const { data } = this.tenants[0].window;
    const lastWord = wordsIn(type) - 1;
    const given = hostItem(m, name, type, { ...host, data });
    for (const [bank, ram] of this.banks.entries()) {
      const own = accesses?.[bank];
      const enable = any([own?.enable ?? 0, all([host.active, host.bank.eq(bank), host.word.eq(lastWord)])]);
      const held = (label: string, running: Signal | undefined, idle: Signal): Signal =>
        m.delay(`${name}_${label}${bank}`, running ? mux(this.run.busy, running, idle) : idle);
      ram.write(held('write_row', own?.row, host.row), held('write_item', own?.item, given), {
        enable: m.delay(`${name}_write${bank}`, enable, { reset: 0 }),
      });
    }
  }
}
