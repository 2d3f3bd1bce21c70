import { framedInput, framedOutput } from '../../src/blocks/index.js';
import { type Design, input, module, output, type PortSpecs, type StreamPort, type Wire } from '../../src/hdl/index.js';
import { compile, laneType } from '../../src/ir/index.js';

type Pins = Readonly<Record<string, Wire>>;

function portOf({ type, lanes, signals }: StreamPort, isInput: boolean): PortSpecs[string] {
  const transfer = laneType(type, lanes);
  return isInput ? framedInput(transfer) : framedOutput(transfer, { maskBits: signals.mask ? lanes : undefined });
}

/** Designs of one input and one output, side by side, so that one build serves them all. Their streams are numbered. */
export function sideBySide(designs: readonly Design[]): Design {
  const streams = designs.flatMap(({ inputs: [pixel], outputs: [out] }, index) => [
    { name: `pixel${index}`, port: pixel, isInput: true, index },
    { name: `out${index}`, port: out, isInput: false, index },
  ]);
  const ports = Object.fromEntries(streams.map(({ name, port, isInput }) => [name, portOf(port, isInput)]));
  const top = module({ name: 'batch', ports }, (m, io) => {
    const instances = designs.map(({ netlist }, index) => {
      const pins = netlist.ports.map(({ name, direction, type }) => [
        name,
        (direction === 'input' ? input : output)(type),
      ]);
      return m.instance(`design${index}`, { kind: 'module', ports: Object.fromEntries(pins), netlist }) as Pins;
    });
    for (const { name, port, isInput, index } of streams) {
      for (const [member, pin] of Object.entries(port.signals)) {
        const [outer, inner] = [(io[name] as Pins)[member], instances[index][pin]];
        if (isInput === (member === 'ready')) outer.set(inner);
        else inner.set(outer);
      }
    }
  });
  return compile(top, { streams: Object.fromEntries(streams.map(({ name, port }) => [name, port])) });
}
