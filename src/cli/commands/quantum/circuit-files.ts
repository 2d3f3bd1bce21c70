// What every tool that makes a circuit does with it.
import { extname } from 'node:path';
import { checkSpared, spare, writeFilesAtomically } from '../../../formats/index.js';
import { type Circuit, decompose, drawCircuit, printQasm } from '../../../quantum/public.js';
import { MillraceError } from '../../../support/index.js';

/** The flags that they share. */
export interface CircuitFlags {
  readonly out?: readonly string[];
  readonly qasm: '2' | '3';
  readonly decompose?: boolean;
  readonly seed?: number;
}

const isDrawing = (path: string): boolean => extname(path).toLowerCase() === '.svg';

/** Refuses, before any work is done, an output that would replace the input or that has no format. */
export function checkCircuitFiles({ out = [] }: CircuitFlags, input?: string): void {
  if (input !== undefined) spare(input, 'the input');
  for (const path of out) {
    checkSpared(path, `\`--out ${path}\``);
    if (isDrawing(path) || extname(path).toLowerCase() === '.qasm') continue;
    throw new MillraceError('bad-argument', `\`--out ${path}\` must end in .qasm or .svg.`);
  }
}

/** Writes all the files or none, and gives the circuit as it was written. */
export async function writeCircuit(made: Circuit, flags: CircuitFlags): Promise<Circuit> {
  const circuit = flags.decompose ? decompose(made) : made;
  const version = flags.qasm === '2' ? 2 : 3;
  const textFor = (path: string): string => (isDrawing(path) ? drawCircuit(circuit) : printQasm(circuit, { version }));
  await writeFilesAtomically(new Map(flags.out?.map((path) => [path, textFor(path)])));
  return circuit;
}

/** A line for each file. */
export const writtenLines = ({ out = [] }: CircuitFlags): string[] => out.map((path) => `Wrote ${path}.`);

/** Qubits for people: a run of three or more in a row is shortened. */
export function qubitList(qubits: readonly number[]): string {
  const runs: number[][] = [];
  for (const [at, qubit] of qubits.entries()) {
    if (Math.abs(qubit - qubits[at - 1]) === 1) runs[runs.length - 1].push(qubit);
    else runs.push([qubit]);
  }
  return runs.map((run) => (run.length < 3 ? run.join(', ') : `${run[0]} to ${run.at(-1)}`)).join(', ') || 'none';
}
