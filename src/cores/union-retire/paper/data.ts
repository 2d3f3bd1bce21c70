// Data processing (section 4.3), one cycle behind the links.
//
// The paper's table is a true dual-port RAM, which the iCE40 lacks. This one has a read port and a write port, and
// a step that needs two of either takes two cycles, with its retirement first.

import { pipelineRegisters } from '../../../blocks/index.js';
import { all, any, type Builder, bool, mux, type Signal } from '../../../hdl/index.js';
import type { Combiner, FeatureVector } from '../../objects/features.js';
import type { Findings } from '../../objects/ports.js';
import type { LinkedStep } from './links.js';

export function processData(
  m: Builder,
  step: LinkedStep,
  pixel: FeatureVector,
  { nodes, combiner, enable }: { nodes: number; combiner: Combiner; enable: Signal },
): Findings & { ready: Signal } {
  const { type, identity, combine } = combiner;

  m.section('Data processing: reading');
  const ready = m.wire('takes_step', bool);
  const { later: take, flag: takeFlag } = pipelineRegisters(m, ready);
  const event = (name: string, ...conditions: Signal[]): Signal => takeFlag(name, all([step.done, ...conditions]));
  const [p, c, heir] = [take('data_p', step.p), take('data_c', step.c), take('heir', step.heir)];
  // A node that retires in a union leaves its features to C, whose own are still in their register.
  const retiresAlone = step.retires.and(step.unites.not());
  const intoTable = event('into_table', retiresAlone, step.heir.ne(0));
  const completes = event('completes', retiresAlone, step.heir.eq(0));
  const intoRun = event('into_run', step.retires, step.unites);
  const [loads, ends] = [event('loads_p', step.startsAbove), event('ends_c', step.ends)];
  const starts = event('starts_c', step.starts);
  const endsFrame = event('finishing', step.endsFrame);
  const grows = event('grows');

  const secondHalf = m.register('second_half', bool, { enable, reset: 0 });
  const merges = intoTable.and(secondHalf.not());
  // Where the heir is the next row's first run, one read serves both (section 4.3.2).
  const divides = merges.and(ends.or(loads.and(heir.ne(p)))).named('divides');
  secondHalf.set(divides);
  ready.set(enable.and(divides.not()));
  const table = m.ram('data_table', { type, depth: nodes + 1, readDuringWrite: 'new' });
  const word = table.read(mux(merges, heir, p), { enable: enable.and(merges.or(loads)) });

  m.section('Data processing: combining');
  const { later, flag } = pipelineRegisters(m, enable);
  const now = (name: string, value: Signal): Signal => flag(name, value.and(divides.not()));
  const merging = flag('merging', merges);
  const ending = now('ending', ends);
  const inherits = now('inherits', intoRun);
  const current = m.register('current', type, { enable: enable.and(now('growing', grows)) });
  const previous = m.register('previous', type, { enable: enable.and(now('loading', loads)) });
  const fromRetired = (condition: Signal): FeatureVector => mux(condition, previous, identity);

  const grown = combine(
    mux(now('starting', starts), identity, current),
    later('data_pixel', take('step_pixel', pixel)),
  );
  current.set(combine(grown, fromRetired(inherits.and(ending.not()))));
  const written = combine(mux(merging, word, current), fromRetired(any([merging, inherits])));
  const target = mux(merges, heir, c);
  table.write(later('written_node', target), written, { enable: enable.and(merging.or(ending)) });
  // Such an heir, or a run as wide as the row, is read in the step that writes it.
  previous.set(mux(later('reads_own_write', merges.or(ends).and(target.eq(p))), written, word));

  return { ready, complete: now('complete', completes), features: previous, endsFrame: now('finishes', endsFrame) };
}
