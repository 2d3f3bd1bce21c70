// The whole core. A run warps each view in turn into a frame of its own, and then puts those together.
import {
  type AxiBus,
  axiLiteSlave,
  axiMaster,
  connect,
  join,
  mapStream,
  registerFile,
  registerMap,
  type Stream,
  tieOff,
} from '../../../blocks/index.js';
import {
  any,
  type Builder,
  bool,
  constant,
  type Module,
  module,
  mux,
  pack,
  type Signal,
  select,
  sint,
  type Type,
  uint,
} from '../../../hdl/index.js';
import { addressOf, coefficientName, type Plan, type Projection, type Side, TERMS } from '../plan.js';
import { fillEmptyLines, fillFromBackground } from './background.js';
import { lineSpans, readSpans, writeFrame } from './frames.js';
import { blend, fetchColours, prepareDepth, WEIGHT } from './high.js';
import { orderFields } from './order.js';
import { type Build, computed, indexType, merge, offer, PIXEL, route, WRAP } from './parts.js';
import { coefficientsType } from './projection.js';
import { fusion, hybridMedian } from './standard.js';
import { buildWarp } from './warp.js';

type Settings = Readonly<Record<string, Signal>>;
type Buses = Readonly<Record<string, AxiBus>>;
type Phase = 'preparing' | 'warping' | 'composing';

const warpedFrame = ({ composes }: Plan, side: Side): string => (composes ? `${side}_warped` : 'out');

/** The frames in external memory. */
export function framesOf(plan: Plan): Record<string, 'input' | 'output' | 'scratch'> {
  const { sides, high } = plan;
  const scratch = [...sides.map((side) => warpedFrame(plan, side)), ...(high ? ['prepared'] : [])];
  return Object.fromEntries([
    ...sides.map((side) => [side, 'input']),
    ...scratch.map((name) => [name, 'scratch']),
    ['out', 'output'],
  ]);
}

function settingTypes(plan: Plan): Record<string, Type> {
  const { sides, high, warp, back, addressBits } = plan;
  const terms = (side: Side, each: Projection): [string, Type][] =>
    each.rows.flatMap((row) =>
      TERMS.map((term): [string, Type] => [coefficientName(side, each, row, term), sint(each.termBits[term])]),
    );
  return Object.fromEntries([
    ...Object.keys(framesOf(plan)).map((frame) => [addressOf(frame), uint(addressBits)]),
    ...sides.flatMap((side) => [
      ...Object.entries({ ...orderFields(plan), skips_zero: bool }).map(([name, type]) => [`${side}_${name}`, type]),
      ...terms(side, warp),
      ...(high ? terms(side, back) : []),
    ]),
    ...(high && sides.length === 2 ? [['right_weight', WEIGHT]] : []),
  ]);
}

/** The AXI4 masters and their widths. Most move one pixel a clock, and need no more than 32 bits. */
function portWidths({ sides, high, busBits, fetchPixels }: Plan): Record<string, number> {
  return {
    main: PIXEL.width,
    cache: busBits,
    ...(sides.length === 2 && { second: PIXEL.width }),
    ...Object.fromEntries(high ? sides.map((side) => [`${side}_colour`, fetchPixels * PIXEL.width]) : []),
  };
}

function coefficientsIn(settings: Settings, side: Side, projection: Projection): Signal {
  const row = (name: string): Record<string, Signal> =>
    Object.fromEntries(TERMS.map((term) => [term, settings[coefficientName(side, projection, name, term)]]));
  return pack<Type>(coefficientsType(projection), projection.rows.map(row));
}

interface Sequence {
  is(phase: Phase): Signal;
  /** 1 for a cycle, early in the phase, when the view's settings have settled. */
  starts(phase: Phase): Signal;
  /** A value of the view that is being prepared or warped. It is the left one's while they are composed. */
  ofView(name: string, value: (side: Side) => Signal): Signal;
  readonly finish: Signal;
}

function sequence(m: Builder, { sides, high, composes }: Plan, start: Signal, done: Signal): Sequence {
  m.section('Sequence');
  const phase = m.stateMachine('phase', ['idle', 'preparing', 'warping', 'composing']);
  const view = m.register('view', indexType(sides.length), { reset: 0, enable: done.and(phase.is('warping')) });
  const [first, isLastView] = [high ? 'preparing' : 'warping', view.eq(sides.length - 1)] as const;
  view.set(view.add(1), WRAP);
  m.when(start.or(done), () =>
    phase.on({
      idle: () => phase.goto(first),
      preparing: () => phase.goto('warping'),
      warping: () =>
        m.when(isLastView, () => phase.goto(composes ? 'composing' : 'idle')).otherwise(() => phase.goto(first)),
      composing: () => phase.goto('idle'),
    }),
  );
  const settled = m.delay('phase_settled', m.delay('phase_new', start.or(done), { reset: 0 }), { reset: 0 });
  const is = (name: Phase): Signal =>
    ({ preparing: high, warping: true, composing: composes })[name] ? phase.is(name) : constant(0);
  return {
    is,
    starts: (name) => settled.and(is(name)),
    ofView: (name, value) => (sides.length === 1 ? value('left') : m.delay(name, select(view, sides.map(value)))),
    finish: done.and(composes ? is('composing') : isLastView),
  };
}

