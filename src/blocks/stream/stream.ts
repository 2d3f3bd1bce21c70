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

/** The same, as its producer sees it. */
export interface Sink<T extends Type = Type> {
  readonly data: Wire<T>;
  readonly valid: Wire<NumberType>;
  readonly ready: Signal;
}

export const STREAM_PROTOCOL = 'axi4-stream';

export type InputStream<T extends Type = Type> = PortGroup<{
  readonly data: PortSpec<'input', T>;
  readonly valid: PortSpec<'input', NumberType>;
  readonly ready: PortSpec<'output', NumberType>;
}>;

export type OutputStream<T extends Type = Type> = PortGroup<{
  readonly data: PortSpec<'output', T>;
  readonly valid: PortSpec<'output', NumberType>;
  readonly ready: PortSpec<'input', NumberType>;
}>;

/** The ports `s_axis_NAME_tdata`, `_tvalid` and `_tready`. */
export function inputStream<T extends Type>(type: T, ...surplus: []): InputStream<T> {
  checkSoleArgument('`inputStream`', surplus, 'inputStream(type)');
  return group(
    { data: input(type), valid: input(bool), ready: output(bool) },
    { nameOf: (stream, member) => `s_axis_${stream}_t${member}`, protocol: STREAM_PROTOCOL },
  );
}

/** The ports `m_axis_NAME_tdata`, `_tvalid` and `_tready`. */
export function outputStream<T extends Type>(type: T, ...surplus: []): OutputStream<T> {
  checkSoleArgument('`outputStream`', surplus, 'outputStream(type)');
  return group(
    { data: output(type), valid: output(bool), ready: input(bool) },
    { nameOf: (stream, member) => `m_axis_${stream}_t${member}`, protocol: STREAM_PROTOCOL },
  );
}

export function connect<T extends Type>(source: Stream<T>, sink: Sink<T>, ...surplus: []): void {
  checkNoSurplus('`connect`', surplus, 'connect(stream, sink)');
  sink.data.set(source.data);
  sink.valid.set(source.valid);
  source.ready.set(sink.ready);
}

/** 1 in the cycles in which an item moves. */
export function moves({ valid, ready }: Stream | Sink, ...surplus: []): Signal {
  checkSoleArgument('`moves`', surplus, 'moves(stream)');
  return valid.and(ready);
}

/** The same stream with each item changed, in no time. */
export function mapStream<T extends Type, U extends Type>(
  { data, valid, ready }: Stream<T>,
  change: (item: Signal<T>) => Signal<U>,
  ...surplus: []
): Stream<U> {
  checkNoSurplus('`mapStream`', surplus, 'mapStream(stream, change)');
  return { data: change(data), valid, ready };
}
