import {
  checkArgument,
  checkNoSurplus,
  checkOptions,
  designError,
  FUNCTION,
  here,
  LIST,
  RECORD,
  type Rule,
  type Site,
  suggest,
  THROUGH_HELPERS,
} from '../../support/index.js';
import { isConstant, type Node, sourceNode } from '../graph/node.js';
import { bitsToIndex, hull, only, type Range } from '../graph/range.js';
import { checkChoice } from '../language/conversion.js';
import { encode, type Plain } from '../language/encoding.js';
import { type Operand, Signal } from '../language/signal.js';
import { bool, checkType, rangeOfType, type Type, uint } from '../language/types.js';
import { asValue, conditionOf } from '../language/value.js';
import { CROSSINGS, MAIN_DOMAIN, type Netlist, type Register } from '../netlist/netlist.js';
import { checkDeclaration, checkProperty, DOMAIN_RULES, REGISTER_RULES } from './arguments.js';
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
  /** The value when the device is configured. */
  readonly initial?: Plain<T>;
  readonly domain?: string;
  /**
   * Lets it load a value of another clock domain. A `synchronizer` is a stage of one, and must follow a register
   * directly. `stable` is a promise that the value does not change near an edge at which it is loaded.
   */
  readonly crossing?: (typeof CROSSINGS)[number];
}

export interface CheckOptions {
  /** The clock domain at whose edges it applies. */
  readonly domain?: string;
}

export interface InstanceOptions {
  /** The clock domain here for each of the module's own. By default, `main` is the current one, and others keep their names. */
  readonly domains?: Readonly<Record<string, string>>;
}

const MODULE: Rule = [
  'a module or a black box',
  (value) => Object(value).ports !== undefined && Object(value).netlist !== undefined,
];

/** @internal */
export function checkDomain(domain: string): string {
  if (typeof domain === 'string' && /^[A-Za-z](?:_?[A-Za-z0-9])*$/.test(domain)) return domain;
  throw designError(
    'bad-domain',
    `A clock domain's name must be letters, digits and single underscores between them, not \`${domain}\`.`,
  );
}

/**
 * Declares the contents of a module: its wires, registers, memories, instances and assertions. A module's body gets
 * one as its first argument.
 */
export class Builder {
  private heading: string | undefined;
  private currentDomain = MAIN_DOMAIN;
  private hasOtherDomains = false;

  /** @internal */
  constructor(private readonly contents: Contents) {}

  /** The clock domain that is the default here. */
  get domain(): string {
    return this.currentDomain;
  }

  /**
   * Makes another clock domain the default for all that `body` declares, including blocks and instances.
   * @param domain - The domain's name.
   * @param body - Runs once, now. Its result is returned.
   */
  inDomain<Result>(domain: string, body: () => Result, ...surplus: []): Result {
    checkNoSurplus('`inDomain`', surplus, 'm.inDomain(name, () => ...)');
    checkArgument('The body', body, FUNCTION, 'm.inDomain(name, () => ...)');
    const outer = this.currentDomain;
    this.currentDomain = this.domainOr(checkDomain(domain));
    try {
      return body();
    } finally {
      this.currentDomain = outer;
    }
  }

  /**
   * Declares a wire. It must be given its value with `set`, on every path.
   * @param name - Its name in the Verilog.
   * @param type - The type of its value.
   */
  wire<T extends Type>(name: string, type: T, ...surplus: []): Wire<T> {
    checkDeclaration('`wire`', name, surplus, 'm.wire(name, type)');
    return this.declareWire('wire', name, type, here(THROUGH_HELPERS));
  }

  /**
   * Declares a register. It loads what `set` gives it at each clock edge, and otherwise holds its value.
   * @param name - Its name in the Verilog.
   * @param type - The type of its value.
   * @param options - Its reset value, enable and clock domain.
   * @example
   * ```ts
   * const count = m.register('count', uint(8), { reset: 0 });
   * count.set(count.add(1), { overflow: 'wrap' });
   * ```
   */
  register<T extends Type>(name: string, type: T, options: RegisterOptions<T> = {}, ...surplus: []): Wire<T> {
    checkDeclaration('`register`', name, surplus, 'm.register(name, type, { reset, enable })');
    checkOptions('`register`', options, REGISTER_RULES);
    const { contents } = this;
    const node = contents.own(sourceNode(rangeOfType(checkType(`The type of \`${name}\``, type)), name, here()));
    const register = new Wire(node, type, contents.assignments);
    contents.registers.push({ target: register.target, ...this.clocking(type, options) });
    return register;
  }

