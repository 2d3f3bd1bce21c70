// The whole array: it loads a problem, iterates until it has reason to stop, and sends the estimates.
import {
  connect,
  counter,
  drive,
  type Inside,
  inputStream,
  keyed,
  moves,
  outputStream,
  registerSlice,
  WRAP,
} from '../../blocks/index.js';
import {
  any,
  type Builder,
  bool,
  constant,
  type Module,
  module,
  mux,
  output,
  type Signal,
  uint,
} from '../../hdl/index.js';
import { combiner } from './combiner.js';
import { coefficientLoading, completedWord } from './loading.js';
import { ITERATION_BITS, type Sizes } from './parameters.js';
import { systolicRows } from './rows.js';
import { type ByMode, byModeOf, linesOf, type PortTypes, portTypes, STATUSES, type Status } from './words.js';

const arrayPorts = (types: PortTypes) => ({
  settings: inputStream(types.settings),
  compatibility: inputStream(types.compatibility),
  initial: inputStream(types.estimate),
  estimates: outputStream(types.estimate),
  summary: outputStream(types.summary),
  ...keyed(['inconsistent', 'zero_denominator', 'iteration_limit'], () => output(bool)),
});

const PHASES = ['settings', 'table', 'initial', 'prime', 'feed', 'wait', 'send'] as const;

interface Store {
  /** What enters the rows, and the same at each later place in the FIFO that feeds W. */
  readonly words: Signal[];
  readonly oldest: Signal;
}

/**
 * One estimate of each object, in a loop. Going round gives the rows their second copy. It is also how the initial
 * estimates come in and the final ones go out, so there is a single port.
 */
function estimateStore(
  m: Builder,
  sizes: Sizes,
  byMode: ByMode,
  { shifts, replaces, word }: Record<'shifts' | 'replaces' | 'word', Signal>,
): Store {
  const { objects, pairs, labels, bits, hasProbabilistic } = sizes;
  const first = m.register('x_in', linesOf(sizes).x, { enable: shifts });
  const words: Signal[] = [first];
  while (words.length < (hasProbabilistic ? pairs : objects)) {
    words.push(m.delay(`fifo_${words.length}`, words[words.length - 1], { enable: shifts }));
  }
  const oldest = byMode(
    () => words[objects - 1].bits(labels - 1, 0),
    () => words[pairs - 1].bits(bits - 1, 0),
  );
  first.set(mux(replaces, word, oldest));
  return { words, oldest };
}

interface Progress {
  /** A problem's settings arrive. */
  readonly starts: Signal;
  /** The last support of an iteration has been started. */
  readonly fed: Signal;
  readonly limit: Signal;
  readonly probabilistic: Signal;
}

/** Gives whether the iteration that `ends` is the last, and then reports why. */
function judge(
  m: Builder,
  io: Inside<typeof arrayPorts>,
  { ends, changed, exhausted }: Record<'ends' | 'changed' | 'exhausted', Signal>,
  { starts, fed, limit, probabilistic }: Progress,
): Signal {
  const iterations = m.register('iterations', uint(ITERATION_BITS));
  m.when(starts, () => iterations.set(0)).elseWhen(fed, () => iterations.set(iterations.add(1), WRAP));
  const [anyChanged, anyExhausted, cutShort] = ['any_changed', 'any_exhausted', 'cut_short'].map((name) =>
    m.register(name, bool, { reset: 0 }),
  );
  const reporting = m.register('reporting', bool, { reset: 0 });
  const [hasChanged, isExhausted] = [anyChanged.or(changed), anyExhausted.or(exhausted)];
  const settles = hasChanged.not().or(isExhausted.and(probabilistic.not())).named('settles');
  const stops = ends.and(settles.or(m.delay('at_limit', iterations.ge(limit)))).named('stops');
  anyChanged.set(hasChanged.and(ends.not()));
  anyExhausted.set(isExhausted.and(starts.not()));
  cutShort.set(mux(stops, settles.not(), cutShort.and(starts.not())));
  reporting.set(stops.or(reporting.and(moves(io.summary).not())));

  const code = (status: Status): number => STATUSES.indexOf(status);
  const exhaustion = mux(probabilistic, code('zero-denominator'), code('inconsistent'));
  const status = mux(cutShort, code('iteration-limit'), mux(anyExhausted, exhaustion, code('converged')));
  io.summary.valid.set(reporting);
  io.summary.data.set({ status, iterations });
  io.inconsistent.set(anyExhausted.and(probabilistic.not()));
  io.zero_denominator.set(anyExhausted.and(probabilistic));
  io.iteration_limit.set(cutShort);
  return stops;
}

