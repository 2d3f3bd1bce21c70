// The phases of a run: each view is prepared, at high quality, and warped, and then they are composed.

import { addressType, WRAP } from '../../../blocks/index.js';
import { type Builder, constant, type Signal, select } from '../../../hdl/index.js';
import type { DibrPlan, Side } from '../plan.js';

type Phase = 'preparing' | 'warping' | 'composing';

export interface Sequence {
  is(phase: Phase): Signal;
  /** 1 for a cycle, early in the phase, when the view's settings have settled. */
  starts(phase: Phase): Signal;
  /** A value of the view that is being prepared or warped. It is the left one's while they are composed. */
  ofView(name: string, value: (side: Side) => Signal): Signal;
  readonly finish: Signal;
}

/** `done` ends a phase. */
export function sequence(m: Builder, { sides, high, composes }: DibrPlan, start: Signal, done: Signal): Sequence {
  m.section('Sequence');
  const phase = m.stateMachine('phase', ['idle', 'preparing', 'warping', 'composing']);
  const view = m.register('view', addressType(sides.length), { reset: 0, enable: done.and(phase.is('warping')) });
  const first = high ? 'preparing' : 'warping';
  const isLastView = view.eq(sides.length - 1);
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
