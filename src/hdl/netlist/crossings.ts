// Finds values that pass from one clock domain to another with no synchroniser.

import { designError, locate, type Site } from '../../support/index.js';
import type { Node } from '../graph/node.js';
import { flatten } from './flatten.js';
import type { Instance, Memory, Netlist } from './netlist.js';

/** One end of a timing path: something clocked that launches a value or captures one. */
interface End {
  readonly name: string;
  readonly domain: string;
  readonly site: Site | undefined;
}

/** One end for each domain. */
type Ends = readonly End[];

const REMEDY = 'Pass it through `synchronize` or `asyncFifo`.';

function merged(ends: Ends, more: Ends): Ends {
  if (ends.length === 0) return more;
  const added = more.filter(({ domain }) => !ends.some((end) => end.domain === domain));
  return added.length === 0 ? ends : [...ends, ...added];
}

/** The domain outside an instance of existing Verilog that one of its ports is in. */
function domainOfPin({ module, domains }: Instance, port: number): string | undefined {
  if (!module.portDomains) return domains.length === 1 ? domains[0] : undefined;
  return domains[module.domains.indexOf(module.portDomains[port] ?? '')];
}

/** Whether no gate lies between this value and the registers or ports that it comes from. */
function isGlitchFree(value: Node): boolean {
  const reached = new Set([value]);
  for (const { op, args } of reached) {
    if (args.length > 0 && op !== 'slice' && op !== 'concat' && op !== 'not') return false;
    for (const arg of args) reached.add(arg);
  }
  return true;
}

class CrossingCheck {
  /** By node: what it follows, and what samples it. */
  private readonly givers: Ends[];
  private readonly takers: Ends[];
  private readonly flat: Netlist;

  constructor(
    private readonly module: Netlist,
    private readonly site: Site,
  ) {
    // Assertions are no hardware, and may look anywhere.
    this.flat = flatten(module, { assertions: false });
    this.givers = this.flat.nodes.map(() => []);
    this.takers = this.flat.nodes.map(() => []);
  }

  run(bundles: readonly (readonly number[])[]): (string | undefined)[] {
    const { flat, givers, takers } = this;
    this.markGivers();
    for (const { id, args } of flat.nodes) for (const arg of args) givers[id] = merged(givers[id], givers[arg.id]);
    this.checkRegisters();
    for (const memory of flat.memories) this.checkMemory(memory);
    for (const [node, end] of this.pins('input')) this.sample(end, [node]);
    for (const { id, args } of flat.nodes.toReversed())
      for (const arg of args) takers[arg.id] = merged(takers[arg.id], takers[id]);
    return this.portDomains(bundles);
  }

  private pins(direction: 'input' | 'output'): [Node, End][] {
    return this.flat.instances.flatMap((instance) =>
      instance.module.ports.flatMap((port, index): [Node, End][] => {
        const domain = domainOfPin(instance, index);
        if (port.direction !== direction || domain === undefined) return [];
        return [[instance.connections[index], { name: `${instance.name}.${port.name}`, domain, site: instance.site }]];
      }),
    );
  }

  private markGivers(): void {
    const mark = (node: Node, end: End): void => {
      if (node.op === 'source') this.givers[node.id] = [end];
    };
    for (const { node, domain } of this.flat.registers) mark(node, { name: node.name ?? '', domain, site: node.site });
    for (const { name, reads, writes, crossing, site } of this.flat.memories) {
      for (const { data, domain = crossing ? undefined : writes[0]?.domain } of reads)
        if (domain !== undefined) mark(data, { name, domain, site });
    }
    for (const [node, end] of this.pins('output')) mark(node, end);
  }

