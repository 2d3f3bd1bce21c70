import type { Warning } from '../../../hdl/index.js';
import { circuitMetrics, readDimacs, type SearchOptions, search as searchFor } from '../../../quantum/public.js';
import { figure, printWarnings, type Report, type Terminal, table } from '../../terminal.js';
import { type CircuitFlags, checkCircuitFiles, writeCircuit, writtenLines } from './circuit-files.js';

/** The flags of `millrace quantum search`. */
export interface SearchFlags extends CircuitFlags, Omit<SearchOptions, 'signal' | 'onProgress'> {
  readonly colours?: number;
  readonly json?: boolean;
}

const REDRAW_MS = 100;

function progressOn({ status }: Terminal): SearchOptions['onProgress'] {
  let shownAt = performance.now();
  return ({ detection, done, total }) => {
    if (performance.now() - shownAt < REDRAW_MS) return;
    shownAt = performance.now();
    status?.(`Detection ${detection}: step ${figure(done)} of ${figure(total)}`);
  };
}

/** Reads a DIMACS file, builds its walk, and on request runs it. */
export async function search(file: string, flags: SearchFlags, terminal: Terminal): Promise<Report> {
  checkCircuitFiles(flags, file);
  const { colours, out: _out, qasm: _qasm, decompose: _decompose, json: _json, ...options } = flags;
  const warnings: Warning[] = [];
  const warn = (message: string): void => void warnings.push({ code: 'file-note', message: `${file}: ${message}` });
  const problem = await readDimacs(file, { colours, warn });
  printWarnings(terminal, warnings);
  const { circuit, ...found } = await searchFor(problem, {
    ...options,
    signal: terminal.signal,
    onProgress: progressOn(terminal),
  }).finally(() => terminal.status?.(''));
  const written = circuitMetrics(await writeCircuit(circuit, flags));
  const rows = [
    ['Circuit', flags.detect ? 'a phase estimation' : 'one step of the walk'],
    ['Qubits', figure(written.qubits)],
    ['Gates', `${figure(written.gates)}, in ${figure(written.depth)} layers`],
    ['Gates when decomposed', figure(written.cost)],
    ['Phase bits', figure(found.phaseBits)],
    ...(flags.run ? [['Solution', found.solution?.join(' ') ?? 'none']] : []),
  ];
  return { json: { ...found, ...written, warnings }, text: [table(rows), ...writtenLines(flags)].join('\n') };
}
