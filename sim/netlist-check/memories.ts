// Yosys's memories, as its front end leaves them: every read is unclocked, and a register may follow it.
import { all, any, type Builder, bitsToIndex, bool, concat, type Signal, uint } from '../../src/hdl/index.js';
import type { Bit, Cell } from '../../src/toolchain/index.js';
import { bitsOf, low, type Nets, type Word } from './nets.js';
import { everyBitIf } from './operators.js';

interface Write {
  readonly address: readonly Bit[];
  readonly data: readonly Bit[];
  /** One for each equal part of the word. */
  readonly enables: readonly Bit[];
  readonly ticks: Signal;
}

/** The enables of the largest equal parts that are each written as a whole. */
function partEnables(enables: readonly Bit[]): Bit[] {
  for (let size = enables.length; ; size--) {
    const agrees = (bit: Bit, place: number): boolean => bit === enables[place - (place % size)];
    if (enables.length % size === 0 && enables.every(agrees)) return enables.filter((_, place) => place % size === 0);
  }
}

/** One `$mem_v2` cell. */
export class ImportedMemory {
  private readonly width: number;
  private readonly depth: number;
  private readonly offset: number;
  private readonly reads: Bit[][];
  private readonly writes: Write[];

  constructor(
    private readonly m: Builder,
    private readonly cell: Cell,
    private readonly values: Nets,
  ) {
    const { connections, parameters = {} } = cell;
    const number = (name: string): number => Number(bitsOf(parameters[name]));
    this.width = number('WIDTH');
    this.depth = number('SIZE');
    this.offset = number('OFFSET');
    const part = (pin: string, port: number, size: number): Bit[] =>
      connections[pin].slice(port * size, (port + 1) * size);
    this.reads = Array.from({ length: number('RD_PORTS') }, (_, port) => part('RD_ADDR', port, number('ABITS')));
    this.writes = Array.from({ length: number('WR_PORTS') }, (_, port) => ({
      address: part('WR_ADDR', port, number('ABITS')),
      data: part('WR_DATA', port, this.width),
      enables: partEnables(part('WR_EN', port, this.width)),
      ticks: values.read(part('WR_CLK', port, 1)).eq((number('WR_CLK_POLARITY') >> port) & 1),
    }));
  }

  /** The data of all its read ports. */
  value(): Word {
    const { values } = this;
    const writes = this.writes.map((write) => ({ data: values.read(write.data), mask: values.read(write.enables) }));
    return concat(...this.store('1', writes).reverse());
  }

  /** Which of those bits were never written, or are left open by a collision or by an address out of range. */
  unknowns(unknowns: Nets): Word {
    const { m, values, writes } = this;
    const isDoubtful = (bits: readonly Bit[]): Signal => unknowns.read(bits).ne(0);
    const maskOf = ({ enables }: Write): Word => low(values.read(enables).or(unknowns.read(enables)), enables.length);
    const mayWrite = (write: Write): Signal => write.ticks.and(maskOf(write).ne(0));
    const hits = (write: Write, address: readonly Bit[]): Signal =>
      mayWrite(write).and(values.read(write.address).eq(values.read(address)));
    const hasPriorities = bitsOf(this.cell.parameters?.WR_PRIORITY_MASK ?? '') !== 0n;

    const words = this.store(
      'xz',
      writes.map((write, port) => {
        const clashes = hasPriorities ? [] : writes.slice(0, port).map((earlier) => hits(earlier, write.address));
        const spoilt = everyBitIf(any([isDoubtful(write.enables), isDoubtful(write.address), ...clashes]));
        return { data: unknowns.read(write.data).or(spoilt), mask: maskOf(write) };
      }),
    );
    // A write to an unknown address may spoil any word. Before the first reset there is usually none to spoil.
    const holdsAny = m.register('holds_any', bool, { initial: Number(/[01]/.test(this.cell.parameters?.INIT ?? '')) });
    const isLost = m.register('lost', bool, { initial: 0 });
    for (const write of writes) {
      m.when(all([mayWrite(write), isDoubtful([...write.enables, ...write.address]).not()]), () => holdsAny.set(1));
      m.when(all([mayWrite(write), isDoubtful(write.address), holdsAny]), () => isLost.set(1));
    }
    const colliding = this.cell.attributes?.no_rw_check === undefined ? [] : writes;
    const read = words.map((word, port) => {
      const address = this.reads[port];
      const isOpen = [
        isLost,
        isDoubtful(address),
        this.holds(address).not(),
        ...colliding.map((w) => hits(w, address)),
      ];
      return low(word.or(everyBitIf(any(isOpen))), this.width);
    });
    return concat(...read.reverse());
  }

  private holds(address: readonly Bit[]): Signal {
    const value = this.values.read(address);
    return value.ge(this.offset).and(value.lt(this.offset + this.depth));
  }

  /** A RAM with these ports, whose bits start as 1 where the cell's are one of `digits`. Gives the data read. */
  private store(digits: string, writes: readonly { readonly data: Signal; readonly mask: Word }[]): Word[] {
    const { width, depth, offset } = this;
    const contents = this.cell.parameters?.INIT ?? '';
    const initial = Array.from({ length: depth }, (_, word) =>
      bitsOf(contents.slice(contents.length - (word + 1) * width, contents.length - word * width), digits),
    );
    const ram = this.m.ram('memory', { type: uint(width), depth, initial });
    const indexOf = (address: readonly Bit[]): Signal =>
      low(this.values.read(address).sub(offset), bitsToIndex(depth)).min(depth - 1);
    for (const [port, { address, ticks }] of this.writes.entries()) {
      const { data, mask } = writes[port];
      ram.write(indexOf(address), low(data, width), { enable: ticks.and(this.holds(address)), mask });
    }
    return this.reads.map((address) => ram.readNow(indexOf(address)));
  }
}
