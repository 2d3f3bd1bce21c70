// The names by which a test bench or a proof reaches into a design.

import {
  type Design,
  type Module,
  type Net,
  type Netlist,
  numberType,
  portLeaves,
  type Type,
} from '../src/hdl/index.js';
import { designError, suggest } from '../src/support/index.js';
import { type VariableOptions, Variables } from './variables.js';

export interface Point {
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
  const groups = [...subject.inputs, ...subject.outputs, ...(subject.tables ?? [])].flatMap(({ name, signals }) =>
    Object.entries(signals).map(([member, signal]): [string, string] => [signal, `${name}.${member}`]),
  );
  return new Map([...groups, ...subject.scalars.map(({ name, signal }): [string, string] => [signal, name])]);
}

/** The ports of a subject and the variables of its Verilog, in the netlist that `flatten` gives with `keepsState`. */
export class Signals {
  private readonly points = new Map<string, Point>();
  private inside: Variables | undefined;

  constructor(
    private readonly subject: Module | Design,
    private readonly flat: Netlist,
    private readonly options: VariableOptions = {},
  ) {
    const paths = pathsOf(subject);
    for (const [index, { name }] of subject.netlist.ports.entries()) {
      const { node, type, direction } = flat.ports[index];
      const point = { node, type, isInput: direction === 'input' };
      this.points.set(name, point).set(paths.get(name) ?? name, point);
    }
  }

  /** Made when first needed, since that takes writing the Verilog. */
  get variables(): Variables {
    const { netlist } = this.subject;
    this.inside ??= new Variables(netlist.opaque?.model ?? netlist, this.flat, this.options);
    return this.inside;
  }

  /** The top module's clock or reset that drives the one at this path. Any other path stays as it is. */
  pinAt(path: string): string {
    return this.points.has(path) ? path : (this.variables.pinAt(path) ?? path);
  }

  find(path: string): Point {
    const point = this.points.get(path);
    if (point) return point;
    const variable = this.variables.find(path);
    if (variable) {
      const inner = { node: variable.node, type: numberType(variable, 0), isInput: false };
      this.points.set(path, inner);
      return inner;
    }
    const advice = suggest(String(path), [...new Set([...this.points.keys(), ...this.variables.names()])]);
    throw designError(
      'unknown-signal',
      `There is no port or signal \`${path}\`. ${advice} A signal that reaches no output is optimised away.`,
    );
  }
}
