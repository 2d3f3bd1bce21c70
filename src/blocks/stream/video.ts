// Streams that carry frames: AXI4-Stream video's marks, a mask of lanes, and the repair of damaged input.
import {
  all,
  any,
  type Builder,
  bool,
  concat,
  constant,
  type Direction,
  group,
  input,
  mux,
  type NumberType,
  output,
  type PortGroup,
  type PortSpec,
  type Signal,
  type Type,
  uint,
  type Wire,
} from '../../hdl/index.js';
import { anyValues, BOOLEAN, checkArgument, checkNoSurplus, checkOptions } from '../../support/index.js';
import { checkStreamBlock } from '../arguments.js';
import type { Marks } from '../window/outline.js';
import { type InputStream, inputStream, type OutputStream, outputStream, type Sink, type Stream } from './stream.js';

/** `user` marks the transfer with a frame's first item, and `last` each one with a line's last. */
export interface FramedStream extends Stream {
  readonly user?: Signal;
  readonly last?: Signal;
}

export interface FramedSink extends Omit<Sink, 'ready'> {
  /** Absent where the consumer cannot push back. */
  readonly ready?: Signal;
  readonly user?: Wire<NumberType>;
  readonly last?: Wire<NumberType>;
  /** One bit for each lane, the first lowest: 1 if it has an item. */
  readonly mask?: Wire<NumberType>;
}

type Bit<D extends Direction> = PortSpec<D, NumberType>;

/** The ports of an input stream with the marks of AXI4-Stream video. */
export type VideoInput<T extends Type = Type> = PortGroup<
  InputStream<T>['members'] & Record<'user' | 'last', Bit<'input'>>
>;

/** The ports of an output stream that carries frames. */
export type FramedOutput = PortGroup<
  Omit<OutputStream['members'], 'ready'> &
    Partial<{ ready: Bit<'input'> } & Record<'user' | 'last' | 'mask', Bit<'output'>>>
>;

/**
 * An input stream that carries frames.
 *
 * @param type - The type of a transfer.
 * @param video - Adds AXI4-Stream video's marks: `user` with a frame's first item, and `last` with each line's last.
 */
export function framedInput<T extends Type, Video extends boolean = false>(
  type: T,
  video: Video = false as Video,
  ...surplus: []
): [Video] extends [false] ? InputStream<T> : VideoInput<T> {
  checkNoSurplus('`framedInput`', surplus, 'framedInput(type, true)');
  checkArgument('`video`', video, BOOLEAN, 'framedInput(type, true)');
  const plain = inputStream(type);
  return group({ ...plain.members, ...(video && { user: input(bool), last: input(bool) }) }, plain) as VideoInput<T>;
}

export function framedOutput(
  type: Type,
  { video, backPressure = true, maskBits }: { video?: boolean; backPressure?: boolean; maskBits?: number },
): FramedOutput {
  const plain = outputStream(type);
  const { data, valid, ready } = plain.members;
  const members = {
    data,
    valid,
    ...(backPressure && { ready }),
    ...(video && { user: output(bool), last: output(bool) }),
    ...(maskBits !== undefined && { mask: output(uint(maskBits)) }),
  };
  return group(members, plain);
}

/** A transfer and a sink with the side-band folded into the data, so that whatever holds one holds the other. */
export function withSideBand(
  m: Builder,
  name: string,
  { data, marks, mask }: { data: Signal; marks?: Marks; mask?: readonly Signal[] },
  sink: FramedSink,
): { data: Signal; sink: Sink } {
  const ready = sink.ready ?? constant(1);
  const pairs: [Wire | undefined, Signal | undefined][] = [
    [sink.data, data],
    [sink.user, marks?.startsFrame.bit(0)],
    [sink.last, marks?.endsLine.bit(0)],
    [sink.mask, mask && concat(...mask.map((lane) => lane.bit(0)).reverse())],
  ];
  const parts = pairs.flatMap(([wire, value]) => (wire && value ? [{ wire, value }] : []));
  if (parts.length === 1) return { data, sink: { ...sink, ready } };
  const whole = concat(...parts.map(({ value }) => value).reverse());
  const carried = m.wire(`${name}_transfer`, whole.type);
  let end = 0;
  for (const { wire } of parts) {
    end += wire.type.width;
    wire.set(carried.bits(end - 1, end - wire.type.width).as(wire.type));
  }
  return { data: whole, sink: { data: carried, valid: sink.valid, ready } };
}

/**
 * Makes whole frames of a video stream, whatever its marks, with no latency. A short line or frame is filled with
 * zeros, and the rest of a long one is dropped. `damaged` is 1 in a cycle in which the source's marks are wrong.
 *
 * @param m - The module's builder.
 * @param name - The start of the names of its wires and registers.
 * @param source - A stream with the marks `user` and `last`.
 * @param expects - The marks that the result's next transfer should have: `startsFrame` and `endsLine`.
 */
export function repairFrames(
  m: Builder,
  name: string,
  source: FramedStream,
  expects: Marks,
  ...surplus: []
): Stream & { damaged: Signal } {
  checkStreamBlock(m, name, source, surplus, 'repairFrames(m, name, stream, { startsFrame, endsLine })');
  checkOptions('`repairFrames`', expects, anyValues('startsFrame', 'endsLine'));
  const { valid, user = expects.startsFrame, last = expects.endsLine } = source;
  const ready = m.wire(`${name}_ready`, bool);
  const lineIsShort = m.register(`${name}_line_is_short`, bool, { reset: 0 });
  const lineIsLong = m.register(`${name}_line_is_long`, bool, { reset: 0 });
  const [atStart, atEnd] = [expects.startsFrame, expects.endsLine].map((mark) => mark.bit(0));
  // The next frame's first transfer waits at the source while this one is filled.
  const startsEarly = all([valid, user, atStart.not()]);
  const fills = any([lineIsShort, startsEarly]).named(`${name}_fills`);
  const drops = all([user.not(), any([atStart, lineIsLong]), lineIsShort.not()]).named(`${name}_drops`);
  const passes = all([valid, fills.not(), drops.not()]);
  source.ready.set(drops.or(ready.and(fills.not())));

  m.when(valid.and(mux(drops, last, user)), () => lineIsLong.set(0));
  m.when(ready.and(lineIsShort).and(atEnd), () => lineIsShort.set(0));
  m.when(ready.and(passes), () => {
    lineIsShort.set(last.and(atEnd.not()));
    lineIsLong.set(atEnd.and(last.not()));
  });
  const blank = constant(0, uint(source.data.type.width)).as(source.data.type);
  return {
    data: mux(fills, blank, source.data),
    valid: fills.or(passes),
    ready,
    damaged: any([fills, valid.and(drops), lineIsLong]),
  };
}
