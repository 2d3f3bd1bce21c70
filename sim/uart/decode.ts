// Decodes what a board sends over its serial port.
import {
  CRC_START,
  CREDITS_IN_QUEUE,
  nextCrc,
  UART_CHANNELS,
  UART_CODES,
  UART_ESCAPE,
  UART_REPORT,
  UART_STATUS,
  UART_VERSION,
} from '../../src/blocks/index.js';
import type { Design, Scalar, Workload } from '../../src/hdl/index.js';
import { checkNoSurplus, checkOptions, MillraceError } from '../../src/support/index.js';
import { collectorsOf, type Plan, planRun, UART_RULES, type UartOptions } from './plan.js';
import type { Collector } from './transfers.js';

/** What a board gave in one run over its serial port. */
export interface UartResult {
  /** For each output stream, its frames one after another, as `simulate` gives them. */
  readonly outputs: Readonly<Record<string, Scalar[]>>;
  /** The design's flags at the end. */
  readonly flags: Readonly<Record<string, boolean>>;
}

const failure = (code: string, message: string): MillraceError => new MillraceError(code, message, { kind: 'failure' });
const damaged = (what: string): MillraceError =>
  failure('line-error', `${what} Check the cable, or build with a lower baud rate.`);

/** Follows one run. Whatever comes before the report that opens it, with this `tag`, is passed over. */
export class Decoder {
  /** For each input, the bytes that the board has made room for so far. Empty until the run opens. */
  room: number[] = [];
  isOpen = false;
  private collectors: Collector[] = [];
  private selected: Collector | undefined;
  private escaped = false;
  private crc = CRC_START;
  private report: { readonly opens: boolean; readonly bytes: number[] } | undefined;
  /** Whether the latest opening came from another design. */
  private isStranger = false;
  private creditBytes = 0;
  /** The latest closing report, unless data has followed it. */
  private closing: Buffer | undefined;
  /** The first thing that went wrong. It waits, because a later opening would make it that of an earlier run. */
  private problem: unknown;

  constructor(
    private readonly plan: Plan,
    private readonly tag: number,
  ) {}

  get hasFailed(): boolean {
    return this.problem !== undefined;
  }

  /** Whether the board has closed the run, and nothing more is known to be due. */
  get isComplete(): boolean {
    return this.missing() === undefined;
  }

  get hasOpenEnd(): boolean {
    return this.collectors.some(({ due }) => !Number.isFinite(due));
  }

  take(bytes: Iterable<number>): void {
    for (const byte of bytes) {
      const { escaped } = this;
      this.escaped = byte === UART_ESCAPE;
      try {
        if (this.escaped) continue;
        if (!escaped) this.payload(byte);
        else if (byte === UART_CODES.literal) this.payload(UART_ESCAPE);
        else this.command(byte);
      } catch (error) {
        this.problem ??= error;
      }
    }
  }

  /** Throws unless the run is whole and undamaged. */
  result(): UartResult {
    if (this.hasFailed) throw this.problem;
    const { design } = this.plan;
    if (this.isStranger && !this.isOpen) {
      const remedy = 'Load its bitstream, and compile it here with the same parameters.';
      throw failure('wrong-bitstream', `The board holds another design than this \`${design.top}\`. ${remedy}`);
    }
    const report = this.closing;
    const raised = (design.flags ?? []).map((flag, index) => ({
      ...flag,
      value: ((report?.[UART_REPORT.flags + (index >> 3)] ?? 0) & (1 << (index % 8))) !== 0,
    }));
    const fault = raised.find(({ value, fault }) => value && fault !== undefined);
    if (fault) throw failure('fault', `\`${fault.name}\` was raised. ${fault.fault}`);
    const missing = this.missing();
    if (missing) throw failure(this.isOpen ? 'incomplete' : 'no-answer', missing);
    const surplus = this.collectors.findIndex(({ given, due }) => given > due);
    if (surplus >= 0 && design.inputs.length > 0) {
      const { given, due, unit } = this.collectors[surplus];
      throw failure(
        'surplus-output',
        `The output \`${design.outputs[surplus].name}\` gave ${given} ${unit}, not ${due}.`,
      );
    }
    return {
      outputs: Object.fromEntries(design.outputs.map(({ name }, index) => [name, this.collectors[index].data])),
      flags: Object.fromEntries(raised.map(({ name, value }) => [name, value])),
    };
  }

