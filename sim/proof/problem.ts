// A design as a circuit for a solver: one clock, free inputs, and its properties as outputs.
import {
  type Assertion,
  all,
  any,
  bool,
  type Cover,
  constant,
  Extension,
  emitVerilog,
  MAIN_DOMAIN,
  type Net,
  type Netlist,
  type Node,
  numberType,
  type Port,
  Signal,
  sourcesOf,
} from '../../src/hdl/index.js';
import { designError } from '../../src/support/index.js';
import type { VerilogSource } from '../../src/toolchain/index.js';
import { type Pulse, withEnables } from '../builtin/one-clock.js';

/** The outputs of every problem. */
export const HOLDS = 'holds';
export const ASSUMED = 'assumed';
export const RESETTING = 'resetting';
export const checkPort = (index: number): string => `check${index}`;
/** 0 when a cover is reached. */
export const missedPort = (index: number): string => `missed${index}`;
export const shownPort = (index: number): string => `shown${index}`;

/** No user's domain can have this name. */
const EVERY_STEP = '$step';

const bit = (node: Node): Signal => new Signal({ node, type: bool });

/**
 * Any step could have had an edge of any clock, so an assertion may as well be checked in all those whose inputs
 * its domain would accept. Induction then learns something from the steps between the edges too.
 */
function inEveryStep(checks: readonly Assertion[], pulses: ReadonlyMap<string, Pulse>): Assertion<Node>[] {
  return checks.map((check) => {
    const { condition, domain, assumed } = check;
    if (assumed) return check;
    const given = checks.filter((each) => each.assumed && each.domain === domain).map((each) => bit(each.condition));
    const holds = any([bit(condition), pulses.get(domain)?.reset ?? 0, all(given).not()]);
    return { ...check, condition: holds.node, domain: EVERY_STEP };
  });
}

/** The first step resets every domain. After it, with several domains, any of their clocks may have an edge. */
export class Problem {
  readonly netlist: Netlist;
  readonly domains: readonly string[];
  readonly assertions: readonly Assertion[];
  readonly assumptions: readonly Assertion[];
  readonly covers: readonly Cover[];
  /** By domain. */
  readonly ticks: readonly Net[];
  readonly resets: readonly Net[];

  constructor(design: Netlist, resetAnytime: boolean) {
    const domains = design.domains.length > 0 ? design.domains : [MAIN_DOMAIN];
    const clocked = design.instances.find((instance) => instance.domains.length > 0);
    if (clocked && domains.length > 1) {
      throw designError(
        'cannot-prove',
        `A proof cannot have both several clocks and the clocked black box \`${clocked.module.name}\`.`,
        clocked.site,
      );
    }
    const extension = new Extension(design);
    const first = extension.m.register('$first', bool, { initial: 1 });
    first.set(0);
    const free = (name: string): Signal => first.or(extension.input(name, bool));
    const pulses = domains.map((): Pulse => {
      const tick = domains.length > 1 ? free('$tick') : constant(1);
      // A reset with no edge does nothing, and would only excuse the assertions.
      return { tick, reset: resetAnytime ? free('$reset').and(tick) : first };
    });
    for (const { tick, reset } of pulses) for (const value of [tick, reset]) extension.output('$pulse', value);
    const instances = design.instances.map((instance) => ({
      ...instance,
      domains: instance.domains.map(() => MAIN_DOMAIN),
    }));
    const byDomain = new Map(domains.map((domain, index) => [domain, pulses[index]]));
    // An implied cover would not keep the logic that is about to be added to it.
    const { covers = [] } = design;
    const kept = covers.map((cover) => ({ ...cover, implied: false }));
    const assertions = inEveryStep(design.assertions, byDomain) as Assertion[];
    this.netlist = withEnables({ ...design, instances, assertions, covers: kept }, extension, byDomain);
    const shown = this.netlist.ports.slice(-2 * domains.length).map(({ node }) => node);
    this.ticks = shown.filter((_, index) => index % 2 === 0);
    this.resets = shown.filter((_, index) => index % 2 === 1);
    this.domains = domains;
    this.assertions = this.netlist.assertions.filter(({ assumed }) => !assumed);
    this.assumptions = this.netlist.assertions.filter(({ assumed }) => assumed);
    this.covers = (this.netlist.covers ?? []).map((cover, index) => ({ ...cover, implied: covers[index].implied }));
  }

  /** Only the logic that the properties and the `shown` values need is kept. */
  source(shown: readonly Net[] = []): VerilogSource {
    const { netlist, assertions, assumptions, covers } = this;
    const output = (name: string, node: Node): Port<Node> => ({
      name,
      direction: 'output',
      type: node.width > 1 ? numberType(node, 0) : bool,
      node,
    });
    const conjunction = (checks: readonly Assertion[]): Node => all(checks.map(({ condition }) => bit(condition))).node;
    const ports = [
      ...netlist.ports
        .filter(({ direction }) => direction === 'input')
        .map((port, index) => ({ ...port, name: `free${index}` })),
      output(HOLDS, conjunction(assertions)),
      output(ASSUMED, conjunction(assumptions)),
      output(RESETTING, this.resets[0]),
      ...assertions.map(({ condition }, index) => output(checkPort(index), condition)),
      ...covers.map(({ condition }, index) => output(missedPort(index), bit(condition).not().node)),
      ...shown.map((node, index) => output(shownPort(index), node)),
    ];
    // A collision is for the RAM's own assertion to find, and Yosys must not assume it away.
    const memories = netlist.memories.map((memory) => ({ ...memory, collision: 'old' as const }));
    const top = new Extension(netlist).finish({ name: 'millrace_proof', ports, memories, assertions: [], covers: [] });
    return { top: top.name, verilog: emitVerilog(top), sources: sourcesOf(top) };
  }
}
