// The first engine: it stores a frame, and gives each pixel an arrow or the number of its minimum.
import { fieldsOf, inputStream, keyed, moves, rasterCounter, valueBits, valueType } from '../../blocks/index.js';
import {
  all,
  any,
  type Builder,
  bool,
  constant,
  input,
  type Module,
  module,
  mux,
  output,
  pack,
  type Signal,
  type StructType,
  struct,
  uint,
} from '../../hdl/index.js';
import { Banks, type Table } from './banks.js';
import { DIRECTIONS } from './model.js';
import { mostBasins, type Sizes } from './parameters.js';
import { Places } from './places.js';
import { firstOf, plateauQueues } from './queues.js';
import { type Slope, slopeOf } from './slope.js';

/** The paper's pixel status. Rings alternate between Q1 and Q2, and the edges count as Q1's. */
const STATUS = { unseen: 0, flooded: 1, inQ2: 2, inQ1: 3, offPlateau: 4, doneFromQ2: 5, doneFromQ1: 6 } as const;

/** One pixel's result. `label` is the number of the latest minimum. */
export const arrowType = ({ pixels, labelBits }: Sizes): StructType =>
  struct({ address: valueType(pixels - 1), direction: uint(2), isMinimum: bool, label: uint(labelBits) });

const arrowingPorts = (sizes: Sizes) => ({
  pixel: inputStream(uint(sizes.bits)),
  may_start: input(bool),
  arrow: output(arrowType(sizes)),
  ...keyed(['writes', 'busy', 'done', 'queue_overflow', 'label_overflow'], () => output(bool)),
});

interface Stage {
  readonly storing: Signal;
  /** It is scanning, flooding or peeling. */
  readonly spreads: Signal;
  /** It is the first look at this pixel that can settle it. */
  readonly fresh: Signal;
  readonly peeling: Signal;
  readonly fromQ2: Signal;
}

/** Queues each neighbour on the same level once in a flood and once in a ring, and finds the ring before. */
function trackStatus(status: Table, slope: Slope, stage: Stage): { found: Signal[]; outwards: Signal } {
  const { level, onPlateau, descends } = slope;
  const { storing, spreads, fresh, peeling, fromQ2 } = stage;
  const levelWith = (wanted: Signal): Signal[] =>
    status.around.map((value, direction) => level[direction].and(spreads.and(value.eq(wanted))));
  const found = levelWith(mux(peeling, STATUS.flooded, STATUS.unseen));
  status.update(
    {
      enable: peeling.or(fresh.and(descends.or(onPlateau.not()))),
      value: mux(onPlateau, mux(fromQ2, STATUS.doneFromQ2, STATUS.doneFromQ1), STATUS.offPlateau),
    },
    { enable: found, value: mux(peeling, mux(fromQ2, STATUS.inQ1, STATUS.inQ2), STATUS.flooded) },
    storing,
  );
  const inRingBefore = levelWith(mux(fromQ2, STATUS.doneFromQ1, STATUS.doneFromQ2));
  const directions = DIRECTIONS.map((direction) => constant(direction, uint(2)));
  return { found, outwards: firstOf(inRingBefore, directions) };
}

/** 1 from an `event` until the next frame `starts`. */
function sinceStart(m: Builder, name: string, event: Signal, starts: Signal): Signal {
  const seen = m.register(name, bool, { reset: 0 });
  seen.set(starts.not().and(seen.or(event)));
  return seen;
}

/**
 * In each cycle it looks at one neighbourhood and, from what it sees, chooses the next. So the state says where the
 * pixel being looked at came from. `done` comes with the last arrow, and the overflows hold until the next start.
 */