export function relaxationArray(sizes: Sizes): Module {
  const { objects, labels, bits, mode, hasProbabilistic } = sizes;
  const types = portTypes(sizes);

  return module({ name: 'relaxation', ports: arrayPorts(types) }, (m, io) => {
    const phase = m.stateMachine('phase', PHASES);
    io.settings.ready.set(phase.is('settings').and(io.summary.valid.not()));
    io.compatibility.ready.set(phase.is('table'));
    io.initial.ready.set(phase.is('initial'));
    const starts = moves(io.settings).named('starts');
    const settings = m.delay('settings', io.settings.data, { enable: starts });
    const probabilistic =
      mode === 'switchable' ? settings.field('probabilistic') : constant(Number(hasProbabilistic), bool);
    const byMode = byModeOf(sizes, probabilistic);

    // One pair of counters goes through the estimates in every phase. Where a whole domain is a word, only the ports
    // of a switchable design go label by label.
    m.section('Position');
    const taken = m.wire('taken', bool);
    const sends = phase.is('send').and(taken).named('sends');
    const transfers = any([moves(io.compatibility), moves(io.initial), sends]);
    const circulates = phase.is('prime').or(phase.is('feed')).named('circulates');
    const label = counter(m, 'label', {
      length: hasProbabilistic ? labels : 1,
      enable: transfers.or(circulates.and(probabilistic)),
    });
    const nextObject = mux(circulates, label.last.or(probabilistic.not()), transfers.and(label.last));
    const object = counter(m, 'object', { length: objects, enable: nextObject });
    const passed = nextObject.and(object.last).named('passed');
    const endsWord = label.last.or(probabilistic);

    m.section('Coefficients');
    const loading = coefficientLoading(m, sizes, byMode, {
      word: completedWord(m, 'table_bits', sizes, byMode, {
        data: io.compatibility.data,
        moves: moves(io.compatibility),
      }),
      arrives: moves(io.compatibility).and(endsWord),
      endsLine: label.last.and(object.last),
    });

    m.section('Estimates');
    const combined = m.instance('combiner', combiner(sizes));
    const initial = completedWord(m, 'initial_bits', sizes, byMode, {
      data: io.initial.data,
      moves: moves(io.initial),
    });
    const store = estimateStore(m, sizes, byMode, {
      shifts: any([circulates, phase.is('wait'), moves(io.initial).or(sends).and(endsWord)]),
      replaces: phase.is('initial').or(combined.valid),
      word: mux(phase.is('initial'), initial, combined.estimate),
    });
    const live = phase.is('feed').and(label.value.eq(0)).named('live');
    const supports = systolicRows(m, sizes, byMode, { store: store.words, live, loading, probabilistic });
    combined.supports.set(supports.y);
    combined.olds.set(supports.w);
    drive(combined, { live: supports.live, probabilistic });
    combined.tolerance.set(hasProbabilistic ? settings.field('tolerance').as(uint(bits)) : 0);
    combined.scale.set(hasProbabilistic ? settings.field('scale') : 0);

    // New estimates enter the rows as they are made, before it is known whether they are the last. But supports only
    // start behind the last of them, so an iteration that is not wanted never gets one.
    m.section('Stopping');
    const fed = phase.is('feed').and(passed);
    const stops = judge(m, io, combined, { starts, fed, limit: settings.field('iterationLimit'), probabilistic });
    const after = (condition: Signal, next: (typeof PHASES)[number]) => (): void =>
      void m.when(condition, () => phase.goto(next));
    phase.on({
      settings: after(starts, 'table'),
      table: after(passed.and(loading.ends), 'initial'),
      initial: after(passed, 'prime'),
      prime: after(passed, 'feed'),
      feed: after(passed, 'wait'),
      wait: () => m.when(stops, () => phase.goto('send')).elseWhen(combined.ends, () => phase.goto('feed')),
      send: after(passed, 'settings'),
    });

    m.section('Output');
    const asCertainty = (): Signal => store.oldest.bit(label.value).shl(bits - 1);
    const item = mode === 'switchable' ? byMode(asCertainty, () => store.oldest) : store.oldest;
    const data = item.bits(types.estimate.width - 1, 0).as(types.estimate);
    connect(registerSlice(m, 'results', { data, valid: phase.is('send'), ready: taken }), io.estimates);
  });
}
