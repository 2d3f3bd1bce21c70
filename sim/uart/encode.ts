// Encodes what the host sends to a board's serial port.
import { CRC_START, nextCrc, UART_CODES, UART_ESCAPE } from '../../src/blocks/index.js';
import type { Design, Workload } from '../../src/hdl/index.js';
import { checkNoSurplus, checkOptions } from '../../src/support/index.js';
import { carrierOfTable } from '../data/stored.js';
import { collectorsOf, type Plan, planRun, settingsBytes, UART_RULES, type UartOptions } from './plan.js';
import { inputBytes } from './transfers.js';

/** Its only low bit is its start bit, so a receiver that has lost its place finds it again. */
const WAKING_BYTE = 0xff;
/** Half of the smallest queue. */
const PIECE_BYTES = 8;
const COMMAND_BYTES = 2;
/** For escapes in the outputs, and for a board whose line is a little slower than the host's. */
const SLACK = 1.06;

/** Turns commands and payload into bytes for the line. */
export class Encoder {
  /** The bytes of each input. */
  readonly inputs: readonly Uint8Array[];
  private bytes = new Uint8Array(1024);
  private length = 0;
  private crc = CRC_START;

  constructor(private readonly plan: Plan) {
    this.inputs = plan.inputs.streams.map((traffic, index) => inputBytes(traffic, plan.layout.inputs[index]));
  }

  open(tag: number, withCredits: boolean): void {
    this.put(WAKING_BYTE);
    this.command(UART_CODES.reset);
    this.loadTables();
    this.payload(settingsBytes(this.plan, tag));
    this.command(withCredits ? UART_CODES.startWithCredits : UART_CODES.start);
  }

  /** Sends an input's bytes from `first` up to `end`, after `idle` bytes that only take time. */
  send(input: number, first: number, end: number, idle = 0): void {
    for (let count = 0; count < idle; count++) this.put(UART_ESCAPE);
    this.command(UART_CODES.select + input);
    this.payload(this.inputs[input].subarray(first, end));
  }

  close(): void {
    this.command(UART_CODES.check);
    this.payload(Uint8Array.of(this.crc >> 8, this.crc));
    this.command(UART_CODES.finish);
  }

  /** What has been encoded since the last call. */
  flush(): Uint8Array {
    const bytes = this.bytes.slice(0, this.length);
    this.length = 0;
    return bytes;
  }

  /** The number after the last table's selects nothing, so that the settings go nowhere else. */
  private loadTables(): void {
    const { design, inputs, layout } = this.plan;
    if (!design.tables || !layout.tables) return;
    const first = UART_CODES.select + layout.inputs.length;
    for (const [index, table] of design.tables.entries()) {
      const port = { ...carrierOfTable(table), signals: { data: table.signals.data, valid: table.signals.write } };
      this.command(first + index);
      this.payload(inputBytes({ port, data: inputs.tables[index], frames: [table.depth] }, layout.tables[index]));
    }
    this.command(first + design.tables.length);
  }

  private command(code: number): void {
    this.put(UART_ESCAPE);
    this.put(code);
  }

  private payload(bytes: Uint8Array): void {
    for (const byte of bytes) {
      this.crc = nextCrc(this.crc, byte);
      if (byte === UART_ESCAPE) this.command(UART_CODES.literal);
      else this.put(byte);
    }
  }

  private put(byte: number): void {
    if (this.length === this.bytes.length) {
      const larger = new Uint8Array(2 * this.length);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes[this.length++] = byte;
  }
}

/** How long the answer is at most, escapes apart. An output of unknown length counts as nothing. */
function answerBytes(plan: Plan): number {
  const { outputs } = plan.layout;
  const turn = outputs.length > 1 ? COMMAND_BYTES : 0;
  return collectorsOf(plan).reduce(
    (total, { mostTransfers }, index) =>
      total + (Number.isFinite(mostTransfers) ? mostTransfers * (outputs[index].bytes + turn) : 0),
    0,
  );
}

/**
 * Encodes a whole run as bytes that can be sent to a board without flow control. They are paced to the length of the
 * answer, which is enough for a design that works at an even rate; `decodeUart` tells if it was not. `runOverUart`
 * serves any design.
 * @param design - The design on the board.
 * @param data - The items of each input, the value of each scalar, and the words of each table.
 * @param options - How many frames to take from a design that has no input stream.
 */
export function encodeUart(design: Design, data: Workload = {}, options: UartOptions = {}, ...surplus: []): Uint8Array {
  checkNoSurplus('`encodeUart`', surplus, 'encodeUart(design, data, { frames })');
  checkOptions('`encodeUart`', options, UART_RULES, 'bad-option');
  const plan = planRun(design, data, options);
  const encoder = new Encoder(plan);
  encoder.open(0, false);
  const pieces = encoder.inputs
    .flatMap(({ length }, input) =>
      Array.from({ length: Math.ceil(length / PIECE_BYTES) }, (_, piece) => ({ input, first: piece * PIECE_BYTES })),
    )
    .sort((a, b) => a.first / encoder.inputs[a.input].length - b.first / encoder.inputs[b.input].length);
  const bare = encoder.inputs.reduce((total, { length }) => total + length, COMMAND_BYTES * pieces.length);
  const idle = Math.max(0, SLACK * answerBytes(plan) - bare) / pieces.length;
  for (const [index, { input, first }] of pieces.entries()) {
    const pause = index === 0 ? 0 : Math.ceil(index * idle) - Math.ceil((index - 1) * idle);
    encoder.send(input, first, first + PIECE_BYTES, pause);
  }
  encoder.close();
  return encoder.flush();
}
