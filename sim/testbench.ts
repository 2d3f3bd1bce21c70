import { suggest } from '../src/devices/index.js';
import {
  checkCount,
  type Design,
  decode,
  designError,
  encode,
  flatten,
  type Module,
  type Net,
  numberType,
  type Plain,
  type PortGroup,
  type PortSpec,
  type PortSpecs,
  portLeaves,
  type Type,
} from '../src/hdl/index.js';
import { Circuit, namedNodes } from './builtin/circuit.js';
import { assertionError } from './machine.js';
import { checkSeed } from './random.js';

export interface TestbenchOptions {
  /** Chooses the initial state of RAMs and of registers without a reset. */
  readonly seed?: number;
  /** A file for the waveform, which `close` writes. */
  readonly vcd?: string;
}

/** The type of the port at a dotted path. */
type TypeAt<P extends PortSpecs, Path extends string> = Path extends `${infer Head}.${infer Rest}`
  ? P[Head] extends PortGroup<infer M>
    ? TypeAt<M, Rest>
    : Type
  : P[Path] extends PortSpec<'input' | 'output', infer T>
    ? T
    : Type;

interface Point {
  readonly node: Net;
  readonly type: Type;
  readonly isInput: boolean;
}

/** Other names for the ports, by their names in Verilog. */
function pathsOf(subject: Module | Design): Map<string, string> {
  if ('kind' in subject) {
    return new Map(
      portLeaves(subject.ports).map(({ path }, index) => [subject.netlist.ports[index].name, path.join('.')]),
    );
  }
  const streams = [...subject.inputs, ...subject.outputs].flatMap(({ name, signals }) =>
    Object.entries(signals).map(([member, signal]): [string, string] => [signal, `${name}.${member}`]),
  );
  return new Map([...streams, ...subject.scalars.map(({ name, signal }): [string, string] => [signal, name])]);
}

/** Drives a module cycle by cycle. It starts just after a reset, with every input at 0. */
export class Testbench<P extends PortSpecs = PortSpecs> {
  private readonly circuit: Circuit;
  private readonly points = new Map<string, Point>();
  private settled = false;
  private edges = 0;

  /** @internal */
  constructor(subject: Module<P> | Design, { seed = 1, vcd }: TestbenchOptions) {
    if (!subject?.netlist) throw designError('bad-design', '`testbench` takes a module or a compiled design.');
    if (subject.netlist.opaque) {
      throw designError(
        'opaque-instance',
        `\`${subject.netlist.name}\` is existing Verilog, which the built-in simulator cannot run.`,
      );
    }
    const netlist = flatten(subject.netlist);
    const signals = namedNodes(netlist);
    for (const [name, node] of signals) this.points.set(name, { node, type: numberType(node, 0), isInput: false });
    const paths = pathsOf(subject);
    for (const { name, node, type, direction } of netlist.ports) {
      const point = { node, type, isInput: direction === 'input' };
      this.points.set(name, point).set(paths.get(name) ?? name, point);
      signals.set(name, node);
    }
    const trace = vcd === undefined ? undefined : { path: vcd, top: netlist.name, signals };
    this.circuit = new Circuit(netlist, { seed: checkSeed(seed), watched: [...signals.values()], trace });
    this.reset();
  }

  /** The clock edges since the last reset. */
  get cycle(): number {
    return this.edges;
  }

  /** Sets an input, until it is set again. */
  poke<Path extends string>(path: Path, value: Plain<TypeAt<P, Path>> | boolean): this {
    const { node, type, isInput } = this.find(path);
    if (!isInput) throw designError('not-an-input', `\`${path}\` is not an input, so it cannot be poked.`);
    this.circuit.write(node, encode(type, typeof value === 'boolean' ? Number(value) : (value as Plain)));
    this.settled = false;
    return this;
  }

  /** A port's value now. A named signal inside, such as `fifo.level`, gives the integer in its bits. */
  peek<Path extends string>(path: Path): Plain<TypeAt<P, Path>> {
    const { node, type } = this.find(path);
    if (!this.settled) this.circuit.run(0);
    this.settled = true;
    return decode(type, this.circuit.read(node)) as Plain<TypeAt<P, Path>>;
  }

  /** Takes rising clock edges. A failed assertion throws. */
  step(cycles = 1): this {
    const stop = this.circuit.run(checkCount('The number of cycles', cycles, 0));
    this.edges += stop.cycles;
    this.settled = true;
    if (!stop.failure) return this;
    this.close();
    throw assertionError(stop.failure, this.edges + 1);
  }

  /** Takes edges with reset high. The inputs keep their values. */
  reset(cycles = 1): this {
    checkCount('The number of cycles', cycles, 1);
    this.circuit.setReset(true);
    this.step(cycles);
    this.circuit.setReset(false);
    this.edges = 0;
    return this;
  }

  /** Ends the waveform and writes its file. Without `vcd`, there is no need to call it. */
  close(): void {
    this.circuit.close();
  }

  private find(path: string): Point {
    const point = this.points.get(path);
    if (point) return point;
    const advice = suggest(String(path), [...this.points.keys()]);
    throw designError(
      'unknown-signal',
      `There is no port or signal \`${path}\`. ${advice} A signal that reaches no output is optimised away.`,
    );
  }
}

/** Runs a module or a design on the built-in simulator, one `poke`, `step` and `peek` at a time. */
export function testbench<P extends PortSpecs = PortSpecs>(
  subject: Module<P> | Design,
  options: TestbenchOptions = {},
): Testbench<P> {
  return new Testbench(subject, options);
}
