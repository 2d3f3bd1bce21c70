import { makeNode, NONE, type Node } from '../graph/node.js';
import { numberType } from '../language/types.js';
import { assemble } from './assemble.js';
import {
  type Assertion,
  type Cover,
  type Instance,
  type Memory,
  mapParts,
  type Netlist,
  type Opaque,
  type Parts,
  type Port,
  type Register,
} from './netlist.js';

export interface FlattenOptions {
  readonly assertions?: boolean;
  /** Picks the black boxes to replace by their models. */
  readonly usesModel?: (box: Opaque) => boolean;
  /** Adds an output for each node of `stateOf`, so that no bit of state is trimmed away. */
  readonly keepsState?: boolean;
}

/** A module at one place in the hierarchy. */
export interface Placement {
  readonly module: Netlist;
  /** The instance path, ending in a dot; empty at the top. */
  readonly prefix: string;
  readonly domainOf: (local: string) => string;
  /** What the parent has on each port; nothing at the top. */
  readonly connections?: readonly Node[];
  /** Its private copy of each of the module's nodes, by their ids. */
  readonly copies: readonly Node[];
  readonly inside: Map<Instance, Placement>;
}

/** A hierarchy with a copy of a module for each instance, not yet optimised. */
export interface Unfolded {
  readonly parts: Parts<Node>;
  /** What drives each source that is only a port between two modules. */
  readonly aliases: Map<Node, Node>;
  readonly root: Placement;
}

/** The copies have their names prefixed, and a source's `origin` is the node that it is a copy of. */
function place(where: Omit<Placement, 'copies' | 'inside'>): Placement {
  const copies: Node[] = [];
  const copyOf = (node: Node): Node => copies[node.id];
  for (const node of where.module.nodes) {
    const args = node.args.length > 0 ? node.args.map(copyOf) : NONE;
    const copy = makeNode(node.op, args, node.params, node, node.site, node.name && where.prefix + node.name);
    if (node.op === 'source') copy.origin = node;
    copies.push(copy);
  }
  return { ...where, copies, inside: new Map() };
}

/** What the registers, the memories and the black boxes give. With the inputs, it decides every other value. */
export function stateOf<N extends Node>({ registers, memories, instances }: Parts<N>): N[] {
  return [
    ...registers.map(({ node }) => node),
    ...memories.flatMap(({ reads }) => reads.map(({ data }) => data)),
    ...instances.flatMap(({ module, connections }) =>
      connections.filter((_, index) => module.ports[index].direction === 'output'),
    ),
  ];
}

/** The first half of `flatten`. */
export function unfold(top: Netlist, { assertions: keepAssertions = true, usesModel }: FlattenOptions = {}): Unfolded {
  const aliases = new Map<Node, Node>();
  const registers: Register<Node>[] = [];
  const memories: Memory<Node>[] = [];
  const instances: Instance<Node>[] = [];
  const assertions: Assertion<Node>[] = [];
  const covers: Cover<Node>[] = [];
  const placements = [place({ module: top, prefix: '', domainOf: (local) => local })];
  let ports: Parts<Node>['ports'] = [];
  for (const placement of placements) {
    const { prefix, domainOf, connections, copies } = placement;
    const parts = mapParts(placement.module, (node) => copies[node.id]);
    if (!connections) ports = parts.ports;
    connections?.forEach((outer, index) => {
      const { direction, node: inner } = parts.ports[index];
      if (direction === 'input') aliases.set(inner, outer);
      else aliases.set(outer, inner);
    });
    for (const register of parts.registers) registers.push({ ...register, domain: domainOf(register.domain) });
    for (const memory of parts.memories) {
      memories.push({
        ...memory,
        name: prefix + memory.name,
        reads: memory.reads.map((read) => ({ ...read, domain: read.domain && domainOf(read.domain) })),
        writes: memory.writes.map((write) => ({ ...write, domain: domainOf(write.domain) })),
      });
    }
    const placed = <Check extends Assertion<Node>>(check: Check): Check => ({
      ...check,
      message: prefix ? `${check.message} (in ${prefix.slice(0, -1)})` : check.message,
      domain: domainOf(check.domain),
    });
    if (keepAssertions) {
      // An instance's assumptions become assertions, since its parent has to meet them.
      for (const each of parts.assertions) assertions.push({ ...placed(each), assumed: each.assumed && !connections });
      for (const each of parts.covers ?? []) covers.push(placed(each));
    }
    for (const [index, instance] of parts.instances.entries()) {
      const { module } = instance;
      const name = prefix + instance.name;
      const domains = instance.domains.map(domainOf);
      const inner = (local: string): string => domains[module.domains.indexOf(local)];
      const inside = module.opaque ? usesModel?.(module.opaque) && module.opaque.model : module;
      if (!inside) {
        instances.push({ ...instance, name, domains });
        continue;
      }
      const child = place({ module: inside, prefix: `${name}.`, domainOf: inner, connections: instance.connections });
      placement.inside.set(placement.module.instances[index], child);
      placements.push(child);
    }
  }
  const { name, description } = top;
  const parts = { name, description, ports, registers, memories, instances, assertions, covers };
  return { parts, aliases, root: placements[0] };
}

/**
 * The whole hierarchy as one module, optimised across the old boundaries. Only opaque instances remain. Names
 * become paths (`fifo.level`); one value with several names keeps one of them.
 */
export function flatten(top: Netlist, options: FlattenOptions = {}): Netlist {
  const { parts, aliases } = unfold(top, options);
  const kept = (options.keepsState ? stateOf(parts) : []).map(
    (node): Port<Node> => ({ name: '$state', direction: 'output', type: numberType(node, 0), node }),
  );
  const flat = assemble({ ...parts, ports: [...parts.ports, ...kept] }, { alias: (source) => aliases.get(source) });
  return { ...flat, portDomains: top.portDomains };
}
