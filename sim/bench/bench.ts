// The module around a design: its agents, a cycle counter and the watchdog.
import {
  all,
  any,
  type Builder,
  bool,
  type Design,
  input,
  MAIN_DOMAIN,
  type Module,
  module,
  mux,
  type Netlist,
  type NumberType,
  opaqueModule,
  output,
  type PortSpec,
  type Signal,
  topDomainsOf,
  uint,
  type Wire,
} from '../../src/hdl/index.js';
import { benchDomain, HALT, RESETS, SUBJECT } from '../machine.js';
import type { Agent, BenchAccess } from './agent.js';

export const CYCLE_BITS = 48;

/** The bench's own ports. */
export const CONTROL = {
  /** 1 along with the reset, which a module cannot read. */
  resetting: 'resetting',
  /** The idle cycles after which to halt, while some agent is unfinished and once none is. */
  patience: 'patience',
  linger: 'linger',
} as const;

export interface Bench {
  readonly netlist: Netlist;
  /** The error code of each of the agents' checks, by its message. */
  readonly checks: ReadonlyMap<string, string>;
}

export interface BenchOptions {
  /** Instantiate the design as a black box, because Verilator is given its Verilog. */
  readonly opaque: boolean;
  /** If the design's domains have clocks of their own: the one that an agent works in. */
  readonly domainOf?: (agent: Agent) => string;
}

type Specs = Record<string, PortSpec<'input' | 'output', NumberType>>;
type Pins = Readonly<Record<string, Wire<NumberType>>>;

export const agentName = (agent: number, local: string): string => `agent${agent}_${local}`;

function subjectOf({ netlist }: Design, opaque: boolean): Module<Specs> {
  const ports: Specs = Object.fromEntries(
    netlist.ports.map(({ name, direction, type }) => [
      name,
      (direction === 'input' ? input : output)(uint(type.width)),
    ]),
  );
  if (!opaque) return { kind: 'module', ports, netlist };
  return opaqueModule({ name: netlist.name, ports, domains: topDomainsOf(netlist) });
}

function portsOf({ netlist }: Design, agents: readonly Agent[], { domainOf }: BenchOptions): Specs {
  const ports: Specs = {
    [CONTROL.resetting]: input(bool),
    [CONTROL.patience]: input(uint(CYCLE_BITS)),
    [CONTROL.linger]: input(uint(CYCLE_BITS)),
    [HALT]: output(bool),
    ...(domainOf && { [RESETS]: input(uint(topDomainsOf(netlist).length)) }),
  };
  for (const [index, { settings, reports }] of agents.entries()) {
    for (const [name, width] of Object.entries(settings)) ports[agentName(index, name)] = input(uint(width));
    for (const [name, width] of Object.entries(reports)) ports[agentName(index, name)] = output(uint(width));
  }
  return ports;
}

/** The count of a domain's cycles, and whether it is in reset. */
function timeOf(m: Builder, resetting: Signal): Pick<BenchAccess, 'cycle' | 'resetting'> {
  const cycle = m.register('cycle', uint(CYCLE_BITS), { reset: 1 });
  cycle.set(cycle.add(1), { overflow: 'wrap' });
  return { cycle, resetting };
}

export function buildBench(design: Design, agents: readonly Agent[], options: BenchOptions): Bench {
  const { opaque, domainOf } = options;
  const checks = new Map<string, string>();
  let name = 'millrace_bench';
  while (opaque ? design.verilog.includes(`module ${name} `) : design.top === name) name += '0';
  const { netlist } = module({ name, ports: portsOf(design, agents, options), ignoresCrossings: true }, (m, ports) => {
    const io = ports as Pins;
    const inner = topDomainsOf(design.netlist);
    const domains = Object.fromEntries(
      inner.map((domain, index) => [domain, domainOf ? benchDomain(index) : MAIN_DOMAIN]),
    );
    const pins = m.instance(SUBJECT, subjectOf(design, opaque), { domains }) as Pins;
    const undriven = new Set(
      design.netlist.ports.filter(({ direction }) => direction === 'input').map((port) => port.name),
    );
    const resetting = io[CONTROL.resetting];
    // Verilator evaluates whatever follows a top input several times a cycle, so the inputs go into registers.
    const held = (port: string): Signal<NumberType> => m.delay(`${port}_held`, io[port], { enable: resetting });
    const times = domainOf
      ? inner.map((domain, index) => m.inDomain(domains[domain], () => timeOf(m, io[RESETS].bit(index))))
      : [timeOf(m, resetting)];

    const accessFor = (agent: number, domain: number): BenchAccess => ({
      m,
      ...times[domain],
      name: (local) => agentName(agent, local),
      drive: (port) => {
        undriven.delete(port);
        return pins[port];
      },
      observe: (port) => pins[port],
      argument: (local) => io[agentName(agent, local)],
      setting: (local) => held(agentName(agent, local)),
      report: (local, value) => io[agentName(agent, local)].set(value),
      check: (condition, code, message) => {
        checks.set(message, code);
        m.assert(condition, message);
      },
    });
    const activities = agents.flatMap((agent, index) => {
      const domain = domainOf?.(agent) ?? inner[0];
      return m.inDomain(domains[domain], () => agent.build(accessFor(index, inner.indexOf(domain))) ?? []);
    });
    for (const port of undriven) pins[port].set(0);

    const idle = m.register('idle', uint(CYCLE_BITS), { reset: 0 });
    const busy = any([...activities.map(({ active }) => active), ...(domainOf ? [io[RESETS].ne(0)] : [])]);
    idle.set(mux(busy, 0, idle.add(1)), { overflow: 'wrap' });
    const limit = mux(all(activities.map(({ finished }) => finished)), held(CONTROL.linger), held(CONTROL.patience));
    io[HALT].set(idle.ge(limit).and(resetting.not()));
  });
  return { netlist, checks };
}
