// The tiles of a memory and the logic around them.
import type { Fabric } from '../../devices/index.js';
import { bitsToIndex, type Memory, type Net, type ReadPort, restsInReset } from '../../hdl/index.js';
import { type Control, connect, flop } from './flops.js';
import { type Bit, type Bits, type Block, type Gates, ONE, ZERO } from './gates.js';
import { constantColumns, needsOf, type Read } from './memory-needs.js';
import { asOneTile, type MemoryPlan, planMemory } from './memory-plan.js';
import { constantBits, equal, isConst, muxTree, muxWords, oneHot } from './vectors.js';

/** What a memory needs from the design around it. */
export interface MemoryHost {
  readonly gates: Gates;
  readonly fabric: Fabric;
  /** A node's bits, which may be asked for only in `later` unless it `isKnown`. */
  bits(node: Net, width: number): Bits;
  isKnown(node: Net): boolean;
  domain(name: string): number;
  reset(domain: string): Bit;
  /** Flip-flops to be connected later. */
  flops(count: number): Bit[];
  later(finish: () => void): void;
  /** Notes that the register which takes these bits is part of the RAM. */
  markInsideRam(bits: Bits): void;
}

interface Write {
  readonly address: Bits;
  readonly data: Bits;
  readonly enables: Bits;
}

/** Beyond this many flip-flops or bits of tiles, a memory is priced by its size, as building it would take too long. */
const MOST_BITS_TO_BUILD = 1 << 16;

export class MemoryBuilder {
  /** The bit positions of a word that are stored. Any other always has its value in `constants`. */
  private readonly columns: number[];
  private readonly constants: Bits;
  private readonly addressBits: number;
  private readonly plan: MemoryPlan | undefined;
  private readonly tiles: { block: Block; row: number; low: number; end: number }[] = [];
  private readonly cells: Bits[] = [];
  private portsBuilt = 0;

  constructor(
    private readonly host: MemoryHost,
    private readonly memory: Memory,
    private readonly reads: readonly Read[],
  ) {
    const { width, depth } = memory;
    this.addressBits = bitsToIndex(depth);
    this.constants = constantColumns(memory, (data) => (host.isKnown(data) ? host.bits(data, width) : undefined));
    this.columns = [...this.constants.keys()].filter((column) => !isConst(this.constants[column]));
    const plan = planMemory(host.fabric, needsOf(memory, this.columns.length, reads));
    const tooMany = plan && plan.rows * this.columns.length > MOST_BITS_TO_BUILD;
    this.plan = tooMany ? asOneTile(host.fabric, plan, this.columns.length, depth) : plan;
    host.later(() => this.connectWrites());
  }

  /** The block RAMs that another copy of the lanes would need. A table is copied; a buffer only needs wider words. */
  get bramsToGrow(): number {
    const { plan, host, columns, memory } = this;
    if (!plan?.shape.brams) return 0;
    const widest = Math.max(
      ...host.fabric.rams.map(({ widths, brams }) => (brams > 0 ? Math.max(...widths) / brams : 0)),
    );
    return plan.copies * (memory.writes.length > 0 ? columns.length / widest : plan.tiles * plan.shape.brams);
  }

  read(port: ReadPort): Bits {
    const { host, plan } = this;
    const address = (): Bits => host.bits(port.address, this.addressBits);
    const at = (word: Bits): Bits => (plan ? this.readTiles(plan, word, word) : this.readCells(word));
    host.gates.setRole('memory');
    const read = this.reads.find(({ data }) => data === port.data);
    let stored: Bits;
    if (read && plan?.shape.brams) stored = this.readBlocks(plan, read);
    else if (port.domain !== undefined) stored = this.registered(port, this.columns.length, () => at(address()));
    // Yosys gives a borrowed address register back as a new one, with any enable as logic before it.
    else stored = at(read?.before ? this.registered(read, this.addressBits, () => this.addressOf(read)) : address());
    if (read?.after && plan?.shape.brams) host.markInsideRam(stored);
    const word = [...this.constants];
    for (const [index, column] of this.columns.entries()) word[column] = stored[index];
    return word;
  }

