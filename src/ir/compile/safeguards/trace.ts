// Follows a bit backwards through what synthesis sees through: wiring, registers and the ports of modules.
import {
  countUses,
  type Instance,
  isConstant,
  isExact,
  type Net,
  type Netlist,
  type Register,
  rootsOf,
} from '../../../hdl/index.js';

/** One place of a module in the hierarchy. */
export class Placement {
  readonly children: Placement[] = [];
  private uses: Int32Array | undefined;
  private sources: Map<Net, Register | (() => Located)> | undefined;

  private constructor(
    readonly module: Netlist,
    private readonly within?: { readonly parent: Placement; readonly instance: Instance },
  ) {}

  /** Every place under `top`, itself included. */
  static all(top: Netlist): Placement[] {
    const all = [new Placement(top)];
    for (const parent of all) {
      for (const instance of parent.module.instances) {
        const child = new Placement(instance.module, { parent, instance });
        parent.children.push(child);
        all.push(child);
      }
    }
    return all;
  }

  /** Whether more than one thing in the module reads a node. */
  isShared(node: Net): boolean {
    this.uses ??= countUses(this.module.nodes, rootsOf(this.module));
    // A register's own entry, a port and a pin each name their source once without reading it.
    return this.uses[node.id] > (node.op === 'source' ? 2 : 1);
  }

  /** The register that a source is, or what is on the other side of its port. */
  driverOf(source: Net): Register | Located | undefined {
    this.sources ??= this.findSources();
    const driver = this.sources.get(source);
    return typeof driver === 'function' ? driver() : driver;
  }

  private findSources(): Map<Net, Register | (() => Located)> {
    const { module, within } = this;
    const sources = new Map<Net, Register | (() => Located)>(module.registers.map((each) => [each.node, each]));
    for (const [index, { direction, node }] of module.ports.entries()) {
      if (within && direction === 'input')
        sources.set(node, () => ({ place: within.parent, node: within.instance.connections[index] }));
    }
    for (const [child, { module: inner, connections }] of module.instances.entries()) {
      for (const [index, { direction, node }] of inner.opaque ? [] : inner.ports.entries())
        if (direction === 'output') sources.set(connections[index], () => ({ place: this.children[child], node }));
    }
    return sources;
  }
}

/** A node in one place of its module. */
export interface Located {
  readonly place: Placement;
  readonly node: Net;
}

/** Where a value's lowest bit that is not a constant 0 comes from. */
export interface Origin extends Located {
  /** Which bit of `node` it is. */
  readonly bit: number;
  /** The constant zeros below it in the value. */
  readonly zeros: number;
  /** How many low bits of the value are those of `node`'s exact result. Infinite if the two are equal. */
  readonly keptBits: number;
  /** The registers on the way. */
  readonly registers: number;
  /** Whether it comes through a register that does not start at 0. */
  readonly isPreset: boolean;
  /** Whether it comes through a register that something else reads too. */
  readonly isSharedRegister: boolean;
}

/** No DSP takes in a longer chain of registers, and a loop of them must end somewhere. */
const MOST_REGISTERS = 3;

function holdsRange(outer: Net, inner: Net): boolean {
  return outer.signed === inner.signed ? outer.width >= inner.width : outer.signed && outer.width > inner.width;
}

/** The field of a concatenation that holds a bit, and the bit's place in it. */
function fieldAt({ args, params }: Net, position: number): { field: Net; bit: number; left: number } {
  let bit = position;
  let index = 0;
  while (index < params.length && bit >= params[index]) bit -= params[index++];
  return { field: args[index], bit, left: (params[index] ?? Number.POSITIVE_INFINITY) - bit };
}

/** From bit `zeros` of the value. Gives the next bit to try instead, if that one is a constant 0. */
function follow(start: Located, zeros: number): Origin | number {
  let { place, node } = start;
  let bit = zeros;
  let registers = 0;
  let [isPreset, isShared, isSharedRegister] = [false, false, false];
  let keptBits = zeros === 0 ? Number.POSITIVE_INFINITY : 0;
  for (;;) {
    let next: Net | undefined;
    isShared ||= place.isShared(node);
    if (node.op === 'slice') {
      next = node.args[0];
      bit += node.params[0];
      if (node.params[0] > 0) keptBits = 0;
    } else if (node.op === 'concat') {
      const { field, bit: within, left } = fieldAt(node, bit);
      if (isConstant(field, 0n) && bit + left < node.width) return zeros + left;
      keptBits = Math.min(keptBits, within === bit ? left + bit : 0);
      [next, bit] = [field, within];
    }
    const driver = node.op === 'source' ? place.driverOf(node) : undefined;
    if (driver && 'place' in driver) ({ place, node: next } = driver);
    else if (driver && registers++ < MOST_REGISTERS) {
      next = driver.next;
      isPreset ||= Boolean(driver.initial);
      isSharedRegister ||= isShared;
    }
    if (!(next ? holdsRange(node, next) || (node.op === 'slice' && isExact(node)) : isExact(node)))
      keptBits = Math.min(keptBits, node.width);
    if (!next) return { place, node, bit, zeros, keptBits, isPreset, isSharedRegister, registers };
    node = next;
  }
}

/** Follows a value back to the operator, the constant or the input that makes it. */
export function originOf(start: Located): Origin {
  let found = follow(start, 0);
  while (typeof found === 'number') found = follow(start, found);
  return found;
}

/** The origin of each bit of a value, constant zeros aside. */
export function originsOfBits(start: Located): Origin[] {
  const origins = Array.from({ length: start.node.width }, (_, bit) => follow(start, bit));
  return origins.filter((origin) => typeof origin !== 'number');
}