  private missing(): string | undefined {
    if (!this.isOpen) return 'The board did not answer. Check the bitstream, the serial port and its baud rate.';
    const short = this.collectors.findIndex(({ isWhole }) => !isWhole);
    if (short >= 0) {
      const { given, due, unit } = this.collectors[short];
      const amount = Number.isFinite(due) ? `${given} of ${due} ${unit}` : `${given} ${unit} and part of another`;
      return `The output \`${this.plan.design.outputs[short].name}\` gave only ${amount}.`;
    }
    if (!this.closing) return 'The answer ends before the report that closes the run.';
    return this.closing[UART_REPORT.status] & UART_STATUS.waiting
      ? 'The design did not take all its input.'
      : undefined;
  }

  private command(code: number): void {
    const isCut = this.report !== undefined;
    this.report = undefined;
    if (code === UART_CODES.start || code === UART_CODES.finish) {
      this.report = { opens: code === UART_CODES.start, bytes: [] };
      this.selected = undefined;
    }
    if (!this.isOpen) return;
    const number = code % UART_CHANNELS;
    if (isCut) throw damaged('A report from the board was cut short.');
    if (code - number === UART_CODES.select && number < this.collectors.length) this.selected = this.collectors[number];
    else if (code - number === UART_CODES.credit && number < this.room.length) this.room[number] += this.creditBytes;
    else if (!this.report) throw damaged(`The board sent the unknown command 0x${code.toString(16)}.`);
  }

  private payload(byte: number): void {
    const { report } = this;
    if (report) {
      const count = report.bytes.push(byte);
      // Another design's report may be shorter than this one's.
      if (report.opens && count === UART_REPORT.flags) this.open(Buffer.from(report.bytes));
      if (count < this.plan.layout.reportBytes) return;
      this.report = undefined;
      if (!report.opens && this.isOpen) this.close(Buffer.from(report.bytes));
    } else if (this.isOpen) {
      if (!this.selected) throw damaged('The board sent data that belongs to no output.');
      this.closing = undefined;
      this.crc = nextCrc(this.crc, byte);
      this.selected.take(byte);
    }
  }

  private open(report: Buffer): void {
    const { layout } = this.plan;
    const isSameVersion = report[UART_REPORT.version] === UART_VERSION;
    this.isStranger = !isSameVersion || report.readUInt32LE(UART_REPORT.identity) !== layout.identity;
    if (this.isStranger || report[UART_REPORT.tag] !== this.tag) return;
    const queueBytes = 2 ** report[UART_REPORT.queue];
    this.isOpen = true;
    this.problem = undefined;
    this.closing = undefined;
    this.crc = CRC_START;
    this.collectors = collectorsOf(this.plan);
    this.room = layout.inputs.map(() => queueBytes);
    this.creditBytes = queueBytes / CREDITS_IN_QUEUE;
  }

  private close(report: Buffer): void {
    const status = report[UART_REPORT.status];
    this.closing = report;
    // What the board says explains whatever else has gone wrong.
    if (status & UART_STATUS.framing) this.problem = damaged('The board received a byte with no stop bit.');
    else if (status & UART_STATUS.checksum) this.problem = damaged('What the board received is not what was sent.');
    else if (status & UART_STATUS.overrun) {
      const remedy = 'Send it with `runOverUart`, which waits for room.';
      this.problem = failure('overrun', `Input came faster than the design took it, and some was lost. ${remedy}`);
    } else if (report.readUInt16BE(UART_REPORT.crc) !== this.crc) {
      this.problem = damaged('What arrived is not what the board sent.');
    }
  }
}

/**
 * Reads the results from a board's answer to `encodeUart`. Throws if anything was lost or changed.
 * @param design - The design on the board.
 * @param data - The data that `encodeUart` was given.
 * @param answer - The bytes that the board sent back.
 * @param options - The options that `encodeUart` was given.
 */
export function decodeUart(
  design: Design,
  data: Workload,
  answer: Uint8Array,
  options: UartOptions = {},
  ...surplus: []
): UartResult {
  checkNoSurplus('`decodeUart`', surplus, 'decodeUart(design, data, answer, { frames })');
  checkOptions('`decodeUart`', options, UART_RULES, 'bad-option');
  if (!(answer instanceof Uint8Array)) {
    throw new MillraceError(
      'bad-data',
      "`decodeUart` takes the design, the data that was sent, and the board's bytes.",
    );
  }
  const decoder = new Decoder(planRun(design, data, options), 0);
  decoder.take(answer);
  return decoder.result();
}