  /** What a block RAM's address pins get. */
  private addressOf({ address, before }: Read): Bits {
    const { host, addressBits } = this;
    const present = host.bits(address, addressBits);
    if (!before) return present;
    return muxWords(host.gates, host.bits(before.enable, 1)[0], host.bits(before.next, addressBits), present);
  }

  private control({ enable, domain = '' }: Pick<ReadPort, 'enable' | 'domain'>): Control {
    return { enable: this.host.bits(enable, 1)[0], reset: ZERO, domain: this.host.domain(domain) };
  }

  /** Flip-flops that load `value` when the port reads, or else in every cycle. */
  private registered(port: ReadPort, width: number, value: () => Bits, always = false): Bits {
    const { host } = this;
    const flops = host.flops(width);
    host.later(() => {
      const control = always ? { ...this.control(port), enable: ONE } : this.control(port);
      for (const [place, bit] of value().entries()) connect(host.gates, flops[place], bit, control);
    });
    return flops;
  }

  private writes(): Write[] {
    const { host, columns, memory } = this;
    return memory.writes.map(({ address, data, enables, domain }) => {
      const control = { enable: ONE, reset: ZERO, domain: host.domain(domain) };
      const timed = (bits: Bits): Bits =>
        this.plan?.delaysWrites ? bits.map((bit) => flop(host.gates, bit, control)) : bits;
      const word = host.bits(data, memory.width);
      const part = memory.width / enables.length;
      const allowed = restsInReset(memory) ? host.reset(domain) ^ 1 : ONE;
      return {
        address: timed(host.bits(address, this.addressBits)),
        data: timed(columns.map((column) => word[column])),
        enables: timed(
          columns.map((column) => host.gates.and(allowed, host.bits(enables[Math.floor(column / part)], 1)[0])),
        ),
      };
    });
  }

  private readBlocks(plan: MemoryPlan, port: Read): Bits {
    const { host, columns } = this;
    const { gates } = host;
    const low = Math.log2(plan.tileDepth);
    const address = (): Bits => this.addressOf(port);
    const upper = this.registered(port, Math.max(0, this.addressBits - low), () => address().slice(low));
    const firstTile = this.tiles.length;
    let word = this.readTiles(plan, [], [...new Array<Bit>(low).fill(ZERO), ...upper]);
    const tiles = this.tiles.slice(firstTile);
    host.later(() => {
      for (const { block } of tiles) block.sampled.push(...address().slice(0, low), this.control(port).enable);
    });
    for (const [index, { enables }] of plan.delaysWrites || port.before ? this.memory.writes.entries() : []) {
      const fresh = this.registered(port, columns.length, () => this.writes()[index].data);
      const firstColumns = enables.map((_, part) =>
        columns.findIndex((column) => column >= (part * this.memory.width) / enables.length),
      );
      const hits = this.registered(port, enables.length, () => {
        const write = this.writes()[index];
        return firstColumns.map((column) =>
          gates.and(equal(gates, write.address, address()), write.enables[column] ?? ZERO),
        );
      });
      const partOf = (place: number): number => Math.floor((columns[place] * enables.length) / this.memory.width);
      word = word.map((bit, place) => gates.mux(hits[partOf(place)], fresh[place], bit));
    }
    if (!plan.holds[this.reads.indexOf(port)]) return word;
    const [wasEnabled] = this.registered(port, 1, () => [this.control(port).enable], true);
    const shown: Bits = muxWords(
      gates,
      wasEnabled,
      word,
      this.registered(port, columns.length, () => shown, true),
    );
    return shown;
  }

