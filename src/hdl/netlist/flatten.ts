import { makeNode, NONE, type Node } from '../graph/node.js';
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
  type Register,
} from './netlist.js';

export interface FlattenOptions {
  readonly assertions?: boolean;
  readonly usesModel?: (box: Opaque) => boolean;
}

interface Placement {
  readonly module: Netlist;
  /** The instance path, ending in a dot; empty at the top. */
  readonly prefix: string;
  readonly domainOf: (local: string) => string;
  /** What the parent has on each port; nothing at the top. */
  readonly connections?: readonly Node[];
}

/** A private copy of a module's parts, with its names prefixed. */
function copyParts({ module, prefix }: Placement): Parts<Node> {
  const copies: Node[] = [];
  const copyOf = (node: Node): Node => copies[node.id];
  for (const node of module.nodes) {
    const args = node.args.length > 0 ? node.args.map(copyOf) : NONE;
    copies.push(makeNode(node.op, args, node.params, node, node.site, node.name && prefix + node.name));
  }
  return mapParts(module, copyOf);
}

/**
 * The whole hierarchy as one module, optimised across the old boundaries. Only opaque instances remain. Names
 * become paths (`fifo.level`); one value with several names keeps one of them. `usesModel` picks the black boxes
 * to replace by their models.
 */
export function flatten(top: Netlist, { assertions: keepAssertions = true, usesModel }: FlattenOptions = {}): Netlist {
  const aliases = new Map<Node, Node>();
  const registers: Register<Node>[] = [];
  const memories: Memory<Node>[] = [];
  const instances: Instance<Node>[] = [];
  const assertions: Assertion<Node>[] = [];
  const covers: Cover<Node>[] = [];
  const placements: Placement[] = [{ module: top, prefix: '', domainOf: (local) => local }];
  let ports: Parts<Node>['ports'] = [];
  for (const placement of placements) {
    const { prefix, domainOf, connections } = placement;
    const parts = copyParts(placement);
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
      // What an instance assumes, its surroundings have to guarantee.
      for (const each of parts.assertions) assertions.push({ ...placed(each), assumed: each.assumed && !connections });
      for (const each of parts.covers ?? []) covers.push(placed(each));
    }
    for (const instance of parts.instances) {
      const { module } = instance;
      const name = prefix + instance.name;
      const domains = instance.domains.map(domainOf);
      const inner = (local: string): string => domains[module.domains.indexOf(local)];
      const inside = module.opaque ? usesModel?.(module.opaque) && module.opaque.model : module;
      if (!inside) instances.push({ ...instance, name, domains });
      else placements.push({ module: inside, prefix: `${name}.`, domainOf: inner, connections: instance.connections });
    }
  }
  const { name, description, portDomains } = top;
  const flat = assemble(
    { name, description, ports, registers, memories, instances, assertions, covers },
    { alias: (source) => aliases.get(source) },
  );
  return { ...flat, portDomains };
}
