// Definitions for the gates that the first `qelib1.inc` lacks, after Barenco and others (1995). They use no spare qubit.

import { BASE_NAMES, type BaseName, type BuiltIn, controlledGate, FIRST_GATES, libraryName } from '../qasm/library.js';
import type { GateName } from './circuit.js';

/** A gate in a definition's body. Its qubits count through the definition's own. */
interface Line {
  readonly name: BaseName;
  readonly qubits: readonly number[];
  readonly angles?: string;
}

/** The angles of the same gate as a `u`, and the phase by which it differs. */
const AS_U: Readonly<Record<Exclude<GateName, 'x' | 'p' | 'u'>, readonly [angles: string, phase?: string]>> = {
  id: ['0,0,0'],
  y: ['pi,pi/2,pi/2'],
  z: ['0,0,pi'],
  h: ['pi/2,0,pi'],
  s: ['0,0,pi/2'],
  sdg: ['0,0,-pi/2'],
  t: ['0,0,pi/4'],
  tdg: ['0,0,-pi/4'],
  sx: ['pi/2,-pi/2,pi/2', 'pi/4'],
  sxdg: ['pi/2,pi/2,-pi/2', '-pi/4'],
  rx: ['a,-pi/2,pi/2'],
  ry: ['a,0,0'],
  rz: ['0,0,a', '-a/2'],
};

const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

function bodyOf(name: BaseName, count: number): Line[] {
  const [controls, all, target] = [upTo(count), upTo(count + 1), [count]];
  const line = (base: BaseName, qubits: readonly number[], angles?: string): Line => ({ name: base, qubits, angles });
  switch (name) {
    case 'swap':
      return [line('x', [count + 1, count]), line('x', upTo(count + 2)), line('x', [count + 1, count])];
    case 'x':
      return [line('h', target), line('p', all, 'pi'), line('h', target)];
    case 'p': {
      const [pair, flip] = [[count - 1, count], line('x', controls)];
      return [
        line('p', pair, 'a/2'),
        flip,
        line('p', pair, '-a/2'),
        flip,
        line('p', [...upTo(count - 1), count], 'a/2'),
      ];
    }
    case 'u':
      return [
        line('p', controls, '(b+c)/2'),
        line('p', target, '(c-b)/2'),
        line('x', all),
        line('u', target, '-a/2,0,-(b+c)/2'),
        line('x', all),
        line('u', target, 'a/2,b,0'),
      ];
    default: {
      const [angles, phase] = AS_U[name];
      return [line('u', all, angles), ...(phase && count > 0 ? [line('p', controls, phase)] : [])];
    }
  }
}

export const spellingOf = (name: BaseName, controls: number): string =>
  libraryName(name, controls) ?? `c${controls}_${name}`;

export const withAngles = (spelling: string, angles = ''): string => (angles ? `${spelling}(${angles})` : spelling);

function definitionOf(name: BaseName, controls: number): string {
  const { angles, qubits } = controlledGate(name, controls);
  const operands = (places: readonly number[]): string => places.map((place) => `q${place}`).join(',');
  const lines = bodyOf(name, controls).map(
    (line) => `  ${withAngles(spellingOf(line.name, line.qubits.length - 1), line.angles)} ${operands(line.qubits)};\n`,
  );
  const head = withAngles(spellingOf(name, controls), ['a', 'b', 'c'].slice(0, angles).join(','));
  return `gate ${head} ${operands(upTo(qubits))} {\n${lines.join('')}}`;
}

/** The definitions that these gates need, each after those that it calls. */
export function definitionsFor(gates: readonly (readonly [name: BaseName, controls: number])[]): string[] {
  const needed = new Map<string, readonly [BaseName, number]>();
  const pending = [...gates];
  for (let gate = pending.pop(); gate; gate = pending.pop()) {
    if (FIRST_GATES.has(spellingOf(...gate)) || needed.has(spellingOf(...gate))) continue;
    needed.set(spellingOf(...gate), gate);
    for (const { name, qubits } of bodyOf(...gate)) pending.push([name, qubits.length - 1]);
  }
  const rank = ([name, controls]: readonly [BaseName, number]): number => {
    const place = ['p', 'x', 'u'].indexOf(name);
    return 4 * (name === 'swap' ? controls + 1 : controls) + (place < 0 ? 3 : place);
  };
  return [...needed.values()].sort((a, b) => rank(a) - rank(b)).map((gate) => definitionOf(...gate));
}

/** The most controls that a gate of the library has. */
const LIBRARY_CONTROLS = 4;

/** The inverse of `spellingOf`. */
export function gateSpelt(spelling: string): readonly [name: BaseName, controls: number] | undefined {
  const digits = /^c([1-9]\d{0,4})_/.exec(spelling)?.[1];
  for (const controls of digits ? [Number(digits)] : upTo(LIBRARY_CONTROLS + 1)) {
    const name = BASE_NAMES.find((base) => spellingOf(base, controls) === spelling);
    if (name) return [name, controls];
  }
  return undefined;
}

/** If `text` is one of our own definitions, the single operation that it was written for. */
export function writtenGate(spelling: string, text: string): BuiltIn | undefined {
  const [name, controls] = gateSpelt(spelling) ?? [];
  if (!name || controls === undefined || FIRST_GATES.has(spelling) || text.length < controls) return undefined;
  const bare = (source: string): string => source.replace(/\/\/.*|\s/g, '');
  return bare(text) === bare(definitionOf(name, controls)) ? controlledGate(name, controls) : undefined;
}
