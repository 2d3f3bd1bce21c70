import { type Operand, Wire } from '../../hdl/index.js';
import { checkArgument, checkNoSurplus, designError, RECORD, suggest } from '../../support/index.js';
import { STREAM } from '../arguments.js';
import { connect, type Sink, type Stream } from './stream.js';

/**
 * Sets several ports at once, each from the value or stream of the same name, and returns the ports.
 *
 * @param ports - An instance's ports, or a module's own.
 * @param values - A value for each wire to set, and a stream for each stream port to connect.
 * @example
 * ```ts
 * const { out } = drive(m.instance('filter', filter), { pixel: io.pixel, gain: 3 });
 * ```
 */
export function drive<P extends object>(
  ports: P,
  values: { readonly [K in keyof P]?: Operand | Stream },
  ...surplus: []
): P {
  const usage = 'drive(ports, { name: value })';
  checkNoSurplus('`drive`', surplus, usage);
  checkArgument('The values', values, RECORD, usage);
  const isDriven = (port: unknown): boolean => port instanceof Wire || Object(port).data instanceof Wire;
  for (const [name, value] of Object.entries(values)) {
    const port = ports[name as keyof P];
    if (!isDriven(port)) {
      const names = Object.entries(ports).flatMap(([each, other]) => (isDriven(other) ? each : []));
      throw designError('unknown-port', `There is no port \`${name}\` to drive. ${suggest(name, names)}`);
    }
    if (!(port instanceof Wire)) checkArgument(`\`${name}\``, value, STREAM, usage);
    if (port instanceof Wire) port.set(value as Operand);
    else connect(value as Stream, port as Sink);
  }
  return ports;
}
