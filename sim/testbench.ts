import {
  type Among,
  bool,
  checkCount,
  type Design,
  decode,
  type Entry,
  encode,
  type Fields,
  type IfPlainPorts,
  MAIN_DOMAIN,
  type Module,
  type Net,
  type Plain,
  type PortGroup,
  type PortSpec,
  type PortSpecs,
  resetOf,
  type ScalarType,
  type Type,
  topDomainsOf,
} from '../src/hdl/index.js';
import {
  ANYTHING,
  checkNoSurplus,
  checkOptions,
  checkSeed,
  designError,
  optionsAmong,
  type Rules,
  suggest,
} from '../src/support/index.js';
import { Circuit, flattenWithModels } from './builtin/circuit.js';
import { ClockedCircuit } from './builtin/clocked-circuit.js';
import { onOneClock } from './builtin/one-clock.js';
import { type ClockingOptions, type Clocks, clocksFor, USUAL_PERIOD } from './clocks.js';
import { assertionError, describeCycle } from './machine.js';
import { CLOCKING_RULES, SHARED_RULES } from './options.js';
import { Signals } from './signals.js';
import { evaluate } from './variables.js';

export interface TestbenchOptions extends ClockingOptions {
  /** Chooses the initial state of RAMs and of registers without a reset. */
  readonly seed?: number;
  /** A file for the waveform, which `close` writes. */
  readonly vcd?: string;
}

const RULES: Rules<TestbenchOptions> = { seed: ANYTHING, vcd: SHARED_RULES.vcd, ...CLOCKING_RULES };

/** The type of the port at a dotted path. */
type TypeAt<P extends PortSpecs, Path extends string> = Path extends `${infer Head}.${infer Rest}`
  ? P[Head] extends PortGroup<infer M>
    ? TypeAt<M, Rest>
    : Type
  : P[Path] extends PortSpec<'input' | 'output', infer T>
    ? T
    : Type;

/** What `peek` gives for a port of type `T`. */
type Peeked<T extends Type> = T extends ScalarType ? Entry<T> : Plain<T>;

/** The dotted path of each input. */
type InputPaths<P> = {
  [K in keyof P & string]: NonNullable<P[K]> extends { readonly direction: 'output' }
    ? never
    : NonNullable<P[K]> extends { readonly members: infer M }
      ? string extends keyof M
        ? `${K}.${string}`
        : `${K}.${InputPaths<M>}`
      : K;
}[keyof P & string];

/** The resets, and the ports of streams by their names in Verilog. */
type PinName = 'rst' | `${string}_${string}`;

/** Drives a module cycle by cycle. It starts just after a reset, with every input at 0. */
export class Testbench<P extends PortSpecs = PortSpecs, Inputs extends string = string> {
  private readonly circuit: Circuit;
  private readonly signals: Signals;
  /** The values that the circuit keeps up to date. */
  private readonly portNodes: ReadonlySet<Net>;
  private readonly domains: readonly string[];
  private readonly resetPins: readonly string[];
  /** Absent for the usual single clock. */
  private readonly clocks: Clocks | undefined;
  /** By domain: the edges since its last `reset`. */
  private readonly edges: number[];
  private elapsed = 0;
  private settled = false;
  private resetting = false;