/** From the left view's warped frame to the result. */
function compose(
  m: Builder,
  build: Build,
  buses: Buses,
  settings: Settings,
  start: Signal,
  left: Stream,
): { pixels: Stream; errors: Signal[] } {
  const { sides, high, filter, back } = build;
  m.section('Composition');
  const second =
    sides.length === 2 &&
    readSpans(
      m,
      'second',
      build,
      buses.second,
      lineSpans(m, 'second_line', build, start),
      settings[addressOf('right_warped')],
    );
  const views = second ? [left, mapStream(second.beats, (beat) => beat.field('data'))] : [left];
  const errors = second ? [second.error] : [];
  if (high) {
    const fetched = sides.map((side, index) =>
      fetchColours(m, side, build, buses[`${side}_colour`], {
        start,
        warped: views[index],
        coefficients: coefficientsIn(settings, side, back),
        base: settings[addressOf(side)],
      }),
    );
    const blended = blend(
      m,
      build,
      fetched.map(({ seen }) => seen),
      settings.right_weight,
    );
    return {
      pixels: filter ? fillEmptyLines(m, build, fillFromBackground(m, 'holes', build, blended, constant(1))) : blended,
      errors: [...errors, ...fetched.map(({ error }) => error)],
    };
  }
  const fused = second
    ? mapStream(computed(m, 'fusion', build, fusion, join(m, 'views', { left, right: views[1] })), (each) =>
        each.field('pixel'),
      )
    : left;
  return { pixels: filter ? hybridMedian(m, build, fused) : fused, errors };
}

function buildCore(m: Builder, build: Build, buses: Buses, host: ReturnType<typeof registerFile>): void {
  const { high, composes } = build;
  const { settings } = host;
  const address = (frame: string): Signal => settings[addressOf(frame)];
  const done = m.register('phase_done', bool, { reset: 0 });
  const { is, starts, ofView, finish } = sequence(m, build, host.start, done);
  const setting = (name: string): Signal => ofView(name, (side) => settings[`${side}_${name}`]);
  const skipsZero = setting('skips_zero');

  // One reader serves every phase: whole lines outside the warp, and tiles in it.
  const [word, arrives] = [m.wire('word', PIXEL), m.wire('word_valid', bool)];
  const words = offer(m, 'word', word, arrives);

  const [toWarp, toCompose, toPrepare] = route(
    m,
    'words',
    words,
    1 + Number(composes) + Number(high),
    mux(is('preparing'), 2, is('composing')),
  );
  const warp = buildWarp(m, build, buses.cache, starts('warping'), toWarp, {
    order: Object.fromEntries(Object.keys(orderFields(build)).map((name) => [name, setting(name)])),
    coefficients: ofView('coefficients', (side) => coefficientsIn(settings, side, build.warp)),
    skipsZero,
    base: ofView('warped_base', (side) => address(warpedFrame(build, side))),
  });
  m.section('Reading');
  const startsLines = starts('preparing').or(starts('composing'));
  const spans = composes
    ? merge(m, 'span', [lineSpans(m, 'read_line', build, startsLines), warp.spans], is('warping'))
    : warp.spans;
  const readFrame = (side: Side): Signal =>
    mux(
      is('composing'),
      address(warpedFrame(build, 'left')),
      high ? mux(is('warping'), address('prepared'), address(side)) : address(side),
    );
  const base = ofView('read_base', readFrame);
  const reader = readSpans(m, 'main', build, buses.main, spans, base);
  connect<Type>(
    mapStream(reader.beats, (beat) => beat.field('data')),
    { data: word, valid: arrives, ready: words.ready },
  );

  const [ends, errors] = [[warp.done], [warp.error, reader.error]];
  if (composes) {
    const composed = compose(m, build, buses, settings, starts('composing'), toCompose);
    m.section('Writing');
    const pixels = high
      ? merge(m, 'result', [composed.pixels, prepareDepth(m, build, toPrepare, skipsZero)], is('preparing'))
      : composed.pixels;
    const written = high
      ? m.delay('write_base', mux(is('preparing'), address('prepared'), address('out')))
      : address('out');
    const writer = writeFrame(m, 'result', build, buses.main, { start: startsLines, pixels, base: written });
    ends.push(writer.done);
    errors.push(writer.error, ...composed.errors);
  }
  for (const [name, bus] of Object.entries(buses)) {
    if (name === 'cache') tieOff(bus, 'read');
    else if (name !== 'main' || !composes) tieOff(bus, 'write');
  }

  const misses = m.register('miss_count', host.results.misses.type, { reset: 0, enable: warp.missed.or(host.start) });
  misses.set(mux(host.start, 0, misses.add(1)), WRAP);
  host.results.misses.set(misses);
  done.set(any(ends));
  host.finish.set(finish);
  host.fail(any(errors));
}

export function topModule(build: Build): Module {
  const { width, height, sides, addressBits } = build;
  const map = registerMap({
    settings: settingTypes(build),
    results: { misses: indexType(sides.length * width * height + 1) },
  });
  const masters = Object.entries(portWidths(build)).map(
    ([name, dataBits]) => [name, axiMaster({ dataBits, addressBits })] as const,
  );
  return module({ name: 'dibr', ports: { control: axiLiteSlave(map), ...Object.fromEntries(masters) } }, (m, io) => {
    const buses = Object.fromEntries(masters.map(([name]): [string, AxiBus] => [name, Reflect.get(io, name)]));
    buildCore(m, build, buses, registerFile(m, io.control, map));
  });
}
