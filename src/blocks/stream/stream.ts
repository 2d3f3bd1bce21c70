import {
  bool,
  group,
  input,
  type NumberType,
  output,
  type PortGroup,
  type PortSpec,
  type Signal,
  type Type,
  type Wire,
} from '../../hdl/index.js';
import { checkNoSurplus, checkSoleArgument } from '../../support/index.js';

/**
 * A ready/valid stream, as its consumer sees it. An item moves in each cycle in which `valid` and `ready` are both
 * 1. As in AXI4-Stream, `valid` never waits for `ready`, and an item once offered stays until it is taken.
 */
export interface Stream<T extends Type = Type> {
  readonly data: Signal<T>;
  readonly valid: Signal;
  readonly ready: Wire<NumberType>;
}

/** A ready/valid stream, as its producer sees it. */
export interface Sink<T extends Type = Type> {
  readonly data: Wire<T>;
  readonly valid: Wire<NumberType>;
  readonly ready: Signal;
}

export const STREAM_PROTOCOL = 'axi4-stream';

/** The ports that `inputStream` makes. */
export type InputStream<T extends Type = Type> = PortGroup<{
  readonly data: PortSpec<'input', T>;
  readonly valid: PortSpec<'input', NumberType>;
  readonly ready: PortSpec<'output', NumberType>;
}>;

/** The ports that `outputStream` makes. */
export type OutputStream<T extends Type = Type> = PortGroup<{
  readonly data: PortSpec<'output', T>;
  readonly valid: PortSpec<'output', NumberType>;
  readonly ready: PortSpec<'input', NumberType>;
}>;

/**
 * An AXI4-Stream input: the ports `s_axis_NAME_tdata`, `_tvalid` and `_tready`.
 *
 * @param type - The type of a transfer.
 */
export function inputStream<T extends Type>(type: T, ...surplus: []): InputStream<T> {
  checkSoleArgument('`inputStream`', surplus, 'inputStream(type)');
  return group(
    { data: input(type), valid: input(bool), ready: output(bool) },
    { nameOf: (stream, member) => `s_axis_${stream}_t${member}`, protocol: STREAM_PROTOCOL },
  );
}

/**
 * An AXI4-Stream output: the ports `m_axis_NAME_tdata`, `_tvalid` and `_tready`.
 *
 * @param type - The type of a transfer.
 */
export function outputStream<T extends Type>(type: T, ...surplus: []): OutputStream<T> {
  checkSoleArgument('`outputStream`', surplus, 'outputStream(type)');
  return group(
    { data: output(type), valid: output(bool), ready: input(bool) },
    { nameOf: (stream, member) => `m_axis_${stream}_t${member}`, protocol: STREAM_PROTOCOL },
  );
}

/**
 * Wires a stream to a sink: `data` and `valid` forwards, and `ready` back.
 *
 * @param source - The stream.
 * @param sink - An output of this module, or an input of an instance.
 */
export function connect<T extends Type>(source: Stream<T>, sink: Sink<T>, ...surplus: []): void {
  checkNoSurplus('`connect`', surplus, 'connect(stream, sink)');
  sink.data.set(source.data);
  sink.valid.set(source.valid);
  source.ready.set(sink.ready);
}

/**
 * 1 in each cycle in which an item moves: `valid` and `ready` are both 1.
 *
 * @param stream - A stream or a sink.
 */
export function moves(stream: Stream | Sink, ...surplus: []): Signal {
  checkSoleArgument('`moves`', surplus, 'moves(stream)');
  return stream.valid.and(stream.ready);
}

/**
 * The same stream with each item changed by combinational logic.
 *
 * @param stream - The source.
 * @param change - Makes the new item from the old.
 * @example
 * ```ts
 * connect(mapStream(io.in, (pixel) => pixel.not()), io.out);
 * ```
 */
export function mapStream<T extends Type, U extends Type>(
  stream: Stream<T>,
  change: (item: Signal<T>) => Signal<U>,
  ...surplus: []
): Stream<U> {
  checkNoSurplus('`mapStream`', surplus, 'mapStream(stream, change)');
  return { data: change(stream.data), valid: stream.valid, ready: stream.ready };
}
