import { constant, type Signal } from '../../hdl/index.js';
import type { Source } from '../source.js';
import type { Globals, KernelView } from './globals.js';
import type { Port } from './ports.js';
import { shown } from './program.js';
import type { Scope } from './scope.js';
import { along, coerce, sameValues } from './values.js';

/** The kernel's outputs, once `@main` has run in `scope`. */
export function resultsOf(
  source: Source,
  scope: Scope,
  globals: Globals,
  { ports, frame }: KernelView,
): Record<string, Signal> {
  const results = new Map<string, { port: Port; value: Signal }>();
  const same = sameValues();
  for (const port of ports.filter(({ role }) => role === 'ostream')) {
    const { target, name, type, lane } = port;
    const assigned = scope.find(target);
    const binding = assigned ?? scope.find({ ...target, kind: 'local', text: name });
    if (!binding) {
      const message = `Nothing gives ${shown(target)} a value. Pass it to a function that assigns it.`;
      throw source.error('undriven', message, target);
    }
    const value = source.blame(target, () => coerce(binding.value, type));
    const crossed = assigned?.lane !== undefined && lane !== undefined && assigned.lane !== lane;
    if (crossed || !same(value, results.get(name)?.value ?? value)) {
      const message = `${shown(target)} must get what the other lanes' ports get, from its own lane.`;
      throw source.error('bad-lanes', message, target);
    }
    globals.place(value, target);
    results.set(name, { port, value });
  }
  // A constant would otherwise come with every item.
  const oncePerFrame = ({ target }: Port, value: Signal): Signal => {
    const once = source.blame(target, () => along(frame.max(constant(0)), value));
    globals.place(once, target);
    return once;
  };
  return Object.fromEntries(
    [...results].map(([name, { port, value }]) => [name, port.perFrame ? oncePerFrame(port, value) : value]),
  );
}