  /** @internal */
  constructor(subject: Module<P> | Design, options: TestbenchOptions) {
    if (!subject?.netlist) throw designError('bad-design', '`testbench` takes a module or a compiled design.');
    checkOptions('`testbench`', options, RULES);
    const { seed = 1, vcd, clocks, metastability } = options;
    const { name: top, opaque } = subject.netlist;
    if (opaque && !opaque.model)
      throw designError(
        'no-model',
        `\`${top}\` is existing Verilog, which the built-in simulator cannot run without a \`model\`.`,
      );
    this.domains = topDomainsOf(subject.netlist);
    this.resetPins = this.domains.map(resetOf);
    this.edges = this.domains.map(() => 0);
    this.clocks = this.domains.length > 1 || clocks || metastability ? clocksFor(subject.netlist, clocks) : undefined;
    const whole = flattenWithModels(opaque?.model ?? subject.netlist, { keepsState: true });
    const flat = this.clocks ? onOneClock(whole, this.domains, { metastability }) : whole;
    this.signals = new Signals(subject, flat, { usesModel: () => true });
    const trace = vcd === undefined ? undefined : { path: vcd, top, ...this.signals.variables.traced() };
    const netlist = trace?.netlist ?? flat;
    const settings = { seed: checkSeed(seed), trace };
    this.circuit = this.clocks ? new ClockedCircuit(netlist, this.clocks, settings) : new Circuit(netlist, settings);
    this.portNodes = new Set(flat.ports.map(({ node }) => node));
    // Clocks start in reset, and leave it by themselves.
    if (!this.clocks) this.reset();
    while (this.clocks?.resets) this.advance();
    this.edges.fill(0);
  }

  /** The edges of the main clock since its last `reset`. */
  get cycle(): number {
    return this.edges[0];
  }

  /** The simulated time since the start, in nanoseconds. */
  get time(): number {
    return this.clocks ? this.clocks.time / 1000 : this.elapsed * USUAL_PERIOD;
  }

  /**
   * Sets an input, or a reset such as `rst`, until it is set again.
   * @param path - The port's name or dotted path, such as `pixel.valid`, or its name in the Verilog.
   * @param value - A number or a boolean, or an object or array for a struct or a vector.
   */
  poke<Path extends string>(
    path: Among<Path, Inputs | PinName>,
    value: Plain<TypeAt<P, Path>> | boolean,
    ...surplus: never[]
  ): this {
    checkNoSurplus('`poke`', surplus, 'poke(path, value).step(cycles)');
    const domain = this.resetPins.indexOf(path);
    if (domain >= 0) {
      this.setReset(domain, encode(bool, Number(value)) === 1n);
      return this;
    }
    const { node, type, isInput } = this.signals.find(path);
    if (!isInput) throw designError('not-an-input', `\`${path}\` is not an input, so it cannot be poked.`);
    this.circuit.write(node, encode(type, typeof value === 'boolean' ? Number(value) : (value as Plain)));
    this.settled = false;
    return this;
  }

  /**
   * Reads the present value of a port, or of a register or wire inside, which gives an integer.
   * @param path - A port as for `poke`, or a path in the Verilog such as `fifo.level`.
   */
  peek<Path extends string>(path: Path, ...surplus: never[]): Peeked<TypeAt<P, Path>> {
    checkNoSurplus('`peek`', surplus, 'peek(path)');
    return (this.resetAt(path) ?? this.valueAt(path)) as Peeked<TypeAt<P, Path>>;
  }

  /**
   * Runs for a number of clock cycles. A failed assertion throws.
   * @param cycles - The rising edges to take: 1 by default.
   * @param domain - The clock whose edges are counted: the main one by default.
   */
  step(cycles = 1, domain: string = MAIN_DOMAIN, ...surplus: never[]): this {
    checkNoSurplus('`step`', surplus, 'step(cycles, domain)');
    const index = domain === MAIN_DOMAIN ? 0 : this.indexOf(domain);
    const end = this.edges[index] + checkCount('The number of cycles', cycles, 0);
    if (!this.clocks) this.run(cycles);
    while (this.edges[index] < end) this.run(1);
    return this;
  }

  /** Takes the next rising edge of any clock, and gives the domains that had it. */
  advance(...surplus: never[]): string[] {
    checkNoSurplus('`advance`', surplus, 'step(cycles)');
    const rising = this.run(1);
    return this.domains.filter((_, index) => (rising >> index) & 1);
  }

