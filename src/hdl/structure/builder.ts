import { isConstant, type Node, sourceNode } from '../graph/node.js';
import { bitsToIndex, hull, only } from '../graph/range.js';
import { designError, here, type Site, THROUGH_HELPERS } from '../graph/site.js';
import { encode, type Plain } from '../language/encoding.js';
import { type Operand, Signal } from '../language/signal.js';
import { bool, checkType, rangeOfType, type Type, uint } from '../language/types.js';
import { asValue, conditionOf } from '../language/value.js';
import { MAIN_DOMAIN, type Netlist } from '../netlist/netlist.js';
import { both, negated, TRUE } from './assignments.js';
import { Branching } from './branching.js';
import type { Contents, DeclaredWire } from './contents.js';
import { type MemoryHost, Ram, type RamOptions, type Rom } from './memory.js';
import { mapPorts, type PortSpecs, type PortValues } from './ports.js';
import { StateMachine } from './state-machine.js';
import { Wire } from './wire.js';

/** A finished module, which can be instantiated, compiled or simulated. */
export interface Module<P extends PortSpecs = PortSpecs> {
  readonly kind: 'module';
  readonly ports: P;
  /** @internal */
  readonly netlist: Netlist;
}

export interface RegisterOptions<T extends Type> {
  /** The value after a reset. Without one, reset leaves the register alone, and it starts unknown. */
  readonly reset?: Plain<T>;
  /** While this is 0, the register holds its value. */
  readonly enable?: Operand;
  readonly domain?: string;
}

export interface InstanceOptions {
  /** The clock domain here for each of the module's own. One that is not listed keeps its name. */
  readonly domains?: Readonly<Record<string, string>>;
}

function checkDomain(domain: string = MAIN_DOMAIN): string {
  if (/^[A-Za-z]\w*$/.test(domain)) return domain;
  throw designError('bad-domain', `A clock domain's name must be letters, digits and underscores, not \`${domain}\`.`);
}

/** What a module's body declares its contents with. */
export class Builder {
  private heading: string | undefined;

  /** @internal */
  constructor(private readonly contents: Contents) {}

  /** A value to be given later, with `.set()`, on every path. */
  wire<T extends Type>(name: string, type: T): Wire<T> {
    return this.declareWire('wire', name, type, here(THROUGH_HELPERS));
  }

  /** A register. It loads what `.set()` gives it at each clock edge, and otherwise holds its value. */
  register<T extends Type>(name: string, type: T, { reset, enable, domain }: RegisterOptions<T> = {}): Wire<T> {
    const { contents } = this;
    const node = contents.own(sourceNode(rangeOfType(checkType(`The type of \`${name}\``, type)), name, here()));
    const register = new Wire(node, type, contents.assignments);
    contents.registers.push({
      target: register.target,
      enable: enable === undefined ? TRUE : conditionOf(enable),
      reset: reset === undefined ? undefined : encode(type, reset),
      domain: checkDomain(domain),
      section: this.heading,
    });
    return register;
  }

  /** `value`, one cycle later: a register with the value's own type and range. */
  delay<T extends Type>(name: string, value: Signal<T>, { reset, enable, domain }: RegisterOptions<T> = {}): Signal<T> {
    const { node: next, type } = asValue(value) as Signal<T>;
    const initial = reset === undefined ? undefined : encode(type, reset);
    const range = initial === undefined ? next : hull(next, only(initial));
    const node = this.contents.own(sourceNode(range, name, next.site ?? here()));
    this.contents.registers.push({
      node,
      next,
      enable: enable === undefined ? TRUE : conditionOf(enable),
      reset: initial,
      domain: checkDomain(domain),
      section: this.heading,
    });
    return new Signal({ node, type });
  }

  /** Assignments, memory accesses and assertions in `body` take effect only in cycles in which `condition` is 1. */
  when(condition: Operand, body: () => void): Branching {
    return new Branching(this.contents.assignments).elseWhen(condition, body);
  }

  stateMachine<const S extends string>(
    name: string,
    states: readonly S[],
    { domain }: { domain?: string } = {},
  ): StateMachine<S> {
    if (states.length === 0 || new Set(states).size < states.length) {
      throw designError('bad-states', `\`${name}\` needs at least one state, and no state twice.`);
    }
    const state = this.register(name, uint(bitsToIndex(states.length)), { reset: 0, domain });
    return new StateMachine(state, states, () => new Branching(this.contents.assignments));
  }

  ram<T extends Type>(name: string, options: RamOptions<T>): Ram<T> {
    const ram = new Ram(this.memoryHost(), name, options);
    this.contents.memories.push(ram);
    return ram;
  }

  rom<T extends Type>(name: string, type: T, contents: ArrayLike<Plain<T>>): Rom<T> {
    return this.ram(name, { type, depth: contents.length, initial: contents });
  }

  /** Places a module inside this one. Every input of the result must be `.set()`. */
  instance<P extends PortSpecs>(
    name: string,
    module: Module<P>,
    { domains = {} }: InstanceOptions = {},
  ): PortValues<P, 'input'> {
    const site = here(THROUGH_HELPERS);
    const { netlist } = module;
    const connections: Node[] = [];
    const follows = netlist.ports.map((): Node[] => []);
    const values = mapPorts(module.ports, ({ path, spec: { direction, type } }) => {
      const label = [name, ...path].join('.');
      const value =
        direction === 'input'
          ? this.declareWire('instance input', label, type, site)
          : new Signal({
              node: this.contents.own(sourceNode(rangeOfType(type), label, site, follows[connections.length])),
              type,
            });
      connections.push(value.node);
      return value;
    });
    // Filled in afterwards, because an output may be listed before the inputs that it follows.
    netlist.feedthrough.forEach((inputs, port) => {
      for (const index of inputs) follows[port].push(connections[index]);
    });
    const outer = netlist.domains.map((domain) =>
      checkDomain(Object.hasOwn(domains, domain) ? domains[domain] : domain),
    );
    this.contents.instances.push({ name, module: netlist, connections, domains: outer, site });
    return values as PortValues<P, 'input'>;
  }

  /** Stops a simulation at any clock edge, outside reset, at which `condition` is 0. Synthesis ignores it. */
  assert(condition: Operand, message: string, { domain }: { domain?: string } = {}): void {
    const broken = both(this.contents.assignments.current.taken, negated(conditionOf(condition)));
    this.check(negated(broken), String(message), checkDomain(domain), here(THROUGH_HELPERS));
  }

  /** A heading in the Verilog for the registers declared from here on, and the logic that feeds them. */
  section(heading: string): void {
    this.heading = String(heading);
  }

  /** @internal */
  declareWire<T extends Type>(role: DeclaredWire['role'], name: string, type: T, site: Site): Wire<T> {
    const node = sourceNode(rangeOfType(checkType(`The type of \`${name}\``, type)), name, site);
    const wire = new Wire(node, type, this.contents.assignments);
    this.contents.wires.push({ target: wire.target, role });
    return wire;
  }

  private check(condition: Node, message: string, domain: string, site: Site): void {
    if (!isConstant(condition, 1n)) this.contents.assertions.push({ condition, message, domain, site });
  }

  private memoryHost(): MemoryHost {
    const { contents } = this;
    return {
      taken: () => new Signal({ node: contents.assignments.current.taken, type: bool }),
      own: (source) => contents.own(source),
      check: (condition, message, domain, site) => this.check(condition.node, message, checkDomain(domain), site),
      delay: (name, value, enable, domain) => this.delay(name, value, { enable, domain }),
      alias: (source, driver) => contents.aliases.set(source, driver),
    };
  }
}
