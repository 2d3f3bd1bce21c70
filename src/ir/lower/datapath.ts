import {
  apply,
  type Builder,
  bool,
  input,
  integer,
  type Module,
  module,
  type Node,
  numberType,
  output,
  type PortSpec,
  type Signal,
  type Wire,
} from '../../hdl/index.js';
import type { DatapathNetlist } from '../compile/warnings/dsps.js';

/**
 * The hardware of a function on integers. It reads its inputs in every `interval`th enabled cycle, the first after
 * reset included, and shows the results `latency` enabled cycles later.
 */
export interface Datapath {
  readonly latency: number;
  readonly interval: number;
  /** Builds it in `m`, for as many lanes as there are lists of arguments. */
  place(m: Builder, name: string, enable: Signal, lanes: readonly (readonly Signal[])[]): Signal[][];
}

/** What a port is called, and what it has to hold. */
export type Terminal = Pick<Node, 'name' | 'width' | 'signed' | 'min' | 'max'>;

/** Any signal as the integer that `like` describes. */
export function integerLike(like: Terminal, { node }: Signal): Signal {
  return integer(apply('slice', [node], [0], like, node.site));
}

interface FunctionOutline extends Pick<DatapathNetlist, 'droppedProducts'> {
  readonly name: string;
  readonly description?: string;
  readonly inputs: readonly Terminal[];
  readonly outputs: readonly Terminal[];
}

/** A module with an `enable` and lists of integer ports, as a function that instantiates it. */
export function functionModule(
  outline: FunctionOutline,
  body: (m: Builder, enable: Signal, args: readonly Signal[]) => readonly Signal[],
): (m: Builder, name: string, enable: Signal, args: readonly Signal[]) => Signal[] {
  const ports = new Map<string, PortSpec>([['enable', input(bool)]]);
  const declare = (wanted: string, spec: PortSpec): string => {
    const key = ports.has(wanted) || /^\d/.test(wanted) ? `${wanted}_${spec.direction}${ports.size}` : wanted;
    ports.set(key, spec);
    return key;
  };
  const inputs = outline.inputs.map((each) => declare(each.name ?? 'operand', input(numberType(each, 0))));
  const outputs = outline.outputs.map((each) => declare(each.name ?? 'result', output(numberType(each, 0))));
  const drive = (io: Record<string, Wire>, keys: readonly string[], values: readonly Signal[]): void => {
    for (const [index, key] of keys.entries()) io[key].set(integer(values[index].node), { overflow: 'wrap' });
  };
  const { name, description, droppedProducts } = outline;
  const described: Module = module({ name, description, ports: Object.fromEntries(ports) }, (m, values) => {
    const io = values as Record<string, Wire>;
    drive(
      io,
      outputs,
      body(
        m,
        io.enable,
        inputs.map((key, index) => integerLike(outline.inputs[index], io[key])),
      ),
    );
  });
  const netlist: DatapathNetlist = { ...described.netlist, droppedProducts };
  const definition = { ...described, netlist };
  return (m, label, enable, args) => {
    const io = m.instance(label, definition) as Record<string, Wire>;
    drive(io, ['enable', ...inputs], [enable, ...args]);
    return outputs.map((key, index) => integerLike(outline.outputs[index], io[key]));
  };
}

/** The outputs of a function under the names of their ports. */
export function terminals(nodes: readonly Node[], names: readonly string[] = []): Terminal[] {
  return nodes.map(({ width, signed, min, max }, index) => ({ name: names[index], width, signed, min, max }));
}
