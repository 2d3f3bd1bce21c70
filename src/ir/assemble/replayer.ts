// Gives transfers more than once, with other fields each time.
import { counter, inputStream, moves, outputStream } from '../../blocks/index.js';
import {
  all,
  any,
  bitsToIndex,
  bool,
  concat,
  constant,
  type Module,
  module,
  mux,
  type Signal,
  select,
  uint,
} from '../../hdl/index.js';
import type { Field, Replay, Traffic } from '../compose/network.js';
import { laneType } from '../lower/ports.js';
import { transfersOf } from '../plan/patterns.js';

/** A slab passes through in its first phase, a cycle late, and comes from a RAM in the others. */
export function replayer(
  { slab, phases, lastPhases, fieldWidth, choices }: Replay,
  from: Traffic,
  to: Traffic,
): Module {
  const ports = { in: inputStream(laneType(from.type, from.lanes)), out: outputStream(laneType(to.type, to.lanes)) };
  return module({ name: 'spread', ports }, (m, io) => {
    const valid = m.register('valid', bool, { reset: 0 });
    const passing = m.register('passing', bool, { reset: 1 });
    const free = valid.not().or(io.out.ready);
    const offered = io.in.valid.or(passing.not());
    const steps = free.and(offered).named('steps');
    io.in.ready.set(free.and(passing));
    m.when(free, () => valid.set(offered));

    const position = counter(m, 'position', { length: slab, enable: steps });
    const phase = m.register('phase', uint(bitsToIndex(phases)), { reset: 0 });
    const endsSlab = m.wire('ends_slab', bool);
    const isShort =
      lastPhases < phases ? counter(m, 'slab', { length: transfersOf(from), enable: steps.and(endsSlab) }).last : 0;
    endsSlab.set(position.last.and(any([phase.eq(phases - 1), all([isShort, phase.eq(lastPhases - 1)])])));
    m.when(steps.and(position.last), () => {
      phase.set(mux(endsSlab, 0, phase.add(1)), { overflow: 'wrap' });
      passing.set(endsSlab);
    });

    let transfer: Signal = m.delay('taken', io.in.data, { enable: io.in.ready });
    if (slab > 1 && from.type.width > 0) {
      const ram = m.ram('replayed', { type: io.in.data.type, depth: slab, readDuringWrite: 'never' });
      ram.write(position.value, io.in.data, { enable: moves(io.in) });
      transfer = mux(
        m.delay('is_fresh', passing, { enable: free }),
        transfer,
        ram.read(position.value, { enable: free.and(passing.not()) }),
      );
    }
    const shown = m.delay('shown', phase, { enable: free });
    const fieldAt = (field: Field): Signal =>
      typeof field === 'bigint'
        ? constant(BigInt.asUintN(fieldWidth, field), uint(fieldWidth))
        : transfer.bits((field + 1) * fieldWidth - 1, field * fieldWidth);
    // `select` repeats its last option, so a value that only the first phases have is a short list.
    const fields = choices.map((options) =>
      select(shown, options.slice(0, options.findLastIndex((each) => each !== options.at(-1)) + 2).map(fieldAt)),
    );
    io.out.data.set(concat(...fields.reverse()).as(io.out.data.type));
    io.out.valid.set(valid);
  });
}
