import { type AdderOptions, adder as adderFor, circuitMetrics } from '../../../quantum/public.js';
import { figure, printWarnings, type Report, type Terminal, table } from '../../terminal.js';
import { type CircuitFlags, checkCircuitFiles, qubitList, writeCircuit, writtenLines } from './circuit-files.js';

/** The flags of `millrace quantum adder`. */
export interface AdderFlags extends CircuitFlags, AdderOptions {}

/** Builds an adder within the limits. */
export async function adder(flags: AdderFlags, terminal: Terminal): Promise<Report> {
  checkCircuitFiles(flags);
  const { bits, garbage, depth, qubits, method, minimise, uncompute } = flags;
  const { circuit, ...built } = adderFor({ bits, garbage, depth, qubits, method, minimise, uncompute });
  const written = circuitMetrics(await writeCircuit(circuit, flags));
  printWarnings(terminal, built.warnings);
  const rows = [
    ['Adder', built.method],
    ['Cost', figure(built.cost)],
    ['Gates', `${figure(written.gates)}, in ${figure(written.depth)} layers`],
    ['Qubits', figure(built.qubits)],
    ...(['a', 'b', 'sum', 'garbage', 'ancillas'] as const).map((wires) => [`  ${wires}`, qubitList(built[wires])]),
  ];
  return { json: { ...built, ...written }, text: [table(rows), ...writtenLines(flags)].join('\n') };
}