  /**
   * Applies a reset. The inputs keep their values.
   * @param cycles - The rising edges for which it is held: 1 by default.
   * @param domain - The clock domain to reset: all of them by default.
   */
  reset(cycles = 1, domain?: string, ...surplus: never[]): this {
    checkNoSurplus('`reset`', surplus, 'reset(cycles, domain)');
    checkCount('The number of cycles', cycles, 1);
    const chosen = domain === undefined ? [...this.domains.keys()] : [this.indexOf(domain)];
    for (const index of chosen) {
      this.setReset(index, true);
      this.edges[index] = 0;
    }
    for (const index of chosen) this.step(Math.max(0, cycles - this.edges[index]), this.domains[index]);
    for (const index of chosen) {
      this.setReset(index, false);
      this.edges[index] = 0;
    }
    return this;
  }

  /** Ends the waveform and writes its file. Without `vcd`, there is no need to call it. */
  close(...surplus: never[]): void {
    checkNoSurplus('`close`', surplus, 'testbench(design, { vcd })');
    this.circuit.close();
  }

  private resetAt(path: string): number | undefined {
    const domain = this.resetPins.indexOf(this.resetPins.includes(path) ? path : this.signals.pinAt(path));
    if (domain < 0) return undefined;
    return this.clocks ? (this.clocks.resets >> domain) & 1 : Number(this.resetting);
  }

  private valueAt(path: string): Plain {
    const { node, type } = this.signals.find(path);
    if (!this.settled) this.circuit.run(0);
    this.settled = true;
    const read = (source: Net): bigint => this.circuit.read(source);
    return decode(type, this.portNodes.has(node) ? read(node) : evaluate(node, read));
  }

  private setReset(domain: number, active: boolean): void {
    this.resetting = active;
    if (this.clocks) this.clocks.holdReset(domain, active);
    else this.circuit.setReset(active);
  }

  /** Gives a bit for each domain that had the last edge. */
  private run(edges: number): number {
    const { cycles, failure } = this.circuit.run(edges);
    this.settled = true;
    this.elapsed += cycles;
    const rising = this.clocks?.rising ?? 1;
    for (let index = 0; index < this.edges.length; index++) if ((rising >> index) & 1) this.edges[index] += cycles;
    if (!failure) return rising;
    this.close();
    throw assertionError(failure, describeCycle(this.edges[this.indexOf(failure.domain)] + 1, failure.domain));
  }

  private indexOf(domain: string = MAIN_DOMAIN): number {
    const index = this.domains.indexOf(domain);
    if (index >= 0) return index;
    throw designError('bad-domain', `There is no clock domain \`${domain}\`. ${suggest(String(domain), this.domains)}`);
  }
}

/**
 * Runs a module or a design on the built-in simulator, one `poke`, `step` and `peek` at a time.
 * @param subject - A module, or what `compile` gave.
 * @param options - The seed, the clocks and a waveform file.
 * @example
 * ```ts
 * const bench = testbench(counter);
 * bench.poke('enable', 1).step(3);
 * console.log(bench.peek('count'));
 * ```
 */
export function testbench<P extends PortSpecs>(
  subject: Module<P>,
  options?: TestbenchOptions,
): Testbench<P, IfPlainPorts<P, InputPaths<P>, string>>;
export function testbench<Inputs extends PropertyKey = string, O = Fields>(
  subject: Design<Inputs, O>,
  options?: TestbenchOptions,
): Testbench<PortSpecs, (Inputs & string) | `${(Inputs | keyof O) & string}.${string}`>;
export function testbench<P extends PortSpecs = PortSpecs>(
  subject: Module<P> | Design,
  options?: TestbenchOptions,
): Testbench<P>;
export function testbench(subject: Module | Design, ...rest: [options?: TestbenchOptions]): Testbench {
  const options = optionsAmong('`testbench`', rest, 'testbench(design, { seed, vcd })');
  return new Testbench(subject, options);
}
