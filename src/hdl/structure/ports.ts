import {
  checkArgument,
  checkOptions,
  checkSoleArgument,
  designError,
  FUNCTION,
  optionsAmong,
  RECORD,
  spreadable,
  TEXT,
} from '../../support/index.js';
import type { Signal } from '../language/signal.js';
import { checkType, type Type } from '../language/types.js';
import type { Wire } from './wire.js';

export type Direction = 'input' | 'output';

/** One port of a module: its direction and its type. `input` and `output` make them. */
export interface PortSpec<D extends Direction = Direction, T extends Type = Type> {
  readonly kind: 'port';
  readonly direction: D;
  readonly type: T;
}

/** Ports that belong together, such as those of a stream. */
export interface PortGroup<M extends PortSpecs = PortSpecs> {
  readonly kind: 'group';
  readonly members: M;
  /** The Verilog name of a member. */
  readonly nameOf: (group: string, member: string) => string;
  /** Tells tools what the ports mean. */
  readonly protocol?: string;
}

export type PortSpecs = { readonly [name: string]: PortSpec | PortGroup };

/**
 * The ports as seen by whoever drives those of direction `Driven`: wires to set, and signals to read. A port that may
 * be absent, as after `...(flag && { name: output(type) })`, is an optional member here too.
 */
export type PortValues<P extends PortSpecs, Driven extends Direction> = {
  readonly [K in keyof P]: NonNullable<P[K]> extends PortSpec<infer D, infer T>
    ? D extends Driven
      ? Wire<T>
      : Signal<T>
    : NonNullable<P[K]> extends PortGroup<infer M>
      ? PortValues<M, Driven>
      : never;
};

/**
 * An input port of a module.
 *
 * @param type - The type of its value.
 */
export function input<T extends Type>(type: T, ...surplus: []): PortSpec<'input', T> {
  checkSoleArgument('`input`', surplus, 'input(type)');
  return { kind: 'port', direction: 'input', type: checkType("A port's type", type) };
}

/**
 * An output port of a module. The module's body must set it on every path.
 *
 * @param type - The type of its value.
 */
export function output<T extends Type>(type: T, ...surplus: []): PortSpec<'output', T> {
  checkSoleArgument('`output`', surplus, 'output(type)');
  return { kind: 'port', direction: 'output', type: checkType("A port's type", type) };
}

/**
 * Groups ports under one name. In Verilog a member is `GROUP_MEMBER`, unless `nameOf` says otherwise.
 *
 * @param members - Ports, or further groups, by name.
 * @param options - `nameOf` makes a member's Verilog name, and `protocol` tells tools what the ports mean.
 * @example
 * ```ts
 * const ports = { led: group({ red: output(bool), green: output(bool) }) }; // led_red and led_green
 * ```
 */
export function group<const M extends PortSpecs>(
  members: M,
  ...rest: [options?: Partial<Pick<PortGroup, 'nameOf' | 'protocol'>>]
): PortGroup<M> {
  checkArgument('The members', members, RECORD, 'group({ name: input(type) })');
  const options = optionsAmong('`group`', rest, 'group(members, { nameOf })');
  checkOptions('`group`', options, { nameOf: FUNCTION, protocol: TEXT });
  const { nameOf = (outer: string, member: string): string => `${outer}_${member}`, protocol } = options;
  return spreadable({ kind: 'group', members, nameOf, protocol }, members);
}

/** One port, wherever it is among the groups. */
export interface PortLeaf {
  readonly path: readonly string[];
  /** The name that it asks for in Verilog. */
  readonly name: string;
  readonly spec: PortSpec;
}

/** Makes a value for each port in turn, and returns them nested as the ports are. */
export function mapPorts(
  specs: PortSpecs,
  make: (leaf: PortLeaf) => unknown,
  path: readonly string[] = [],
  nameOf: (member: string) => string = (member) => member,
): Record<string, unknown> {
  const entries = Object.entries(specs).map(([key, spec]): [string, unknown] => {
    if (spec?.kind === 'port') return [key, make({ path: [...path, key], name: nameOf(key), spec })];
    if (spec?.kind === 'group') {
      return [key, mapPorts(spec.members, make, [...path, key], (member) => spec.nameOf(nameOf(key), member))];
    }
    throw designError('bad-port', `The port \`${key}\` needs a direction: write \`input(type)\` or \`output(type)\`.`);
  });
  return Object.fromEntries(entries);
}

/** The ports in the order of the netlist's `ports`. */
export function portLeaves(specs: PortSpecs): PortLeaf[] {
  const leaves: PortLeaf[] = [];
  mapPorts(specs, (leaf) => leaves.push(leaf));
  return leaves;
}

/** For each stream or bus, the positions of its ports among the `portLeaves`. */
export function protocolBundles(specs: PortSpecs): number[][] {
  const bundles: number[][] = [];
  let next = 0;
  const visit = (members: PortSpecs): number[] =>
    Object.values(members).flatMap((spec) => {
      if (spec.kind === 'port') return [next++];
      const inside = visit(spec.members);
      if (spec.protocol !== undefined) bundles.push(inside);
      return inside;
    });
  visit(specs);
  return bundles;
}
