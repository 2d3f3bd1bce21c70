// The whole core. A run warps each view in turn into a frame of its own, and then puts those together.
import {
  axiLiteSlave,
  axiMaster,
  connect,
  demultiplex,
  keyed,
  multiplex,
  offer,
  registerFile,
  registerMap,
  tieOff,
  valueType,
  WRAP,
} from '../../../blocks/index.js';
import { any, type Builder, bool, type Module, module, mux, type Signal, type Type } from '../../../hdl/index.js';
import { addressOf, type Side } from '../plan.js';
import { compose } from './compose.js';
import { lineSpans, readSpans, writeFrame } from './frames.js';
import { prepareDepth } from './high.js';
import { type Buses, coefficientsIn, portWidths, settingTypes, warpedFrame } from './interface.js';
import { orderFields } from './order.js';
import { type Build, fieldStream, PIXEL } from './parts.js';
import { sequence } from './sequence.js';
import { buildWarp } from './warp.js';

function buildCore(m: Builder, build: Build, buses: Buses, host: ReturnType<typeof registerFile>): void {
  const { high, composes } = build;
  const { settings } = host;
  const address = (frame: string): Signal => settings[addressOf(frame)];
  const done = m.register('phase_done', bool, { reset: 0 });
  const { is, starts, ofView, finish } = sequence(m, build, host.start, done);
  const setting = (name: string): Signal => ofView(name, (side) => settings[`${side}_${name}`]);
  const skipsZero = setting('skips_zero');

  // One reader serves every phase: whole lines outside the warp, and tiles in it.
  const word = m.wire('word', PIXEL);
  const arrives = m.wire('word_valid', bool);
  const words = offer(m, 'word', word, arrives);
  const count = 1 + Number(composes) + Number(high);
  const index = mux(is('preparing'), 2, is('composing'));
  const [toWarp, toCompose, toPrepare] = demultiplex(m, 'words', words, { count, index });
  const warp = buildWarp(m, build, buses.cache, starts('warping'), toWarp, {
    order: keyed(Object.keys(orderFields(build)), setting),
    coefficients: ofView('coefficients', (side) => coefficientsIn(settings, side, build.warp)),
    skipsZero,
    base: ofView('warped_base', (side) => address(warpedFrame(build, side))),
  });
  m.section('Reading');
  const startsLines = starts('preparing').or(starts('composing'));
  const spans = composes
    ? multiplex(m, 'span', [lineSpans(m, 'read_line', build, startsLines), warp.spans], is('warping'))
    : warp.spans;
  const warpSource = (side: Side): Signal =>
    high ? mux(is('warping'), address('prepared'), address(side)) : address(side);
  const base = ofView('read_base', (side) =>
    mux(is('composing'), address(warpedFrame(build, 'left')), warpSource(side)),
  );
  const reader = readSpans(m, 'main', build, buses.main, spans, base);
  connect<Type>(fieldStream(reader.beats, 'data'), { data: word, valid: arrives, ready: words.ready });

  const ends = [warp.done];
  const errors = [warp.error, reader.error];
  if (composes) {
    const composed = compose(m, build, toCompose, { buses, settings, start: starts('composing') });
    m.section('Writing');
    const pixels = high
      ? multiplex(m, 'result', [composed.pixels, prepareDepth(m, build, toPrepare, skipsZero)], is('preparing'))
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
    results: { misses: valueType(sides.length * width * height) },
  });
  const widths = portWidths(build);
  const masters = keyed(Object.keys(widths), (name) => axiMaster({ dataBits: widths[name], addressBits }));
  const ports = Object.assign({ control: axiLiteSlave(map) }, masters);
  return module({ name: 'dibr', ports }, (m, { control, ...buses }) => {
    buildCore(m, build, buses, registerFile(m, control, map));
  });
}
