import type { Net, Netlist } from '../../src/hdl/index.js';
import { benchDomain, HALT, lookUp, type Machine, type MachineRequest, RESETS, SUBJECT } from '../machine.js';
import { namedNodes } from '../signals.js';
import { Circuit, flattenWithModels } from './circuit.js';
import { ClockedCircuit } from './clocked-circuit.js';
import { onOneClock } from './one-clock.js';

/** The bench's instance of the design shows in the waveform as the top, with all its ports. */
function traced(flat: Netlist, design: Netlist): Map<string, Net> {
  const prefix = `${SUBJECT}.`;
  const inside = [...namedNodes(flat)].filter(([name]) => name.startsWith(prefix));
  const signals = new Map(inside.map(([name, node]) => [name.slice(prefix.length), node]));
  const port = lookUp(flat.ports);
  for (const [index, { name }] of design.ports.entries()) signals.set(name, port(`probe${index}`).node);
  return signals;
}

/** For a waveform, the bench's `probe` ports must mirror those of the design. */
export function builtinMachine({ bench, design, seed, vcd, clocks, metastability }: MachineRequest): Machine {
  const whole = flattenWithModels(bench);
  const flat = clocks
    ? onOneClock(
        whole,
        clocks.domains.map((_, index) => benchDomain(index)),
        { metastability },
      )
    : whole;
  const port = lookUp(flat.ports);
  const memory = lookUp(flat.memories);
  const trace = vcd === undefined ? undefined : { path: vcd, top: design.top, signals: traced(flat, design.netlist) };
  const options = { seed, halt: port(HALT).node, trace };
  const circuit = clocks
    ? new ClockedCircuit(flat, clocks, { ...options, resetsCopy: port(RESETS).node })
    : new Circuit(flat, options);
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
