import { flatten, type Netlist } from '../../src/hdl/index.js';
import { HALT, lookUp, type Machine, type MachineRequest, SUBJECT } from '../machine.js';
import { Circuit, namedNodes } from './circuit.js';

/** The bench's instance of the design shows in the waveform as the top, with all its ports. */
function traced(flat: Netlist, design: Netlist): ReturnType<typeof namedNodes> {
  const prefix = `${SUBJECT}.`;
  const inside = [...namedNodes(flat)].filter(([name]) => name.startsWith(prefix));
  const signals = new Map(inside.map(([name, node]) => [name.slice(prefix.length), node]));
  const probes = flat.ports.slice(flat.ports.length - design.ports.length);
  for (const [index, { name }] of design.ports.entries()) signals.set(name, probes[index].node);
  return signals;
}

/** For a waveform, the bench's last ports must mirror those of the design. */
export function builtinMachine({ bench, design, seed, vcd }: MachineRequest): Machine {
  const flat = flatten(bench);
  const port = lookUp(flat.ports);
  const memory = lookUp(flat.memories);
  const trace = vcd === undefined ? undefined : { path: vcd, top: design.top, signals: traced(flat, design.netlist) };
  const circuit = new Circuit(flat, { seed, halt: port(HALT).node, trace });
  return {
    setReset: (active) => circuit.setReset(active),
    set: (name, value) => circuit.write(port(name).node, value),
    get: (name) => circuit.read(port(name).node),
    load: (name, address, pieces) => circuit.pieces(memory(name), address).set(pieces),
    dump: async (name, address, words) => circuit.pieces(memory(name), address, words),
    run: (cycles) => circuit.run(cycles),
    close: async () => circuit.close(),
  };
}
