// One run on a board, with flow control.
import { randomInt } from 'node:crypto';
import type { Design, Workload } from '../../src/hdl/index.js';
import { ABORT_SIGNAL, checkNoSurplus, checkOptions, MillraceError, type Rules } from '../../src/support/index.js';
import { Decoder, type UartResult } from './decode.js';
import { Encoder } from './encode.js';
import { type Plan, planRun, UART_RULES, type UartOptions } from './plan.js';

/** An open serial port at the bitstream's baud rate. Any duplex stream of Node's is one. */
export interface SerialLine {
  write(bytes: Uint8Array): unknown;
  on(event: 'data' | 'error', listener: (value: never) => void): unknown;
  off(event: 'data' | 'error', listener: (value: never) => void): unknown;
}

export interface UartRunOptions extends UartOptions {
  /** The silence that counts as a failure, or as the end of an output of unknown length. */
  readonly timeoutSeconds?: number;
  readonly signal?: AbortSignal;
}

const RULES: Rules<UartRunOptions> = {
  ...UART_RULES,
  timeoutSeconds: ['above 0', (value) => Number(value) > 0],
  signal: ABORT_SIGNAL,
};

const LONGEST_TIMER_SECONDS = 2_000_000;

/** The slowest line, in bytes a second. */
const SLOWEST_LINE = 960;

/** Two seconds, the time that the design may compute for at 1 MHz, which no board is as slow as, and that to send its tables. */
function patienceOf({ design: { timing, tables = [] }, inputs, layout }: Plan): number {
  const loading = tables.reduce((bytes, { depth }, index) => bytes + depth * (layout.tables?.[index].bytes ?? 0), 0);
  const frames = timing?.dependsOnData ? inputs.frames : 1;
  const cycles = Array.from({ length: frames }, (_, frame) => timing?.cycles(inputs.frame(frame)) ?? 0);
  return 2 + loading / SLOWEST_LINE + cycles.reduce((a, b) => Math.max(a, b)) / 1e6;
}

/**
 * Resets the design on a board, streams `data` through it as fast as it takes it, and gives the results.
 * @param design - The design on the board.
 * @param data - The items of each input, the value of each scalar, and the words of each table.
 * @param line - The open serial port.
 * @param options - The timeout, an abort signal, and the number of frames for a design that has no input stream.
 */
export async function runOverUart(
  design: Design,
  data: Workload,
  line: SerialLine,
  options: UartRunOptions = {},
  ...surplus: []
): Promise<UartResult> {
  checkNoSurplus('`runOverUart`', surplus, 'runOverUart(design, data, line, { timeoutSeconds })');
  checkOptions('`runOverUart`', options, RULES, 'bad-option');
  const plan = planRun(design, data, options);
  const { signal, timeoutSeconds = patienceOf(plan) } = options;
  if (typeof line?.write !== 'function' || typeof line.on !== 'function') {
    throw new MillraceError('bad-option', '`runOverUart` takes an open serial port, as a duplex stream.');
  }
  signal?.throwIfAborted();
  // 0 is the tag of `encodeUart`.
  const tag = randomInt(1, 256);
  const [encoder, decoder] = [new Encoder(plan), new Decoder(plan, tag)];
  const sent = encoder.inputs.map(() => 0);
  let closed = false;
  encoder.open(tag, true);

  const sendWhatFits = (givingUp = false): void => {
    if (closed) return;
    for (const [input, room] of decoder.room.entries()) {
      const end = Math.min(room, encoder.inputs[input].length);
      if (end > sent[input]) encoder.send(input, sent[input], end);
      sent[input] = end;
    }
    if (givingUp || sent.every((count, input) => count === encoder.inputs[input].length)) {
      closed = true;
      encoder.close();
    }
    const bytes = encoder.flush();
    if (bytes.length > 0) line.write(bytes);
  };

  let release = (): void => {};
  await new Promise<void>((done, fail) => {
    const expire = (): void => {
      if (closed || !decoder.isOpen) done();
      else {
        // A closing report may say why the design has stopped taking its input.
        timer.refresh();
        sendWhatFits(true);
      }
    };
    const timer = setTimeout(expire, 1000 * Math.min(timeoutSeconds, LONGEST_TIMER_SECONDS));
    const abort = (): void => fail(signal?.reason);
    const breaks = (cause: Error): void =>
      fail(new MillraceError('line-error', `The serial port failed: ${cause.message}`, { kind: 'failure', cause }));
    const hear = (bytes: Uint8Array): void => {
      decoder.take(bytes);
      // Noise from something that is not the bridge must not keep the run waiting.
      if (decoder.isOpen) timer.refresh();
      if (decoder.hasFailed || (decoder.isComplete && !decoder.hasOpenEnd)) done();
      else sendWhatFits();
    };
    release = () => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
      line.off('data', hear);
      line.off('error', breaks);
    };
    signal?.addEventListener('abort', abort);
    line.on('data', hear);
    line.on('error', breaks);
    sendWhatFits();
  }).finally(() => release());
  return decoder.result();
}