  /**
   * Delays a value by one cycle, in a register of the value's own type and range.
   * @param name - Its name in the Verilog.
   * @param value - The value to delay.
   * @param options - The register's reset value, enable and clock domain.
   */
  delay<T extends Type>(name: string, value: Signal<T>, options: RegisterOptions<T> = {}, ...surplus: []): Signal<T> {
    checkDeclaration('`delay`', name, surplus, 'm.delay(name, value, { reset, enable })');
    checkOptions('`delay`', options, REGISTER_RULES);
    const { node: next, type } = asValue(value) as Signal<T>;
    const clocking = this.clocking(type, options);
    let range: Range = next;
    for (const held of [clocking.reset, clocking.initial]) if (held !== undefined) range = hull(range, only(held));
    // An error about a crossing has to name the register's line, not its operand's.
    const site = this.hasOtherDomains ? here() : (next.site ?? here());
    const node = this.contents.own(sourceNode(range, name, site));
    this.contents.registers.push({ node, next, ...clocking });
    return new Signal({ node, type });
  }

  /**
   * Makes assignments, memory accesses and assertions take effect only in the cycles in which a condition is 1.
   * @param condition - A value that is 0 or 1.
   * @param body - Makes the branch's assignments. It runs once, now.
   * @example
   * ```ts
   * m.when(clear, () => count.set(0)).otherwise(() => count.set(next));
   * ```
   */
  when(condition: Operand, body: () => void, ...surplus: []): Branching {
    checkNoSurplus('`when`', surplus, 'm.when(condition, body).otherwise(body)');
    return new Branching(this.contents.assignments).elseWhen(condition, body);
  }

  /**
   * Declares a state machine: a register that holds one of several named states.
   * @param name - Its name in the Verilog.
   * @param states - The names of the states. It resets to the first.
   * @param options - Its clock domain.
   */
  stateMachine<const S extends string>(
    name: string,
    states: readonly S[],
    options: { domain?: string } = {},
    ...surplus: []
  ): StateMachine<S> {
    checkDeclaration('`stateMachine`', name, surplus, 'm.stateMachine(name, states, { domain })');
    checkOptions('`stateMachine`', options, DOMAIN_RULES);
    const { domain } = options;
    checkArgument('The states', states, LIST, 'm.stateMachine(name, states)');
    if (states.length === 0 || new Set(states).size < states.length) {
      throw designError('bad-states', `\`${name}\` needs at least one state, and no state twice.`);
    }
    const state = this.register(name, uint(bitsToIndex(states.length)), { reset: 0, domain });
    return new StateMachine(state, states, () => new Branching(this.contents.assignments));
  }

  /**
   * Declares a RAM. Each call of its `read` or `write` adds a port.
   * @param name - Its name in the Verilog.
   * @param options - The type of a word, the number of words, and optionally their initial values.
   * @example
   * ```ts
   * const line = m.ram('line', { type: uint(8), depth: 512 });
   * line.write(column, pixel, { enable: valid });
   * const above = line.read(column);
   * ```
   */
  ram<T extends Type>(name: string, options: RamOptions<T>, ...surplus: []): Ram<T> {
    checkDeclaration('`ram`', name, surplus, 'm.ram(name, { type, depth })');
    const ram = new Ram(this.memoryHost(), name, options);
    this.contents.memories.push(ram);
    return ram;
  }

  /**
   * Declares a read-only memory.
   * @param name - Its name in the Verilog.
   * @param type - The type of a word.
   * @param contents - The words, from address 0.
   */
  rom<T extends Type>(name: string, type: T, contents: ArrayLike<Plain<T>>, ...surplus: []): Rom<T> {
    checkDeclaration('`rom`', name, surplus, 'm.rom(name, type, contents)');
    checkArgument('The contents', contents, LIST, 'm.rom(name, type, contents)');
    return this.ram(name, { type, depth: contents.length, initial: contents });
  }

  /**
   * Places a module inside this one, and gives its ports. Every input among them must be `set`.
   * @param name - Its name in the Verilog.
   * @param module - A module or a black box.
   * @param options - Which clock domain here drives each of the module's own.
   */
  instance<P extends PortSpecs>(
    name: string,
    module: Module<P>,
    options: InstanceOptions = {},
    ...surplus: []
  ): PortValues<P, 'input'> {
    checkDeclaration('`instance`', name, surplus, 'm.instance(name, module, { domains })');
    checkOptions('`instance`', options, { domains: RECORD });
    const { domains = {} } = options;
    checkArgument('The second argument', module, MODULE, 'm.instance(name, module)');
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
    const stray = Object.keys(domains).find((domain) => domain !== MAIN_DOMAIN && !netlist.domains.includes(domain));
    if (stray !== undefined) {
      const advice = suggest(stray, netlist.domains);
      throw designError('bad-domain', `\`${netlist.name}\` has no clock domain \`${stray}\`. ${advice}`, site);
    }
    const outer = netlist.domains.map((domain) => {
      if (Object.hasOwn(domains, domain)) return this.domainOr(domains[domain]);
      return this.domainOr(domain === MAIN_DOMAIN ? undefined : domain);
    });
    this.contents.instances.push({ name, module: netlist, connections, domains: outer, site });
    return values as PortValues<P, 'input'>;
  }

