// The twelve QASMBench circuits, and what npm's `quantum-circuit` makes of them.
import { readdirSync, readFileSync } from 'node:fs';
import QuantumCircuit from 'quantum-circuit';
import { distance, overlap } from '../../scripts/state-vector/runs.js';
import { parseQasm } from '../../src/quantum/index.js';
import { sharedData } from './files.js';

export const NAMES = readdirSync(sharedData('qasm')).filter((name) => name.endsWith('.qasm'));
const textOf = (name: string) => readFileSync(sharedData('qasm', name), 'utf8');
export const circuitOf = (name: string) => parseQasm(textOf(name), { file: name });

export function oracleOf(text: string) {
  const oracle = new QuantumCircuit();
  oracle.importQASM(text, () => {});
  oracle.run();
  return oracle;
}

const STATES = new Map();

/** The distance from the oracle's amplitudes, turned to the nearest global phase. */
export function errorAgainstOracle(name: string, amplitudes: ArrayLike<number>) {
  if (!STATES.has(name)) STATES.set(name, oracleOf(textOf(name).replace(/^\s*measure .*$/gm, '')).state);
  const state = STATES.get(name);
  const theirs = Array.from(amplitudes, (_, index) => state[index >> 1]?.[index % 2 ? 'im' : 're'] ?? 0);
  const angle = Math.atan2(...(overlap(theirs, amplitudes).reverse() as [number, number]));
  const turned = theirs.map(
    (part, index) => part * Math.cos(angle) + (index % 2 ? 1 : -1) * theirs[index ^ 1] * Math.sin(angle),
  );
  return distance(turned, amplitudes);
}
