import { addressType, valueType } from '../../blocks/index.js';
import { all, bool, mux, pack, type Signal, type StructType } from '../../hdl/index.js';
import type { Pipeline } from './pipeline.js';
import type { Table } from './tables.js';

export interface Stack {
  /** It shows in the step after a push or a pop. */
  readonly top: Signal<StructType>;
  readonly isEmpty: Signal;
  /** Gives the stack its inputs, of which at most one is 1 in a step. The result is 1 if it overflows. */
  drive(inputs: { push: Signal; pop: Signal; item: Readonly<Record<string, Signal>> }): Signal;
}

export function stack({ m, enable }: Pipeline, name: string, { type, depth }: Table): Stack {
  const level = m.register(`${name}_level`, valueType(depth), { enable, reset: 0 });
  const isEmpty = m.register(`${name}_empty`, bool, { enable, reset: 1 });
  const top = m.wire(`${name}_top`, type);
  const address = (index: Signal): Signal => index.to(addressType(depth), { overflow: 'wrap' });
  return {
    top,
    isEmpty,
    drive({ push, pop, item }): Signal {
      const items = m.ram(name, { type, depth, readDuringWrite: 'never' });
      const pushed = pack(type, item);
      items.write(address(level), pushed, { enable: enable.and(push) });
      const uncovered = items.read(address(level.sub(2)), { enable: all([enable, pop, level.ne(1)]) });
      const wasPushed = m.delay(`${name}_was_pushed`, push, { enable: enable.and(push.or(pop)) });
      top.set(mux(wasPushed, m.delay(`${name}_pushed`, pushed, { enable: enable.and(push) }), uncovered));
      m.when(push.or(pop), () => {
        level.set(level.add(mux(pop, -1, 1)), { overflow: 'wrap' });
        isEmpty.set(pop.and(level.eq(1)));
      });
      m.assert(push.and(pop).not(), `\`${name}\` is pushed and popped in one step`);
      return push.and(level.eq(depth));
    },
  };
}