  /**
   * Stops a simulation at any clock edge, outside reset, at which `condition` is 0. Synthesis ignores it.
   * @param condition - A value that is 0 or 1.
   * @param message - What to report if it fails.
   * @param options - The clock domain at whose edges it applies.
   */
  assert(condition: Operand, message: string, options: CheckOptions = {}, ...surplus: []): void {
    checkProperty('assert', message, options, surplus);
    this.require(condition, message, options, false);
  }

  /**
   * States what the module expects of its inputs. A proof of this module takes it as given; anywhere else it is an
   * assertion.
   * @param condition - A value that is 0 or 1.
   * @param message - What to report if it fails.
   * @param options - The clock domain at whose edges it applies.
   */
  assume(condition: Operand, message: string, options: CheckOptions = {}, ...surplus: []): void {
    checkProperty('assume', message, options, surplus);
    this.require(condition, message, options, true);
  }

  /**
   * States that something can happen. A proof fails unless it finds a way to make `condition` 1.
   * @param condition - A value that is 0 or 1.
   * @param message - What to report if it cannot be reached.
   * @param options - The clock domain at whose edges it applies.
   */
  cover(condition: Operand, message: string, options: CheckOptions = {}, ...surplus: []): void {
    checkProperty('cover', message, options, surplus);
    const { domain } = options;
    this.contents.covers.push({
      condition: both(this.contents.assignments.taken(), conditionOf(condition)),
      message: String(message),
      domain: this.domainOr(domain),
      site: here(THROUGH_HELPERS),
      implied: false,
    });
  }

  /**
   * Puts a comment in the Verilog above the registers declared from here on, and the logic that feeds them.
   * @param heading - The comment's text.
   */
  section(heading: string, ...surplus: []): void {
    checkNoSurplus('`section`', surplus, 'm.section(heading)');
    this.heading = String(heading);
  }

  /** @internal */
  declareWire<T extends Type>(role: DeclaredWire['role'], name: string, type: T, site: Site): Wire<T> {
    const node = sourceNode(rangeOfType(checkType(`The type of \`${name}\``, type)), name, site);
    const wire = new Wire(node, type, this.contents.assignments);
    this.contents.wires.push({ target: wire.target, role });
    return wire;
  }

  private domainOr(domain: string | undefined): string {
    if (domain === undefined) return this.currentDomain;
    this.hasOtherDomains ||= domain !== MAIN_DOMAIN;
    return checkDomain(domain);
  }

  private clocking<T extends Type>(
    type: T,
    { reset, enable, initial, domain, crossing }: RegisterOptions<T>,
  ): Omit<Register<Node>, 'node' | 'next'> {
    if (crossing !== undefined) checkChoice('kind of crossing', crossing, CROSSINGS);
    return {
      enable: enable === undefined ? TRUE : conditionOf(enable),
      reset: reset === undefined ? undefined : encode(type, reset),
      domain: this.domainOr(domain),
      section: this.heading,
      initial: initial === undefined ? undefined : encode(type, initial),
      crossing,
    };
  }

  private require(holds: Operand, message: string, { domain }: CheckOptions, assumed: boolean): void {
    const { assignments, assertions, covers } = this.contents;
    const taken = assignments.taken();
    const claim = conditionOf(holds);
    const condition = negated(both(taken, negated(claim)));
    const check = { message: String(message), domain: this.domainOr(domain), site: here(THROUGH_HELPERS) };
    if (isConstant(condition, 1n)) return;
    assertions.push({ ...check, condition, assumed });
    // To assert 0 is to say that the branch is never taken.
    if (!assumed && !isConstant(taken) && !isConstant(claim))
      covers.push({ ...check, condition: taken, implied: true });
  }

  private memoryHost(): MemoryHost {
    const { contents } = this;
    return {
      taken: () => new Signal({ node: contents.assignments.taken(), type: bool }),
      own: (source) => contents.own(source),
      domain: (name) => this.domainOr(name),
      check: ({ node: condition }, message, domain, site) => {
        if (!isConstant(condition, 1n)) contents.assertions.push({ condition, message, domain, site });
      },
      delay: (name, value, enable, domain) => this.delay(name, value, { enable, domain }),
      alias: (source, driver) => contents.aliases.set(source, driver),
    };
  }
}
