import { extname } from 'node:path';
import { checkSpared, spare, writeFilesAtomically } from '../../../formats/index.js';
import type { Warning } from '../../../hdl/index.js';
import { circuitResultFile, readQasm } from '../../../quantum/index.js';
import {
  type CircuitProgress,
  drawCircuit,
  type SimulateCircuitOptions,
  simulateCircuit,
} from '../../../quantum/public.js';
import { MillraceError } from '../../../support/index.js';
import { figure, printWarnings, type Report, type Terminal, table } from '../../terminal.js';

/** The flags of `millrace quantum simulate`. */
export interface SimulateFlags extends Omit<SimulateCircuitOptions, 'memoryMiB' | 'onProgress' | 'signal'> {
  readonly out?: readonly string[];
  readonly memory?: number;
}

const [RESULTS, DRAWING] = ['.json', '.svg'];
const MOST_SHOWN = 8;
const BAR_WIDTH = 24;
const LOG_PERIOD_MS = 10_000;
const STAGES = { diagram: 'Gates on the diagram', array: 'Gates on the array', shots: 'Shots' };

const formatOf = (path: string): string => extname(path).toLowerCase();

/** A terminal redraws one line; a log gets a new one now and then. */
function progressBar({ status, note }: Terminal): (progress: CircuitProgress) => void {
  let notedAt = performance.now();
  return ({ stage, done, total }) => {
    const bar = '#'.repeat(Math.floor((BAR_WIDTH * done) / Math.max(1, total))).padEnd(BAR_WIDTH, '-');
    if (!status && performance.now() - notedAt < LOG_PERIOD_MS) return;
    notedAt = performance.now();
    (status ?? note)(`${STAGES[stage]} [${bar}] ${figure(done)} of ${figure(total)}`);
  };
}

function checkFlags(file: string, { out = [], memory = 1 }: SimulateFlags): void {
  if (!Number.isSafeInteger(memory) || memory < 1)
    throw new MillraceError('bad-option', `\`--memory\` must be a whole number of at least 1, not ${memory}.`);
  spare(file, 'the input');
  for (const path of out) {
    checkSpared(path, `\`--out ${path}\``);
    if (![RESULTS, DRAWING].includes(formatOf(path)))
      throw new MillraceError('bad-argument', `\`--out ${path}\` must end in ${RESULTS} or ${DRAWING}.`);
  }
}

/** Runs FlatDD on a file. */
export async function simulate(file: string, flags: SimulateFlags, terminal: Terminal): Promise<Report> {
  checkFlags(file, flags);
  const { out = [], method, shots, seed, switchAt, fuse, threads, memory: memoryMiB } = flags;
  const warnings: Warning[] = [];
  const circuit = await readQasm(file, { warn: (message) => warnings.push({ code: 'file-note', message }) });
  printWarnings(terminal, warnings);
  const drawings = out
    .filter((path) => formatOf(path) === DRAWING)
    .map((path) => [path, drawCircuit(circuit)] as const);
  const listings = out.filter((path) => formatOf(path) === RESULTS);
  const amplitudes = flags.amplitudes && listings.length > 0;
  const options = { method, shots, seed, switchAt, fuse, threads, memoryMiB, amplitudes, signal: terminal.signal };
  const results = await simulateCircuit(circuit, { ...options, onProgress: progressBar(terminal) })
    .catch((error: unknown) => {
      if (!(error instanceof MillraceError) || error.code !== 'too-large' || error.location) throw error;
      throw new MillraceError(error.code, error.message, { kind: error.kind, location: file, cause: error });
    })
    .finally(() => terminal.status?.(''));
  const listed = listings.map((path) => [path, circuitResultFile(results)] as const);
  await writeFilesAtomically(new Map<string, string | Uint8Array>([...listed, ...drawings]));

  const { qubits, counts, switchedAt, nodes, passes, macs, unfusedMacs } = results;
  const ranked = Object.entries(counts).sort(([a, first], [b, second]) => second - first || (a < b ? -1 : 1));
  const largest = nodes.reduce((most, size) => Math.max(most, size), 0);
  const onArray = `${figure(passes)} passes from gate ${figure(switchedAt ?? 0)}: ${figure(macs)} MACs, of ${figure(unfusedMacs)} gate by gate`;
  const summary = table([
    ['Qubits', figure(qubits)],
    ['Diagram', nodes.length > 0 ? `${figure(nodes.length)} gates, in at most ${figure(largest)} nodes` : 'not used'],
    ['Array', switchedAt === null ? 'not used' : onArray],
    [
      'Outcomes',
      figure(ranked.length) + (ranked.length > MOST_SHOWN ? `, of which the ${MOST_SHOWN} most frequent are` : ''),
    ],
  ]);
  const outcomes = ranked.slice(0, MOST_SHOWN).map(([key, count]) => [`  ${key}`, figure(count)]);
  return {
    json: { qubits, switchedAt, macs, unfusedMacs, passes, nodes, counts, warnings },
    text: [summary, table(outcomes, [1]), ...out.map((path) => `Wrote ${path}.`)].filter(Boolean).join('\n'),
  };
}