  /** One port's view of the tiles. The tiles are counted once for each copy of the memory, not for each port. */
  private readTiles(plan: MemoryPlan, through: Bits, address: Bits): Bits {
    const { gates } = this.host;
    const { shape, tileWidth, tileDepth, rows, partSpan, copies } = plan;
    const width = this.columns.length;
    const low = Math.log2(tileDepth);
    const paid = this.portsBuilt++ < copies ? 1 : 0;
    const parts = Math.max(1, ...this.memory.writes.map(({ enables }) => new Set(enables).size));
    const partWidth = Math.ceil(width / parts);
    let outputs: Bits = [];
    let tile = -1;
    const words = Array.from({ length: rows }, (_, row) =>
      this.columns.map((_, column) => {
        const position = (row * parts + Math.floor(column / partWidth)) * partSpan + (column % partWidth);
        if (tile !== Math.floor(position / tileWidth)) {
          tile = Math.floor(position / tileWidth);
          const kind = shape.brams > 0 ? 'ram' : 'lut-ram';
          const block: Block = {
            kind,
            brams: shape.brams * paid,
            luts: shape.luts * paid,
            through: [through.slice(0, low)],
            sampled: [],
          };
          outputs = gates.block(block, tileWidth);
          this.tiles.push({ block, row, low: column, end: column });
        } else if (column === 0) this.tiles.push({ ...this.tiles[this.tiles.length - 1], row, low: 0 });
        this.tiles[this.tiles.length - 1].end = column + 1;
        return outputs[position % tileWidth];
      }),
    );
    return muxTree(gates, address.slice(low), words);
  }

  private readCells(address: Bits): Bits {
    const { host, columns, cells } = this;
    const { width, depth, initial, writes } = this.memory;
    const bits = depth * columns.length;
    if (bits > MOST_BITS_TO_BUILD) {
      const ffs = writes.length > 0 && this.portsBuilt++ === 0 ? bits : 0;
      const luts =
        writes.length > 0 ? bits / (host.fabric.lutInputs - 2.75) : bits / 2 ** (host.fabric.lutInputs - 0.5);
      const block: Block = { kind: 'logic', luts, ffs, through: [[...address]], sampled: [] };
      this.tiles.push({ block, row: 0, low: 0, end: columns.length });
      return host.gates.block(block, columns.length);
    }
    while (cells.length < depth) {
      const word = writes.length === 0 ? constantBits(initial?.[cells.length] ?? 0n, width) : undefined;
      cells.push(word ? columns.map((column) => word[column]) : host.flops(columns.length));
    }
    host.gates.setRole(writes.length > 0 ? 'memory' : 'table');
    const word = muxTree(host.gates, address, cells);
    host.gates.setRole('memory');
    return word;
  }

  private connectWrites(): void {
    const { host, plan, memory } = this;
    const { gates } = host;
    const low = plan ? Math.log2(plan.tileDepth) : this.cells.length > 0 ? 0 : this.addressBits;
    const writes = this.writes().map((write) => ({
      ...write,
      rows: oneHot(gates, write.address.slice(low), Math.ceil(memory.depth / 2 ** low)),
    }));
    // An iCE40 has a mask, active low, only on its widest write port. That port then serves narrower words too.
    const wordsInMask = plan?.shape.byte === 1 ? 16 / plan.tileWidth : 0;
    for (const { block, row, low: from, end } of this.tiles) {
      for (const { address, data, enables, rows } of writes) {
        const strobes = [...new Set(enables.slice(from, end))].map((enable) => gates.and(enable, rows[row]));
        block.sampled.push(...address.slice(0, low), ...data.slice(from, end), ...strobes);
        if (wordsInMask === 0) continue;
        const chosenWord = oneHot(gates, address.slice(0, Math.log2(wordsInMask)), wordsInMask);
        for (const strobe of strobes) block.sampled.push(...chosenWord.map((bit) => gates.and(bit, strobe) ^ 1));
      }
    }
    if (writes.length === 0) return;
    const domain = host.domain(memory.writes[0].domain);
    this.cells.forEach((word, row) => {
      word.forEach((cell, column) => {
        let data = writes[0].data[column];
        let enable = ZERO;
        for (const write of writes) {
          const strobe = gates.and(write.enables[column], write.rows[row]);
          data = gates.mux(strobe, write.data[column], data);
          enable = gates.or(enable, strobe);
        }
        connect(gates, cell, data, { enable, reset: ZERO, domain });
      });
    });
  }
}
