import type { Site } from '../../support/index.js';
import type { Node } from '../graph/node.js';
import type { Primitive } from '../graph/operators.js';
import type { Type } from '../language/types.js';
import type { Parameter } from '../verilog/text.js';

/** A node of a finished netlist: composite operators are gone. */
export type Net = Node<Primitive | 'const' | 'source'>;

/** The clock domain whose ports are `clk` and `rst`. Any other has `NAME_clk` and `NAME_rst`. */
export const MAIN_DOMAIN = 'main';

export interface Port<N extends Node = Net> {
  /** Legal in Verilog, and unique. */
  readonly name: string;
  readonly direction: 'input' | 'output';
  readonly type: Type;
  /** An input's source, or the value of an output, which extends to the type's width by its own sign. */
  readonly node: N;
}

/** Why a register may load a value of another clock domain: see `RegisterOptions`. */
export const CROSSINGS = ['synchronizer', 'stable'] as const;

/** At each rising edge: `reset` if there is one and the domain is in reset, else `next` if `enable`. */
export interface Register<N extends Node = Net> {
  readonly node: N;
  /** Wrapped or extended to the register's width. */
  readonly next: N;
  readonly enable: N;
  readonly reset: bigint | undefined;
  readonly domain: string;
  /** A heading for the Verilog, such as "Stage 2". */
  readonly section: string | undefined;
  /** The value at power-up. */
  readonly initial?: bigint;
  readonly crossing?: (typeof CROSSINGS)[number];
}

export interface ReadPort<N extends Node = Net> {
  /** A source as wide as the memory, unsigned. */
  readonly data: N;
  readonly address: N;
  /** With a domain, `data` is a register that loads when `enable`. Without, it follows `address` at once. */
  readonly domain: string | undefined;
  readonly enable: N;
}

export interface WritePort<N extends Node = Net> {
  readonly address: N;
  readonly data: N;
  /** One for each equal part of the word, lowest first. */
  readonly enables: readonly N[];
  readonly domain: string;
}

/**
 * Addresses are unsigned and no wider than the depth needs. Assertions guard against one past the depth, and
 * against two writes to one word. Reset does not change a memory's words.
 */
export interface Memory<N extends Node = Net> {
  readonly name: string;
  readonly width: number;
  readonly depth: number;
  /** Every word at power-up, unsigned. */
  readonly initial: readonly bigint[] | undefined;
  /** A clocked read of a word being written gives the old data. If `unused`, nothing relies on that. */
  readonly collision: 'old' | 'unused';
  /** A simulator's host reads or writes it, so it stays although the hardware alone would not need it. */
  readonly shared: boolean;
  /** Its ports may be in different clock domains. */
  readonly crossing?: boolean;
  readonly reads: readonly ReadPort<N>[];
  readonly writes: readonly WritePort<N>[];
  readonly site: Site | undefined;
}

export interface Instance<N extends Node = Net> {
  readonly name: string;
  readonly module: Netlist;
  /** One for each port of the module: the value for an input, a source for an output. */
  readonly connections: readonly N[];
  /** The domain here, for each of the module's `domains`. */
  readonly domains: readonly string[];
  readonly site?: Site;
}

/** `condition` must be 1 at every rising edge outside reset. */
export interface Assertion<N extends Node = Net> {
  readonly condition: N;
  readonly message: string;
  readonly domain: string;
  readonly site: Site | undefined;
  /** A proof of this very module takes it as given. */
  readonly assumed?: boolean;
}

/** A proof must be able to make `condition` 1, at a rising edge outside reset. */
export interface Cover<N extends Node = Net> extends Omit<Assertion<N>, 'assumed'> {
  /** It is only the branch that an assertion is in. It keeps no logic alive, and so has no effect on the Verilog. */
  readonly implied: boolean;
}

/** A file that a black box needs, as it was when the box was declared. */
export interface SourceFile {
  /** Without its folder: tools see all the files side by side. */
  readonly name: string;
  readonly path: string;
  readonly text: string;
}

/** A port that a clock domain drives. */
export interface ClockPin {
  readonly name: string;
  readonly role: 'clock' | 'reset' | 'resetLow';
  readonly domain: string;
}

/** What a black box is said to cost. */
export interface DeclaredCost {
  readonly luts?: number;
  readonly ffs?: number;
  readonly brams?: number;
  readonly dsps?: number;
  /** Its slowest logic between two registers or ports, in nanoseconds. */
  readonly delayNs?: number;
}

/** Existing Verilog, of which only the ports are known. */
export interface Opaque {
  readonly parameters: Readonly<Record<string, Parameter>>;
  /** By default, those that a generated module has. */
  readonly clockPins?: readonly ClockPin[];
  /** None for a vendor's primitive. */
  readonly sources?: readonly SourceFile[];
  readonly cost?: DeclaredCost;
  /** What the built-in simulator runs in its place, with the same ports. */
  readonly model?: Netlist;
  /** Inside such a model: the value of the last port, given those of the others. */
  readonly evaluate?: (inputs: readonly bigint[]) => bigint;
  readonly site?: Site;
}

