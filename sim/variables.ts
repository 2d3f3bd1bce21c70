// The Verilog's ports, regs and wires, rebuilt on the flat netlist that the built-in simulator and the prover run.
import {
  type ClockPin,
  clockOf,
  clockPinsOf,
  evaluateNode,
  type FlattenOptions,
  Graph,
  Importer,
  isOperation,
  type ModuleNames,
  makeNode,
  type Net,
  type Netlist,
  type Node,
  type Placement,
  rangeOf,
  resetOf,
  resultRange,
  type Shape,
  stateOf,
  unfold,
  verilogNames,
  walk,
} from '../src/hdl/index.js';

/** What a variable holds, and how the Verilog declares it. The value extends by its own sign. */
export interface Variable extends Shape {
  readonly node: Net;
}

/** What a waveform shows. */
export interface Traced {
  /** The flat netlist, with the logic of the signals added. */
  readonly netlist: Netlist;
  /** By their dotted paths, each as wide as in the Verilog. */
  readonly signals: ReadonlyMap<string, Net>;
  /** For the path of each instance's clock and reset, the top module's pin that drives it. */
  readonly pins: ReadonlyMap<string, string>;
}

/** Of the unfolded hierarchy, and so not yet on the flat netlist. */
interface Declared extends Shape {
  readonly node: Node;
}

export interface VariableOptions extends Pick<FlattenOptions, 'usesModel'> {
  /** The top module's instance whose variables are wanted, if they are not its own. */
  readonly instance?: string;
}

/** A right shift gets a wire as wide as its operand, which holds more than a trimmed node does. */
function heldBy(node: Node, width: number, isPort: boolean): Node {
  if (isPort || node.op !== 'shr' || width === node.width) return node;
  return makeNode('shr', node.args, node.params, resultRange('shr', node.args, node.params));
}

/**
 * Flattening merges and trims wires, but each is a function of the state and the inputs, which `keepsState` makes
 * ports. So a variable's logic is copied onto those ports, when someone first asks for it.
 */
export class Variables {
  private readonly declared = new Map<string, Declared>();
  /** The names as they were described, before the emitter made them legal and unique. */
  private readonly described = new Map<string, Declared>();
  private readonly pins = new Map<string, string>();
  private readonly namesOf = verilogNames();
  private readonly graph = new Graph();
  private readonly importer: Importer;

  /** `flat` must start with the ports that `flatten` gives `top` with `keepsState`. */
  constructor(
    top: Netlist,
    private readonly flat: Netlist,
    { usesModel, instance }: VariableOptions = {},
  ) {
    const { parts, aliases, root } = unfold(top, { usesModel });
    const given = parts.ports.map(({ direction, node }) => (direction === 'input' ? node : undefined));
    for (const [index, source] of [...given, ...stateOf(parts)].entries())
      if (source) aliases.set(source, flat.ports[index].node);
    for (const node of flat.nodes) this.graph.nodes.push(node);
    this.importer = new Importer(this.graph, { alias: (source) => aliases.get(source), lendsName: () => false });
    this.declareAll([...root.inside].find(([{ name }]) => name === instance)?.[1] ?? root);
  }

  /** The paths in the Verilog, and then any others that `find` takes. */
  names(): string[] {
    return [...new Set([...this.declared.keys(), ...this.described.keys()])];
  }

  /** By its path in the Verilog or, failing that, as it was described. */
  find(path: string): Variable | undefined {
    const found = this.declared.get(path) ?? this.described.get(path);
    return found && { ...found, node: this.importer.import(found.node) as Net };
  }

  /** The top module's clock or reset that drives an instance's. */
  pinAt(path: string): string | undefined {
    return this.pins.get(path);
  }

  /** Every variable of the Verilog, or else those with these paths. */
  traced(paths: Iterable<string> = this.declared.keys()): Traced {
    const found = Array.from(paths, (path) => [path, this.find(path)] as const);
    const nodes = [...this.graph.nodes] as Net[];
    const signals = new Map<string, Net>();
    for (const [path, variable] of found) {
      if (!variable?.width) continue;
      // The graph would narrow this to the bits that the value needs.
      const whole = makeNode('slice', [variable.node], [0], rangeOf(variable)) as Net;
      whole.id = nodes.push(whole) - 1;
      signals.set(path, whole);
    }
    return { netlist: { ...this.flat, nodes }, signals, pins: this.pins };
  }

  private declareAll(top: Placement): void {
    const pinsOfTop = new Map(top.module.domains.map((domain) => [top.domainOf(domain), domain]));
    const scopes = [{ placement: top, prefix: '' }];
    for (const { placement, prefix } of scopes) {
      const { module, copies, inside, domainOf } = placement;
      const written = this.namesOf(module);
      this.declareModule(placement, written, prefix);
      for (const node of copies) {
        const name = node.name?.slice(top.prefix.length);
        if (name !== undefined) this.described.set(name, { node, width: node.width, signed: node.signed });
      }
      for (const [label, instance] of written.labels) {
        const path = `${prefix}${label}.`;
        const outerDomain = ({ domain }: ClockPin): string =>
          pinsOfTop.get(domainOf(instance.domains[instance.module.domains.indexOf(domain)])) ?? domain;
        for (const pin of clockPinsOf(instance.module).filter(({ role }) => role !== 'resetLow'))
          this.pins.set(path + pin.name, (pin.role === 'clock' ? clockOf : resetOf)(outerDomain(pin)));
        const inner = inside.get(instance);
        if (inner) scopes.push({ placement: inner, prefix: path });
        if (!instance.module.opaque) continue;
        // A black box has its own names for its ports, whether or not a model stands in for it.
        for (const [index, { name, type }] of instance.module.ports.entries()) {
          const node = copies[instance.connections[index].id];
          this.declared.set(path + name, { node, width: type.width, signed: node.signed });
        }
      }
    }
  }

  private declareModule({ module, copies }: Placement, written: ModuleNames, prefix: string): void {
    const ports = new Set(module.ports.map(({ name }) => name));
    for (const { name, width, node } of written.variables()) {
      const held = heldBy(copies[node.id], width, ports.has(name));
      this.declared.set(prefix + name, { node: held, width, signed: held.signed });
    }
  }
}

/** A variable's value now. `read` need only know the sources: the inputs and the state. */
export function evaluate(root: Net, read: (source: Net) => bigint): bigint {
  const values = new Map<Net, bigint>();
  const known = (node: Net): bigint => values.get(node) ?? node.min;
  walk(
    root,
    (node) => (node.op === 'source' ? [] : node.args),
    (node) => node.op === 'const' || values.has(node),
    (node) => {
      const { op, args } = node;
      values.set(node, isOperation(op) ? evaluateNode(node, op, args.map(known)) : read(node));
    },
  );
  return known(root);
}
