import type { Device } from '../../devices/index.js';
import {
  type Builder,
  bitsToIndex,
  bool,
  constant,
  input,
  module,
  output,
  type PortSpec,
  type Signal,
  type Type,
  uint,
  vector,
  type Wire,
} from '../../hdl/index.js';
import { type Marks, tapName, type WindowFeed, type WindowOutline, type WindowTaps } from './outline.js';
import { planWindow } from './plan.js';
import { buildWindow } from './taps.js';

type Pins = Readonly<Record<string, Wire>>;

/** The type of each of a resizable window's `size`. */
export function sideType(largest: number): Type {
  return uint(bitsToIndex(largest + 1));
}

/** Visits each input of a window with its port's name and type, and gives a feed of what the visits return. */
function mapFeed(
  { inputs, lanes, shape }: WindowOutline,
  feed: WindowFeed,
  visit: (name: string, type: Type, value: Signal | readonly Signal[]) => Signal,
): WindowFeed {
  return {
    enable: visit('enable', bool, feed.enable),
    valid: visit('in_valid', bool, feed.valid),
    drain: feed.drain && visit('drain', bool, feed.drain),
    size: feed.size?.map((side, axis) => visit(['frame_height', 'frame_width'][axis], sideType(shape[axis]), side)),
    items: inputs.map(({ name, type }, index) =>
      visit(`in.${name}`, vector(type, lanes), feed.items[index]).elements(),
    ),
  };
}

/** The same for the outputs that this outline has. `from` picks the output out of a window's results. */
function mapTaps(
  { inputs, lanes, shape, margins, video, indexed, resizable }: WindowOutline,
  visit: (name: string, type: Type, from: (taps: WindowTaps) => Signal | readonly Signal[] | undefined) => Signal,
): WindowTaps {
  const marks = (key: 'marks' | 'expects', side: string): Marks | undefined =>
    video
      ? {
          startsFrame: visit(`${side}_starts_frame`, bool, (taps) => taps[key]?.startsFrame),
          endsLine: visit(`${side}_ends_line`, bool, (taps) => taps[key]?.endsLine),
        }
      : undefined;
  const index = (size: number, axis: number): Signal[] =>
    visit(`index${axis}`, vector(uint(bitsToIndex(size)), lanes), (taps) => taps.coordinates?.[axis]).elements();
  return {
    accepting: resizable ? visit('accepting', bool, (taps) => taps.accepting) : undefined,
    expects: marks('expects', 'in'),
    valid: visit('out_valid', bool, (taps) => taps.valid),
    marks: marks('marks', 'out'),
    mask: margins && lanes > 1 ? visit('mask', vector(bool, lanes), (taps) => taps.mask).elements() : undefined,
    coordinates: indexed ? shape.map(index) : undefined,
    taps: inputs.map(({ name, type, offsets }, stream) =>
      offsets.map((offset, tap) =>
        visit(`at.${tapName(name, offset)}`, vector(type, lanes), (taps) => taps.taps[stream][tap]).elements(),
      ),
    ),
  };
}

/** An instance of a window over several inputs, for a pipeline that stalls by one `enable`. */
export function placeWindow(
  m: Builder,
  name: string,
  outline: WindowOutline,
  feed: WindowFeed,
  device: Device,
): WindowTaps {
  const ports: Record<string, PortSpec> = {};
  const declare = (port: string, spec: PortSpec): Signal => {
    ports[port] = spec;
    return constant(0, uint(spec.type.width)).as(spec.type);
  };
  mapFeed(outline, feed, (port, type) => declare(port, input(type)));
  mapTaps(outline, (port, type) => declare(port, output(type)));
  const drive = (wire: Wire, value: Signal | readonly Signal[] | undefined): Wire => {
    if (value) wire.set(value);
    return wire;
  };
  const size = `${outline.resizable ? 'up to ' : ''}${outline.shape.join(' x ')}`;
  const border = outline.margins ? 'where they all lie inside' : `with the ${outline.border} border`;
  const plan = planWindow(outline, device);
  const banks = plan.storage.kind === 'swim' ? `\n${plan.storage.map}` : '';
  const description = `The neighbours of each item in frames of ${size}, ${border}.${banks}`;
  const definition = module({ name, ports, description }, (inner, values) => {
    const io = values as Pins;
    const own = mapFeed(outline, feed, (port) => io[port]);
    const built = buildWindow(inner, outline, plan, own, device);
    mapTaps(outline, (port, _, from) => drive(io[port], from(built)));
  });
  const io = m.instance('window', definition) as Pins;
  mapFeed(outline, feed, (port, _, value) => drive(io[port], value));
  return mapTaps(outline, (port) => io[port]);
}