  private checkRegisters(): void {
    for (const { node, next, enable, domain, crossing } of this.flat.registers) {
      const end = { name: node.name ?? '', domain, site: node.site };
      this.sample(end, crossing ? [enable] : [enable, next]);
      const foreign = this.givers[next.id].find((giver) => giver.domain !== domain);
      if (crossing !== 'synchronizer' || !foreign || isGlitchFree(next)) continue;
      throw this.error(
        `${this.describe(foreign)} reaches the synchroniser ${this.describe(end)} through logic, whose glitches it ` +
          `could catch. Put a register of \`${foreign.domain}\` after the logic.`,
        end,
      );
    }
  }

  private checkMemory({ name, reads, writes, crossing, site }: Memory): void {
    for (const { address, data, enables, domain } of writes)
      this.sample({ name, domain, site }, [address, data, ...enables]);
    for (const { address, enable, domain, data } of reads)
      if (domain !== undefined) this.sample({ name, domain, site: data.site }, [address, enable]);
    const [written] = writes;
    const other = written && [...writes, ...reads].find(({ domain = written.domain }) => domain !== written.domain);
    if (!other || crossing) return;
    throw this.error(
      `\`${name}\` is written in the clock domain \`${written.domain}\`, and ${'enables' in other ? 'also' : 'read'} in ` +
        `\`${other.domain}\`. Use \`asyncFifo\`, or if your own handshake keeps them apart, give the RAM \`crossing: true\`.`,
      { name, site: 'enables' in other ? site : other.data.site },
    );
  }

  private sample(taker: End, values: readonly Node[]): void {
    for (const { id } of values) {
      this.takers[id] = merged(this.takers[id], [taker]);
      const foreign = this.givers[id].find(({ domain }) => domain !== taker.domain);
      if (foreign)
        throw this.error(
          `${this.describe(foreign)} reaches ${this.describe(taker)} with no synchroniser. ${REMEDY}`,
          taker,
        );
    }
  }

  /** Ports share a domain if one follows the other within a cycle, or if they make up one stream or bus. */
  private portDomains(bundles: readonly (readonly number[])[]): (string | undefined)[] {
    const { ports, feedthrough } = this.flat;
    const groups = ports.map((_, index) => new Set([index]));
    for (const tied of [...bundles, ...feedthrough.map((inputs, output) => [output, ...inputs])]) {
      const whole = new Set(tied.flatMap((port) => [...groups[port]]));
      for (const port of whole) groups[port] = whole;
    }
    const ends = ports.map(({ direction, node }) =>
      node.op === 'const' ? [] : (direction === 'input' ? this.takers : this.givers)[node.id],
    );
    return groups.map((group) => {
      const claims = [...group].flatMap((port) => ends[port].map((end) => ({ port: ports[port].name, end })));
      const [first] = claims;
      const second = claims.find(({ end }) => end.domain !== first.end.domain);
      if (!second) return first?.end.domain;
      const shared =
        first.port === second.port
          ? `The port \`${first.port}\` joins`
          : `The ports \`${first.port}\` and \`${second.port}\`, which belong together, join`;
      throw this.error(
        `${shared} ${this.describe(first.end)} and ${this.describe(second.end)} with no synchroniser. ${REMEDY}`,
        second.end,
      );
    });
  }

  /** The modules below have passed this check, so the fault is in how this one places them. */
  private lineOf({ name, site }: Omit<End, 'domain'>): string | undefined {
    const instance = this.module.instances.find((each) => name.startsWith(`${each.name}.`));
    return locate(instance?.site) ?? locate(site);
  }

  private describe(end: End): string {
    const line = this.lineOf(end);
    return `\`${end.name}\` (clock domain \`${end.domain}\`${line ? `, ${line}` : ''})`;
  }

  private error(message: string, at: Omit<End, 'domain'>): Error {
    return designError('clock-crossing', message, this.lineOf(at) ?? this.site);
  }
}

/** Refuses an unsynchronised crossing anywhere in a module, and gives each port's domain. */
export function checkCrossings(
  module: Netlist,
  bundles: readonly (readonly number[])[],
  site: Site,
): (string | undefined)[] {
  return new CrossingCheck(module, site).run(bundles);
}
