import { demandedBits, type Request, trimmedRange } from '../graph/demand.js';
import { isConstant, type Node } from '../graph/node.js';
import { type Instance, type Memory, modulesOf, type Parts, type ReadPort, type WritePort } from './netlist.js';
import { type Draft, rebuild } from './rebuild.js';

/** Passes a request for a source's low bits on to what feeds it. */
type Feed = (bits: number, request: Request) => void;

/** An instance that checks assertions, or that we cannot see into, matters even if its outputs do not. */
function hasEffects({ module }: Instance<Node>): boolean {
  return modulesOf(module).some(
    ({ opaque, assertions, covers, memories }) =>
      opaque ||
      assertions.length > 0 ||
      covers?.some(({ implied }) => !implied) ||
      memories.some(({ shared }) => shared),
  );
}

function connected({ module, connections }: Instance<Node>, direction: 'input' | 'output'): Node[] {
  return connections.filter((_, index) => module.ports[index].direction === direction);
}

function canWrite({ enables }: WritePort<Node>): boolean {
  return enables.some((enable) => !isConstant(enable, 0n));
}

function requestWrites({ writes }: Memory<Node>, request: Request): void {
  for (const { address, data, enables } of writes.filter(canWrite)) {
    for (const node of [address, data, ...enables]) request(node);
  }
}

function requestInputs(instance: Instance<Node>, request: Request): void {
  for (const node of connected(instance, 'input')) request(node);
}

function feedsOf({ registers, memories, instances }: Parts<Node>): Map<Node, Feed> {
  const feeds = new Map<Node, Feed>();
  for (const { node, next, enable } of registers) {
    feeds.set(node, (bits, request) => {
      request(next, bits);
      request(enable);
    });
  }
  for (const memory of memories) {
    for (const { data, address, enable } of memory.reads) {
      feeds.set(data, (_bits, request) => {
        request(address);
        request(enable);
        requestWrites(memory, request);
      });
    }
  }
  for (const instance of instances) {
    for (const node of connected(instance, 'output'))
      feeds.set(node, (_bits, request) => requestInputs(instance, request));
  }
  return feeds;
}

/** Width trimming and dead-logic removal: every value keeps only the low bits that reach an output. */
export function trim({ parts, nodes }: Draft): Draft {
  const feeds = feedsOf(parts);
  const effective = new Set(parts.instances.filter(hasEffects));
  const demand = demandedBits(
    nodes,
    (request) => {
      for (const { direction, node } of parts.ports) if (direction === 'output') request(node);
      for (const { condition } of parts.assertions) request(condition);
      for (const { condition, implied } of parts.covers ?? []) if (!implied) request(condition);
      for (const instance of effective) requestInputs(instance, request);
      for (const memory of parts.memories) if (memory.shared) requestWrites(memory, request);
    },
    (source, bits, request) => feeds.get(source)?.(bits, request),
  );
  const isUsed = (node: Node): boolean => node.op === 'source' && demand[node.id] > 0;
  const isRead = ({ data }: ReadPort<Node>): boolean => isUsed(data);
  const live: Parts<Node> = {
    ...parts,
    memories: parts.memories
      .filter(({ shared, reads }) => shared || reads.some(isRead))
      .map((memory) => ({ ...memory, reads: memory.reads.filter(isRead), writes: memory.writes.filter(canWrite) })),
    instances: parts.instances.filter((each) => effective.has(each) || connected(each, 'output').some(isUsed)),
    assertions: parts.assertions.filter(({ condition }) => !isConstant(condition, 1n)),
    covers: parts.covers?.filter(({ condition, implied }) => !implied || demand[condition.id] > 0),
  };
  // Ports and memories have the widths that they were declared with; registers can shrink.
  const registers = new Set(parts.registers.map(({ node }) => node));
  return rebuild({ parts: live, nodes }, (node) =>
    node.op === 'source' && !registers.has(node) ? node : trimmedRange(node, demand[node.id]),
  );
}
