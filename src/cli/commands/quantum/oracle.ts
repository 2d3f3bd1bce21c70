import type { Warning } from '../../../hdl/index.js';
import { circuitMetrics, oracle as oracleFor, readPla } from '../../../quantum/public.js';
import { figure, printWarnings, type Report, type Terminal, table } from '../../terminal.js';
import { type CircuitFlags, checkCircuitFiles, qubitList, writeCircuit, writtenLines } from './circuit-files.js';

/** The flags of `millrace quantum oracle`. */
export interface OracleFlags extends CircuitFlags {
  readonly output?: string;
  readonly exact?: boolean;
  readonly beam?: boolean;
  readonly beamWidth?: number;
}

/** Reads a PLA file, and builds its oracle. */
export async function oracle(file: string, flags: OracleFlags, terminal: Terminal): Promise<Report> {
  checkCircuitFiles(flags, file);
  const warnings: Warning[] = [];
  const warn = (message: string): void => void warnings.push({ code: 'file-note', message: `${file}: ${message}` });
  const given = await readPla(file, { output: flags.output, warn });
  printWarnings(terminal, warnings);
  const search = flags.exact ? 'exact' : flags.beam ? 'beam' : 'greedy';
  const { circuit, ...found } = oracleFor(given, { search, beamWidth: flags.beamWidth });
  const { gates, depth } = circuitMetrics(await writeCircuit(circuit, flags));
  const rows = [
    [
      'Cost',
      `${figure(found.cost)} by ${found.method === 'insertion' ? `insertion (${search} search)` : 'XORed cubes'}`,
    ],
    ['Cost of XORed cubes', figure(found.xorCubesCost)],
    ['Gates', `${figure(gates)}, in ${figure(depth)} layers`],
    ['Gates when decomposed', figure(found.decomposedGates)],
    ['Inputs, from the left', `qubits ${qubitList(found.inputs)}`],
    ['Target', `qubit ${found.target}`],
  ];
  return { json: { ...found, gates, depth, warnings }, text: [table(rows), ...writtenLines(flags)].join('\n') };
}
