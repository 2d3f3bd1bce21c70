// Merges clock domains into one, which has an edge whenever any of them has.
import {
  all,
  any,
  bool,
  Extension,
  integer,
  MAIN_DOMAIN,
  mux,
  type Net,
  type Netlist,
  type Node,
  type Register,
  restsInReset,
  Signal,
  uint,
} from '../../src/hdl/index.js';

/** The added inputs, which no Verilog port can be called. The first two have a bit for each domain. */
export const TICKS_PORT = '$ticks';
export const RESETS_PORT = '$resets';
export const NOISE_PORT = '$noise';

/** 1 if a domain has this edge, and if it is in reset. */
export interface Pulse {
  readonly tick: Signal;
  readonly reset: Signal;
}

const bit = (node: Node): Signal => new Signal({ node, type: bool });

/** The netlist with the given domains' clocks as enables, and their resets as logic. Other domains stay as they are. */
export function withEnables(
  flat: Netlist,
  extension: Extension,
  pulses: ReadonlyMap<string, Pulse>,
  loaded: (register: Register) => Node = ({ next }) => next,
): Netlist {
  const gated = (enable: Net, domain = ''): Node => all([bit(enable), pulses.get(domain)?.tick ?? 1]).node;
  const applies = (domain: string): Signal | 1 => {
    const pulse = pulses.get(domain);
    return pulse ? pulse.tick.and(pulse.reset.not()) : 1;
  };
  const registers = flat.registers.map((register): Register<Node> => {
    const { enable, reset, domain } = register;
    const pulse = pulses.get(domain);
    if (!pulse) return register;
    const plain = { ...register, next: loaded(register), domain: MAIN_DOMAIN, reset: undefined };
    if (reset === undefined) return { ...plain, enable: gated(enable, domain) };
    const next = mux(pulse.reset, reset, integer(plain.next)).node;
    return { ...plain, next, enable: pulse.tick.and(pulse.reset.or(bit(enable))).node };
  });
  return extension.finish({
    registers,
    instances: flat.instances,
    memories: flat.memories.map((memory) => ({
      ...memory,
      reads: memory.reads.map((read) => ({
        ...read,
        enable: gated(read.enable, read.domain),
        domain: read.domain && MAIN_DOMAIN,
      })),
      writes: memory.writes.map((write) => ({
        ...write,
        enables: write.enables.map((enable) =>
          restsInReset(memory) ? all([bit(enable), applies(write.domain)]).node : gated(enable, write.domain),
        ),
        domain: MAIN_DOMAIN,
      })),
    })),
    assertions: flat.assertions.map((each) => ({
      ...each,
      condition: any([bit(each.condition), all([applies(each.domain)]).not()]).node,
    })),
    covers: flat.covers?.map((each) => ({ ...each, condition: all([bit(each.condition), applies(each.domain)]).node })),
  });
}

/** For the built-in simulator: the clocks and resets of `domains` come in through further ports. */
export function onOneClock(flat: Netlist, domains: readonly string[], { metastability = false } = {}): Netlist {
  const extension = new Extension(flat);
  const [ticks, resets] = [TICKS_PORT, RESETS_PORT].map((name) => extension.input(name, uint(domains.length)));
  const pulses = new Map(
    domains.map((domain, index) => [domain, { tick: ticks.bit(index), reset: resets.bit(index) }]),
  );
  const domainOf = new Map(flat.registers.map(({ node, domain }) => [node, domain]));
  const loaded = ({ node, next, domain, crossing }: Register): Node => {
    if (!metastability || crossing !== 'synchronizer' || domainOf.get(next) === domain) return next;
    const now = integer(next).bits(node.width - 1, 0);
    const before = extension.m.delay('$before', now, { initial: 0 });
    return now.xor(now.xor(before).and(extension.input(NOISE_PORT, uint(node.width)))).node;
  };
  return withEnables(flat, extension, pulses, loaded);
}