export function arrowing(sizes: Sizes): Module<ReturnType<typeof arrowingPorts>> {
  const { width, height, pixels, labelBits } = sizes;
  const places = new Places(sizes);

  return module({ name: 'arrowing_engine', ports: arrowingPorts(sizes) }, (m, io) => {
    const state = m.stateMachine('state', ['load', 'loaded', 'scan', 'flood', 'turn', 'peel', 'replay']);
    const [flooding, turning, peeling] = [state.is('flood'), state.is('turn'), state.is('peel')];
    io.pixel.ready.set(state.is('load'));
    const storing = m.delay('storing', moves(io.pixel), { reset: 0 });
    const starts = all([state.is('loaded'), storing.not(), io.may_start]).named('starts');

    m.section('The raster scan, which also loads');
    const steps = m.wire('steps', bool);
    const { x, y, last: atEnd } = rasterCounter(m, ['column', 'row'], { width, height, enable: steps });
    const scanned = m.delay('scanned', atEnd, { enable: steps });

    m.section('The neighbourhood');
    const next = m.wire('next', places.type);
    const banks = new Banks(m, places, next);
    const { here } = banks;
    const frame = banks.frame('frame', { enable: storing, value: m.delay('arrived', io.pixel.data) });
    const status = banks.table('status', uint(3));
    const slope = slopeOf(frame, places.inside(here.field('location')));

    m.section('Plateaus');
    const fromQ2 = m.register('from_q2', bool);
    const fresh = flooding.or(state.is('scan').and(status.centre.eq(STATUS.unseen))).named('fresh');
    const spreads = any([state.is('scan'), flooding, peeling]);
    const { found, outwards } = trackStatus(status, slope, { storing, spreads, fresh, peeling, fromQ2 });
    const isEdge = all([fresh, slope.onPlateau, slope.descends]);
    const otherwise = pack(places.location, { row: y.value, column: x.value });
    const queues = plateauQueues(m, sizes, places, { here, isEdge, found, otherwise, flooding, turning, peeling });
    next.set(queues.next);
    fromQ2.set(all([peeling, queues.drained.not(), fromQ2.xor(queues.endsRing)]));

    const resumes = any([state.is('scan'), peeling, state.is('replay')])
      .and(queues.drained)
      .named('resumes');
    steps.set(any([moves(io.pixel), starts, resumes.and(scanned.not())]));
    state.on({
      load: () => m.when(io.pixel.valid.and(atEnd), () => state.goto('loaded')),
      loaded: () => m.when(starts, () => state.goto('scan')),
      scan: () => state.goto('flood'),
      flood: () => m.when(queues.drained, () => state.goto('turn')),
      turn: () => m.when(queues.hasEdges, () => state.goto('peel')).otherwise(() => state.goto('replay')),
    });
    m.when(resumes, () => m.when(scanned, () => state.goto('load')).otherwise(() => state.goto('scan')));

    m.section('Arrows and minima');
    const isPit = all([fresh, slope.onPlateau.not(), slope.descends.not()]);
    const findsMinimum = isPit.or(turning.and(queues.hasEdges.not()));
    const label = m.register('minima', uint(labelBits));
    m.when(starts, () => label.set(0)).elseWhen(findsMinimum, () => label.set(label.add(1), { overflow: 'wrap' }));
    const { row, column } = fieldsOf(m.delay('written', here.field('location')));
    const address = row.mul(width).add(column);
    io.arrow.set({
      address: address.bits(valueBits(pixels - 1) - 1, 0),
      direction: m.delay('direction', mux(slope.descends, slope.steepest, outwards)),
      isMinimum: m.delay('is_minimum', isPit.or(state.is('replay'))),
      label,
    });
    io.writes.set(m.delay('has_arrow', any([fresh, peeling, state.is('replay')]), { reset: 0 }));
    io.done.set(m.delay('ended', resumes.and(scanned), { reset: 0 }));
    io.busy.set(state.is('load').or(state.is('loaded')).not());

    const mostLabels = 2 ** labelBits - 1;
    const runsOut = mostLabels < mostBasins(pixels) ? findsMinimum.and(label.eq(mostLabels)) : constant(0);
    io.label_overflow.set(sinceStart(m, 'out_of_labels', runsOut, starts));
    io.queue_overflow.set(sinceStart(m, 'out_of_queue', queues.overflows, starts));
  });
}