/** What a module holds. */
export interface Parts<N extends Node = Net> {
  readonly name: string;
  /** Lines for the comment above the module. */
  readonly description: readonly string[];
  readonly ports: readonly Port<N>[];
  readonly registers: readonly Register<N>[];
  readonly memories: readonly Memory<N>[];
  readonly instances: readonly Instance<N>[];
  readonly assertions: readonly Assertion<N>[];
  readonly covers?: readonly Cover<N>[];
  readonly opaque?: Opaque;
}

/** One module, checked and optimised. */
export interface Netlist extends Parts {
  /** Operands first. A node's `id` is its position here. */
  readonly nodes: readonly Net[];
  /** The clock domains that it or its instances use. */
  readonly domains: readonly string[];
  /** For each port, the input ports that reach it with no register between. */
  readonly feedthrough: readonly (readonly number[])[];
  /** With several domains: that of each port, if it has one. Ask `domainsOfPorts`. */
  readonly portDomains?: readonly (string | undefined)[];
  /** Verilog attributes for other tools, by the name of a port, a clock or a reset. */
  readonly attributes?: ReadonlyMap<string, Readonly<Record<string, string>>>;
  /** As the top module, it and all below end a simulation with `$fatal`, which sets the exit status. */
  readonly fatalAssertions?: boolean;
}

/** The clock domains of a top module's pins. */
export function topDomainsOf({ domains }: Netlist): string[] {
  return [...new Set([MAIN_DOMAIN, ...domains])];
}

/** The clock domain that each port of a top module belongs to, by the port's name. */
export function domainsOfPorts({ ports, domains, portDomains }: Netlist): Map<string, string> {
  const usual = domains.length === 1 ? domains[0] : MAIN_DOMAIN;
  return new Map(ports.map(({ name }, index) => [name, portDomains?.[index] ?? usual]));
}

export function clockOf(domain: string): string {
  return domain === MAIN_DOMAIN ? 'clk' : `${domain}_clk`;
}

export function resetOf(domain: string): string {
  return domain === MAIN_DOMAIN ? 'rst' : `${domain}_rst`;
}

/** The same parts on other nodes. */
export function mapParts<A extends Node, B extends Node>(parts: Parts<A>, map: (node: A) => B): Parts<B> {
  return {
    ...parts,
    ports: parts.ports.map((port) => ({ ...port, node: map(port.node) })),
    registers: parts.registers.map(({ node, next, enable, reset, domain, section, initial, crossing }) => ({
      node: map(node),
      next: map(next),
      enable: map(enable),
      reset,
      domain,
      section,
      initial,
      crossing,
    })),
    memories: parts.memories.map((memory) => ({
      ...memory,
      reads: memory.reads.map((read) => ({
        ...read,
        data: map(read.data),
        address: map(read.address),
        enable: map(read.enable),
      })),
      writes: memory.writes.map((write) => ({
        ...write,
        address: map(write.address),
        data: map(write.data),
        enables: write.enables.map(map),
      })),
    })),
    instances: parts.instances.map((instance) => ({ ...instance, connections: instance.connections.map(map) })),
    assertions: parts.assertions.map((assertion) => ({ ...assertion, condition: map(assertion.condition) })),
    covers: parts.covers?.map((cover) => ({ ...cover, condition: map(cover.condition) })),
  };
}

/** Every node that the parts need, as often as they do. */
export function rootsOf<N extends Node>(parts: Parts<N>): N[] {
  const roots: N[] = [];
  mapParts({ ...parts, covers: parts.covers?.filter(({ implied }) => !implied) }, (node) => {
    roots.push(node);
    return node;
  });
  return roots;
}

/** A module and every module under it, once each, the innermost first. */
export function modulesOf(top: Netlist): Netlist[] {
  const ordered = new Set<Netlist>();
  const pending = [top];
  while (pending.length > 0) {
    const module = pending[pending.length - 1];
    const waiting = module.instances.filter((instance) => !ordered.has(instance.module));
    for (const instance of waiting.reverse()) pending.push(instance.module);
    if (waiting.length === 0) ordered.add(pending.pop() ?? module);
  }
  return [...ordered];
}

/**
 * The hierarchy with `change` applied to each module, the innermost first. `change` gets the module as it was, and
 * again with its instances changed already. What nothing changes stays the same object.
 */
export function mapModules(top: Netlist, change: (module: Netlist, original: Netlist) => Netlist): Netlist {
  const changed = new Map<Netlist, Netlist>();
  const changedOf = (module: Netlist): Netlist => changed.get(module) ?? module;
  for (const module of modulesOf(top).filter(({ opaque }) => !opaque)) {
    const instances = module.instances.map((instance) => ({ ...instance, module: changedOf(instance.module) }));
    const isSame = instances.every((instance, index) => instance.module === module.instances[index].module);
    changed.set(module, change(isSame ? module : { ...module, instances }, module));
  }
  return changedOf(top);
}

/** A RAM with first contents takes no write during reset, when the logic before it may not have been reset yet. */
export function restsInReset({ initial, shared }: Pick<Memory, 'initial' | 'shared'>): boolean {
  return initial !== undefined && !shared;
}
