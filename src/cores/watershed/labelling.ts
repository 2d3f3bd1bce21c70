// The second engine: it follows the arrows down to a label, and then sends the frame's results.
import { counter, fieldsOf, keyed, outputStream, valueType, WRAP } from '../../blocks/index.js';
import { any, bool, input, type Module, module, mux, output, pack, select, struct, uint } from '../../hdl/index.js';
import { arrowType } from './arrowing.js';
import type { Sizes } from './parameters.js';

const labellingPorts = (sizes: Sizes) => ({
  arrow: input(arrowType(sizes)),
  ...keyed(['writes', 'start', 'spoilt'], () => input(bool)),
  result: outputStream(struct({ label: uint(sizes.labelBits), direction: uint(2), isMinimum: bool })),
  ...keyed(['idle', 'busy', 'ends', 'path_overflow'], () => output(bool)),
});

/** A direction, exclusive-ored with this, is the opposite one. */
const OPPOSITE = 2;

/**
 * While it is `idle`, it stores arrows. After `start`, a walk stops at the first pixel that has a label, so each
 * pixel is queued once at most. A `spoilt` frame has arrows that may lead nowhere, and is sent as it stands.
 */
export function labelling(sizes: Sizes): Module<ReturnType<typeof labellingPorts>> {
  const { width, pixels, labelBits, pathDepth } = sizes;
  const label = uint(labelBits);
  const address = valueType(pixels - 1);

  return module({ name: 'labelling_engine', ports: labellingPorts(sizes) }, (m, io) => {
    const state = m.stateMachine('state', ['idle', 'start', 'scan', 'fill', 'drain', 'send']);
    const [scanning, filling, draining] = [state.is('scan'), state.is('fill'), state.is('drain')];
    const next = m.wire('next', address);
    const [reads, steps] = ['reads', 'steps'].map((name) => m.wire(name, bool));
    const raster = counter(m, 'raster', { length: pixels, enable: steps });
    const scanned = m.delay('scanned', raster.last, { enable: steps });

    // A minimum's number is its label, so one memory holds both, with the status bit.
    const entry = struct({ label, labelled: bool });
    // Only the output `arrows` needs to tell a minimum from any other labelled pixel.
    const way = struct({ direction: uint(2), isMinimum: uint(sizes.arrows ? 1 : 0) });
    const labels = m.ram('labels', { type: entry, depth: pixels, readDuringWrite: 'never' });
    const arrows = m.ram('arrows', { type: way, depth: pixels, readDuringWrite: 'never' });
    const [seen, arrow] = [labels.read(next, { enable: reads }), arrows.read(next, { enable: reads })];
    const unlabelled = scanning.or(filling).and(seen.field('labelled').not());

    // A location is stored as the step that led on from it, and the queue drains backwards. So the last pixel to be
    // written is the scan's own, and never the one that it reads next.
    m.section('The path queue');
    const path = m.ram('path', { type: uint(2), depth: pathDepth, readDuringWrite: 'never' });
    const stored = m.register('stored', valueType(Math.min(pathDepth, pixels - 1)), { reset: 0 });
    const slot = valueType(pathDepth - 1);
    const overflows = unlabelled.and(pathDepth < pixels ? stored.eq(pathDepth) : 0);
    const follows = unlabelled.and(overflows.not()).named('follows');
    const drained = draining.and(stored.eq(0)).named('drained');
    const pops = filling.and(follows.not()).or(draining.and(drained.not()));
    path.write(stored.to(slot, WRAP), arrow.field('direction'), { enable: follows });
    const popped = path.read(stored.sub(1).to(slot, WRAP), { enable: pops });
    m.when(follows.or(pops), () => stored.set(stored.add(mux(pops, -1, 1)), WRAP));

    const here = m.register('here', address);
    const heading = mux(draining, popped.xor(OPPOSITE), arrow.field('direction'));
    const beside = here
      .add(select(heading, [-1, -width, 1, width]))
      .to(address, WRAP)
      .named('beside');
    next.set(mux(follows, beside, raster.value));
    m.when(steps, () => here.set(raster.value)).elseWhen(follows.or(draining), () => here.set(beside));

    const { address: target, direction, isMinimum } = fieldsOf(io.arrow);
    arrows.write(target, { direction, isMinimum: sizes.arrows ? isMinimum : 0 }, { enable: io.writes });
    const arrived = pack(entry, { label: io.arrow.field('label'), labelled: isMinimum });
    labels.write(mux(draining, beside, target), mux(draining, seen, arrived), { enable: draining.or(io.writes) });

    m.section('Control');
    const valid = m.register('valid', bool, { reset: 0 });
    const free = valid.not().or(io.result.ready);
    const sends = state.is('send').and(free);
    const resumes = scanning.and(seen.field('labelled')).or(drained).named('resumes');
    const ends = resumes.and(scanned).or(io.start.and(io.spoilt));
    steps.set(any([state.is('start'), resumes.and(scanned.not()), sends]));
    reads.set(steps.or(follows));
    m.when(free, () => valid.set(sends));
    m.when(ends, () => state.goto('send'))
      .elseWhen(io.start, () => state.goto('start'))
      .elseWhen(state.is('start').or(resumes), () => state.goto('scan'))
      .elseWhen(follows, () => state.goto('fill'))
      .elseWhen(pops, () => state.goto('drain'))
      .elseWhen(sends.and(raster.last), () => state.goto('idle'));

    const overflowed = m.register('overflowed', bool, { reset: 0 });
    overflowed.set(io.start.not().and(overflowed.or(overflows)));
    io.result.valid.set(valid);
    io.result.data.set({
      label: seen.field('label'),
      direction: arrow.field('direction'),
      isMinimum: arrow.field('isMinimum'),
    });
    io.idle.set(state.is('idle').and(valid.not()));
    io.busy.set(any([scanning, filling, draining]));
    io.ends.set(ends);
    io.path_overflow.set(overflowed);
  });
}
