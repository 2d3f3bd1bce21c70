import type { Netlist } from '../../src/hdl/index.js';
import { benchDomain, HALT, lookUp, type Machine, type MachineRequest, RESETS, SUBJECT } from '../machine.js';
import { Variables } from '../variables.js';
import { Circuit, type CircuitOptions, flattenWithModels } from './circuit.js';
import { ClockedCircuit } from './clocked-circuit.js';
import { onOneClock } from './one-clock.js';
import { copyStart, type Running } from './start.js';

function flatBench({ bench, clocks, metastability }: MachineRequest, keepsState: boolean): Netlist {
  const whole = flattenWithModels(bench, { keepsState });
  const domains = clocks?.domains.map((_, index) => benchDomain(index));
  return domains ? onOneClock(whole, domains, { metastability }) : whole;
}

function start(netlist: Netlist, { seed, clocks }: MachineRequest, trace?: CircuitOptions['trace']): Running {
  const port = lookUp(netlist.ports);
  const options = { seed, halt: port(HALT).node, trace };
  const circuit = clocks
    ? new ClockedCircuit(netlist, clocks, { ...options, resetsCopy: port(RESETS).node })
    : new Circuit(netlist, options);
  return { netlist, circuit };
}

/** The bench's instance of the design shows in the waveform as the top. */
function startTraced(plain: Running, request: MachineRequest, path: string): Running {
  const variables = new Variables(request.bench, flatBench(request, true), {
    usesModel: () => true,
    instance: SUBJECT,
  });
  const { netlist, ...shown } = variables.traced();
  const traced = start(netlist, request, { path, top: request.design.top, ...shown });
  copyStart(plain, traced);
  return traced;
}

/** Runs a bench on the built-in simulator. */
export function builtinMachine(request: MachineRequest): Machine {
  const plain = start(flatBench(request, false), request);
  const { netlist, circuit } = request.vcd === undefined ? plain : startTraced(plain, request, request.vcd);
  const port = lookUp(netlist.ports);
  const memory = lookUp(netlist.memories);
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
