// FlatDD beside a plain C++ loop and npm's `quantum-circuit`. The tables are Markdown, for docs/quantum/flatdd.md.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  type CircuitSimulation,
  type SimulateCircuitOptions,
  simulateCircuit,
} from '../../src/quantum/flatdd/public.js';
import { type Circuit, gateMatrix, printQasm, sizeOf } from '../../src/quantum/index.js';
import { fourier } from '../state-vector/programs.js';
import { distance, overlap } from '../state-vector/runs.js';
import { fourierCircuit, ghzCircuit, randomCircuit, variationalCircuit } from './support/circuits.js';

interface Peer {
  importQASM(text: string, onError: () => void): void;
  run(): void;
  readonly state: Record<number, { re: number; im: number } | undefined>;
}

const [QUBITS, PEER_QUBITS, REGULAR_QUBITS] = [20, 12, 60];
const RUNS = 3;

const circuitsOf = (qubits: number): [string, Circuit][] => [
  ['Random', randomCircuit(qubits, 20)],
  ['Fourier', fourierCircuit(qubits)],
  ['Variational', variationalCircuit(qubits, 10)],
];

const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];
const ms = (seconds: number): string => (1000 * seconds).toFixed(seconds < 0.01 ? 1 : 0);
const meanOf = (ratios: readonly number[]): number =>
  ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);

function printTable(heading: string, [head, ...rows]: readonly (readonly (string | number)[])[]): void {
  const lines = [
    `| ${head.join(' | ')} |`,
    `|${'---|'.repeat(head.length)}`,
    ...rows.map((row) => `| ${row.join(' | ')} |`),
  ];
  console.log(`${heading}\n\n${lines.join('\n')}\n`);
}

/** From the call to the amplitudes, with the threads' start and the memory's allocation. */
async function timed(
  circuit: Circuit,
  options: SimulateCircuitOptions,
): Promise<CircuitSimulation & { seconds: number }> {
  const runs: (CircuitSimulation & { seconds: number })[] = [];
  for (let run = 0; run < RUNS; run++) {
    const began = performance.now();
    runs.push({ ...(await simulateCircuit(circuit, options)), seconds: (performance.now() - began) / 1000 });
  }
  return { ...runs[0], seconds: median(runs.map(({ seconds }) => seconds)) };
}

function gateList({ qubits, operations }: Circuit): string {
  const lines = operations.map((operation) => {
    if (operation.kind !== 'gate' && operation.kind !== 'swap') throw new Error('The C++ loop takes only gates.');
    const controls = (operation.controls ?? []).reduce((mask, qubit) => mask + 2 ** qubit, 0);
    const [targets, matrix] =
      operation.kind === 'gate'
        ? [[operation.target, -1], gateMatrix(operation)]
        : [operation.targets, gateMatrix({ name: 'x' })];
    return [...targets, controls, ...matrix.flat()].join(' ');
  });
  return [`${sizeOf(qubits)} ${lines.length}`, ...lines, ''].join('\n');
}

function checkAgreement(name: string, error: number): void {
  if (!(error < 1e-10)) throw new Error(`${name}: the amplitudes differ by ${error}.`);
}

async function printBesideLoop(folder: string): Promise<void> {
  const [program, output] = [join(folder, 'loop'), join(folder, 'amplitudes')];
  const source = fileURLToPath(new URL('support/gate-loop.cpp', import.meta.url));
  execFileSync('g++', ['-O3', '-march=native', '-o', program, source]);
  const rows: (string | number)[][] = [];
  const ratios: number[] = [];
  for (const [name, circuit] of circuitsOf(QUBITS)) {
    const input = gateList(circuit);
    const loop = median(
      Array.from({ length: RUNS }, () => Number(execFileSync(program, [output], { input, encoding: 'utf8' }))),
    );
    const theirs = new Float64Array(new Uint8Array(readFileSync(output)).buffer);
    const ours = await timed(circuit, { threads: 2 });
    const others = [await timed(circuit, { threads: 1 }), await timed(circuit, { threads: 2, fuse: false })];
    for (const { amplitudes = [] } of [ours, ...others]) checkAgreement(name, distance(theirs, amplitudes));
    ratios.push(loop / ours.seconds);
    const times = [loop, ours.seconds, ...others.map(({ seconds }) => seconds)].map(ms);
    rows.push([
      name,
      circuit.operations.length,
      String(ours.switchedAt),
      ours.passes,
      ...times,
      (loop / ours.seconds).toFixed(2),
    ]);
  }
  printTable(
    `${QUBITS} qubits, in ms. In the geometric mean FlatDD is ${meanOf(ratios).toFixed(2)} times as fast as the C++ loop.`,
    [
      [
        'Circuit',
        'Gates',
        'Switch',
        'Passes',
        'C++ loop',
        'FlatDD, 2 threads',
        '1 thread',
        '2 threads, not fused',
        'C++ / FlatDD',
      ],
      ...rows,
    ],
  );
}

async function printBesidePeer(): Promise<void> {
  const QuantumCircuit: new () => Peer = createRequire(import.meta.url)('quantum-circuit');
  const rows: string[][] = [];
  for (const [name, circuit] of circuitsOf(PEER_QUBITS)) {
    const peer = new QuantumCircuit();
    // It has a swap of its own.
    peer.importQASM(printQasm(circuit).replace(/^gate [^}]*}\n/gm, ''), () => {});
    const began = performance.now();
    peer.run();
    const seconds = (performance.now() - began) / 1000;
    const { amplitudes = [], seconds: ours } = await timed(circuit, {});
    const theirs = Array.from(amplitudes, (_, at) => peer.state[at >> 1]?.[at % 2 ? 'im' : 're'] ?? 0);
    checkAgreement(name, Math.abs(1 - Math.hypot(...overlap(theirs, amplitudes))));
    rows.push([name, ms(seconds), ms(ours), (seconds / ours).toFixed(0)]);
  }
  printTable(`${PEER_QUBITS} qubits, in ms.`, [['Circuit', '`quantum-circuit`', 'FlatDD', 'Ratio'], ...rows]);
}

async function printRegular(): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const [name, circuit] of [
    ['GHZ state', ghzCircuit(REGULAR_QUBITS)],
    ['Fourier transform of a basis state', fourier(REGULAR_QUBITS, 123_456_789)],
  ] as const) {
    const { nodes, seconds } = await timed(circuit, {});
    rows.push([name, circuit.operations.length, Math.max(...nodes), ms(seconds)]);
  }
  printTable(`${REGULAR_QUBITS} qubits and 1,024 shots.`, [['Circuit', 'Gates', 'Most nodes', 'ms'], ...rows]);
}

export async function run(): Promise<void> {
  console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.versions.node}.\n`);
  const folder = mkdtempSync(join(tmpdir(), 'millrace-bench-'));
  try {
    await printBesideLoop(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
  await printRegular();
  await printBesidePeer();
}
