// A design behind its bridge, on the built-in simulator, with a host's UART at the other end of the line.
import { EventEmitter } from 'node:events';
import { type Design, testbench } from 'millrace';
import { uartBridge } from '../../../src/blocks/index.js';
import { decode, encode } from '../../../src/hdl/index.js';

export class SimulatedBoard extends EventEmitter {
  /** May change a byte on its way to the board, or give -1 for one that lacks its stop bit. */
  damage = (byte: number, _index: number) => byte;
  cycles = 0;
  private readonly core;
  private readonly bridge;
  /** The design's inputs first, since its outputs may follow them within a cycle. */
  private readonly wires;
  private readonly idleCycles: number;
  private readonly hostBit: number;
  private readonly waiting: number[] = [];
  private written = 0;
  private isBusy = false;
  private sending: { start: number; bits: number } | undefined;
  private hearing: { start: number; bits: number[] } | undefined;

  /** `skew` is the length of the host's bits over that of the board's. */
  constructor(design: Design, { cyclesPerBit = 4, queueBytes = 16, skew = 1, seed = 1, idleCycles = 1500 } = {}) {
    super();
    this.idleCycles = idleCycles;
    this.hostBit = cyclesPerBit * skew;
    this.wires = design.netlist.ports
      .map(({ name, direction, type }) => ({ name, link: `core.${name}`, direction, type, value: undefined }))
      .sort((a, b) => a.direction.localeCompare(b.direction));
    this.core = testbench(design, { seed });
    this.bridge = testbench(uartBridge(design, { cyclesPerBit, queueBytes }), { seed }).poke('rx', 1).reset(4).step(4);
  }

  get fault() {
    return this.bridge.peek('fault');
  }

  write(bytes: Uint8Array) {
    for (const byte of bytes) this.waiting.push(this.damage(byte, this.written++));
    if (!this.isBusy) queueMicrotask(() => this.exchange());
    this.isBusy = true;
  }

  /** Sends `bytes` with no gaps, and gives what comes back until the line falls silent. */
  exchange(bytes: Iterable<number> = []) {
    for (const byte of bytes) this.waiting.push(this.damage(byte, this.written++));
    const heard = [];
    for (let idle = 0; idle < this.idleCycles; idle++) {
      if (this.sending || this.hearing) idle = 0;
      const byte = this.cycle();
      if (byte === undefined) continue;
      heard.push(byte);
      this.emit('data', Uint8Array.of(byte));
    }
    this.isBusy = false;
    return Uint8Array.from(heard);
  }

  private cycle() {
    const { core, bridge } = this;
    bridge.poke('rx', this.level());
    for (const wire of this.wires) {
      const { name, link, direction, type } = wire;
      const value = direction === 'input' ? bridge.peek(link) : core.peek(name);
      if (value === wire.value) continue;
      wire.value = value;
      if (direction === 'input') core.poke(name, decode(type, BigInt(value)));
      else bridge.poke(link, BigInt.asUintN(type.width, encode(type, value)));
    }
    if (bridge.peek('stopped')) core.reset();
    else core.step();
    bridge.step();
    this.cycles++;
    return this.listen(bridge.peek('tx'));
  }

  private level() {
    const end = this.sending && this.sending.start + 10 * this.hostBit;
    if (end === undefined || this.cycles >= end) {
      const byte = this.waiting.shift();
      this.sending =
        byte === undefined ? undefined : { start: end ?? this.cycles, bits: byte < 0 ? 0xf0 : 0x200 | (byte << 1) };
    }
    return this.sending ? (this.sending.bits >> Math.floor((this.cycles - this.sending.start) / this.hostBit)) & 1 : 1;
  }

  private listen(level: number) {
    if (level === 0) this.hearing ??= { start: this.cycles, bits: [] };
    if (!this.hearing) return undefined;
    const { start, bits } = this.hearing;
    if (this.cycles - start >= Math.floor((bits.length + 0.5) * this.hostBit)) bits.push(level);
    if (bits.length < 10) return undefined;
    this.hearing = undefined;
    if (bits[0] !== 0 || bits[9] !== 1) throw new Error(`The board sent the bits ${bits.join('')}.`);
    return bits.slice(1, 9).reduceRight((byte, bit) => 2 * byte + bit);
  }
}
