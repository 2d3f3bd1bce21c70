import { all, type Builder, mux, type Operand, type Signal, type Type } from '../../hdl/index.js';
import { anyValues, checkOptions, type Rules } from '../../support/index.js';
import { checkPlacement } from '../arguments.js';

export interface ForwardingRamOptions<T extends Type> {
  readonly depth: number;
  /** Nothing moves while this is 0. By default, it is always 1. */
  readonly enable?: Operand;
  /** The address to read. */
  readonly read: Signal;
  /** `data` comes one step after its `address` and `enable`. */
  readonly write: { readonly address: Signal; readonly enable: Operand; readonly data: Signal<T> };
}

const RULES: Rules<ForwardingRamOptions<Type>> = anyValues('depth', 'enable', 'read', 'write');
const WRITE_RULES: Rules<ForwardingRamOptions<Type>['write']> = anyValues('address', 'enable', 'data');

/**
 * A block RAM for a pipeline that reads what it has only just decided to write. It gives the word at `read` one
 * step later, as left by every write announced so far, including that of the same step. Addresses are compared a
 * step before the data is chosen, so the result is only two multiplexers from a register. Reset drops a write that
 * has been announced.
 *
 * @param m - The module's builder.
 * @param name - The RAM's name.
 * @param options - Its `depth`, the address to `read`, the `write` to announce, and an `enable` for each step.
 */
export function forwardingRam<T extends Type>(
  m: Builder,
  name: string,
  options: ForwardingRamOptions<T>,
  ...surplus: []
): Signal<T> {
  checkPlacement(m, name, surplus, 'forwardingRam(m, name, { depth, read, write })');
  checkOptions('`forwardingRam`', options, RULES);
  const { depth, enable = 1, read, write } = options;
  checkOptions('`write`', write, WRITE_RULES);
  const ram = m.ram(name, { type: write.data.type, depth, readDuringWrite: 'new' });
  const writes = m.delay(`${name}_writes`, all([write.enable]), { enable, reset: 0 });
  ram.write(m.delay(`${name}_address`, write.address, { enable }), write.data, { enable: writes.and(enable) });
  const overtaken = m.delay(`${name}_overtaken`, all([write.enable, write.address.eq(read)]), { enable });
  return mux(overtaken, write.data, ram.read(read, { enable }));
}
