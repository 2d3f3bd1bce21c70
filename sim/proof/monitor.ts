// The properties that a proof adds to a design's own.

import {
  all,
  type Builder,
  type Design,
  domainsOfPorts,
  Extension,
  flatten,
  type Module,
  type Netlist,
  type Operand,
  Signal,
  type StreamPort,
} from '../../src/hdl/index.js';
import { interfaceOf } from '../../src/ir/index.js';
import { designError, suggest } from '../../src/support/index.js';
import { Signals } from '../signals.js';

/** What a monitor can see of the design. */
export interface Probes {
  /**
   * Reads a port, with its type, or a named signal inside, as an integer.
   * @param path - Its dotted path, such as `queue.stored`.
   */
  signal(path: string): Signal;
  /**
   * The bits that a RAM holds at an address.
   * @param memory - The RAM's path.
   * @param address - The word's index.
   */
  word(memory: string, address: Operand): Signal;
}

/**
 * Adds registers and properties to a proof, without changing the hardware. It declares them with `m`, and reads the
 * design's signals through `probes`.
 */
export type Monitor = (m: Builder, probes: Probes) => void;

/** An item once offered stays, unchanged, until it is taken. */
function holdsItsOffer(m: Builder, { signal }: Probes, { name, signals }: StreamPort, side: 'input' | 'output'): void {
  const { valid, ready, ...payload } = signals;
  if (ready === undefined) return;
  const waits = m.delay(`$${name}_waits`, signal(valid).and(signal(ready).not()), { reset: 0 });
  const unchanged = Object.values(payload).map((port) => {
    const bits = signal(port).bits(signal(port).type.width - 1, 0);
    return bits.eq(m.delay(`$${port}_before`, bits));
  });
  const holds = waits.not().or(all([signal(valid), ...unchanged]));
  m[side === 'input' ? 'assume' : 'assert'](
    holds,
    `${HANDSHAKE}${side} \`${name}\` keeps valid and its data until the transfer`,
  );
}

const HANDSHAKE = 'Handshake: the ';

export const isHandshake = (message: string): boolean => message.startsWith(HANDSHAKE);

/** The flat design with its monitor, and on request the rules of its streams. */
export function monitored(subject: Module | Design, monitor: Monitor | undefined, handshakes: boolean): Netlist {
  const flat = flatten(subject.netlist, { keepsState: true });
  const extension = new Extension(flat);
  const { m } = extension;
  const signals = new Signals(subject, flat);
  const probes: Probes = {
    signal: (path) => new Signal(signals.find(path)),
    word(name, address): Signal {
      const memory = flat.memories.find((each) => each.name === name);
      if (memory) return extension.word(memory, address);
      const advice = suggest(
        String(name),
        flat.memories.map((each) => each.name),
      );
      throw designError('unknown-signal', `There is no RAM \`${name}\`. ${advice}`);
    },
  };
  const { inputs, outputs } = 'kind' in subject ? interfaceOf(subject) : subject;
  const domains = domainsOfPorts(subject.netlist);
  for (const [side, streams] of handshakes
    ? ([
        ['input', inputs],
        ['output', outputs],
      ] as const)
    : []) {
    for (const port of streams)
      m.inDomain(domains.get(port.signals.valid) ?? m.domain, () => holdsItsOffer(m, probes, port, side));
  }
  m.inDomain(flat.domains.length === 1 ? flat.domains[0] : m.domain, () => monitor?.(m, probes));
  return flatten(extension.finish());
}
