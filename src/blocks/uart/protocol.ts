// What the bridge and its host agree on. `docs/reference/uart.md` describes it for other hosts.
import { createHash } from 'node:crypto';
import { type Design, describeType, type StreamPort } from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';

export const UART_VERSION = 1;

/** Always begins a command, so either end finds its place again. A run of them counts as one. */
export const UART_ESCAPE = 0xdb;

/** What follows an escape. An input's or an output's number is added to `select` and `credit`. */
export const UART_CODES = {
  literal: 0x00,
  reset: 0x01,
  start: 0x02,
  startWithCredits: 0x03,
  check: 0x04,
  finish: 0x05,
  select: 0x40,
  credit: 0x80,
} as const;
export const UART_CHANNELS = 64;

/** Where each part of a report starts. */
export const UART_REPORT = { version: 0, identity: 1, tag: 5, queue: 6, status: 7, crc: 8, flags: 10 } as const;
export const UART_STATUS = { overrun: 1, framing: 2, checksum: 4, waiting: 8 } as const;

/** A credit frees this share of an input's queue. */
export const CREDITS_IN_QUEUE = 4;
export const CRC_START = 0xffff;
export const TAG_BITS = 8;
export const LIMIT_BITS = 32;

/** A port of the design, and where its bits lie in a transfer or in the settings. */
export interface UartField {
  readonly signal: string;
  readonly offset: number;
  readonly width: number;
}

export interface UartChannel {
  readonly name: string;
  /** Of one transfer. */
  readonly bytes: number;
  readonly fields: readonly UartField[];
}

export interface UartLayout {
  /** Tells one design's bitstream from another's. */
  readonly identity: number;
  /** The tag, the scalars, and then `limits` counts. */
  readonly settings: UartChannel;
  /** A design with no input never runs dry, so the host says how many transfers to take from each output. */
  readonly limits: readonly number[];
  readonly inputs: readonly UartChannel[];
  readonly outputs: readonly UartChannel[];
  /** If it has tables: a word of each. They are selected by the numbers after the inputs'. */
  readonly tables?: readonly UartChannel[];
  readonly flags: readonly string[];
  readonly reportBytes: number;
}

function obstacleIn({ control, memoryPorts = [], inputs, outputs, tables = [] }: Design): string | undefined {
  if (memoryPorts.length > 0) return `it has the AXI4 master \`${memoryPorts[0].name}\`, and there is no memory for it`;
  if (control) return `it is run through the AXI4-Lite port \`${control.name}\`, and the bridge carries only streams`;
  if (outputs.length === 0) return 'it has no output stream';
  if (Math.max(inputs.length, outputs.length) > UART_CHANNELS) return `it has over ${UART_CHANNELS} streams one way`;
  if (tables.length > 0 && inputs.length + tables.length >= UART_CHANNELS)
    return `it has over ${UART_CHANNELS - 1} inputs and tables`;
  const hasty = outputs.find(({ signals }) => signals.ready === undefined);
  return hasty && `the output \`${hasty.name}\` cannot wait for the line. Leave \`backPressure\` on`;
}

function channelOf(name: string, ports: readonly { name: string; width: number }[], first = 0): UartChannel {
  let end = first;
  const fields = ports.map(({ name: signal, width }) => {
    end += width;
    return { signal, offset: end - width, width };
  });
  return { name, bytes: Math.max(1, Math.ceil(end / 8)), fields: fields.filter(({ width }) => width > 0) };
}

function identityOf(
  { parameters, inputs, outputs, scalars, tables = [] }: Design,
  channels: readonly UartChannel[],
): number {
  const types = [...inputs, ...outputs, ...scalars, ...tables].map(({ type }) => describeType(type));
  const frames = [
    ...[...inputs, ...outputs].map(({ shape, lanes }) => [shape, lanes]),
    ...tables.map(({ depth }) => depth),
  ];
  const sorted = Object.entries(parameters).sort(([a], [b]) => (a < b ? -1 : 1));
  const text = JSON.stringify([channels, types, frames, sorted], (_, part) =>
    typeof part === 'bigint' ? String(part) : part,
  );
  return createHash('sha256').update(text).digest().readUInt32LE();
}

/** How a design's ports travel over the line. Throws if the bridge cannot serve it. */
export function uartLayout(design: Design): UartLayout {
  const obstacle = obstacleIn(design);
  if (obstacle) throw new MillraceError('no-bridge', `The UART bridge cannot serve \`${design.top}\`: ${obstacle}.`);
  const widths = new Map(design.netlist.ports.map(({ name, type }) => [name, type.width]));
  const sized = (name: string | undefined): { name: string; width: number }[] =>
    name === undefined ? [] : [{ name, width: widths.get(name) ?? 0 }];
  const streamOf = ({ name, signals: { data, user, last, mask } }: StreamPort): UartChannel =>
    channelOf(name, [data, user, last, mask].flatMap(sized));
  const [inputs, outputs] = [design.inputs.map(streamOf), design.outputs.map(streamOf)];
  const scalars = design.scalars.flatMap(({ signal }) => sized(signal));
  const plain = channelOf('settings', scalars, TAG_BITS);
  const limits = inputs.length > 0 ? [] : outputs.map((_, index) => 8 * plain.bytes + index * LIMIT_BITS);
  const settings = { ...plain, bytes: plain.bytes + (limits.length * LIMIT_BITS) / 8 };
  const tables = design.tables?.map(({ name, signals }) => channelOf(name, sized(signals.data)));
  const flags = (design.flags ?? []).map(({ signal }) => signal);
  return {
    identity: identityOf(design, [
      settings,
      ...inputs,
      ...outputs,
      ...(tables ?? []),
      { name: flags.join(), bytes: 0, fields: [] },
    ]),
    settings,
    limits,
    inputs,
    outputs,
    ...(tables && { tables }),
    flags,
    reportBytes: UART_REPORT.flags + Math.ceil(flags.length / 8),
  };
}

/** One byte of CRC-16 with the polynomial 0x1021, highest bit first. */
export function nextCrc(crc: number, byte: number): number {
  const top = (crc >> 8) ^ byte;
  const folded = top ^ (top >> 4);
  return ((crc << 8) ^ (folded << 12) ^ (folded << 5) ^ folded) & 0xffff;
}
