// One-bit registers that remember an event.
import { type Builder, bool, type Signal } from '../../hdl/index.js';
import { checkArgument, checkNoSurplus } from '../../support/index.js';
import { checkPlacement, SIGNAL } from '../arguments.js';

/** A set/clear flag. Its clearing condition is given afterwards, because it usually depends on the flag. */
export interface Activity {
  /** The flag's register. */
  readonly active: Signal;
  /** Clears the flag after each cycle in which `end` is 1, and returns `active`. It must be called. */
  until(end: Signal): Signal;
}

/**
 * A flag that is 1 from the cycle after `start` until the cycle after its end. `start` wins if both come at once, and
 * reset clears it.
 *
 * @param m - The module's builder.
 * @param name - The register's name.
 * @param start - Sets the flag.
 * @example
 * ```ts
 * const sending = activity(m, 'sending', io.start);
 * sending.until(counter(m, 'sent', { length: 16, enable: sending.active }).last);
 * ```
 */
export function activity(m: Builder, name: string, start: Signal, ...surplus: []): Activity {
  checkPlacement(m, name, surplus, 'activity(m, name, start)');
  checkArgument('The start', start, SIGNAL, 'activity(m, name, start)');
  const active = m.register(name, bool, { reset: 0 });
  // Nothing reads this wire. It makes a forgotten `until` an error, and not a flag that never rises.
  const ended = m.wire(`${name}.until`, bool);
  return {
    active,
    until(end, ...extra: []): Signal {
      checkNoSurplus('`until`', extra, 'until(end)');
      ended.set(0);
      active.set(start.or(active.and(end.not())));
      return active;
    },
  };
}

/**
 * A flag that is 1 from the cycle after `event` until a reset, as for an error output.
 *
 * @param m - The module's builder.
 * @param name - The register's name.
 * @param event - Sets the flag.
 */
export function sticky(m: Builder, name: string, event: Signal, ...surplus: []): Signal {
  checkPlacement(m, name, surplus, 'sticky(m, name, event)');
  const flag = m.register(name, bool, { reset: 0 });
  flag.set(flag.or(event));
  return flag;
}
