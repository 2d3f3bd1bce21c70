// Definitions for the controlled gates that `qelib1.inc` lacks, after Barenco and others (1995). They use no spare qubit.
import type { GateName } from './circuit.js';
import { BASE_NAMES, type BaseName, type BuiltIn, controlledGate, libraryName } from './library.js';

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
      return [line('u', all, angles), ...(phase ? [line('p', controls, phase)] : [])];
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
    if (libraryName(...gate) || needed.has(spellingOf(...gate))) continue;
    needed.set(spellingOf(...gate), gate);
    for (const { name, qubits } of bodyOf(...gate)) pending.push([name, qubits.length - 1]);
  }
  const rank = ([name, controls]: readonly [BaseName, number]): number => {
    const place = ['p', 'x', 'u'].indexOf(name);
    return 4 * (name === 'swap' ? controls + 1 : controls) + (place < 0 ? 3 : place);
  };
  return [...needed.values()].sort((a, b) => rank(a) - rank(b)).map((gate) => definitionOf(...gate));
}

/** If `text` is one of our own definitions, the single operation that it was written for. */
export function writtenGate(spelling: string, text: string): BuiltIn | undefined {
  const [, digits, base] = /^c([1-9]\d{0,4})_(\w+)$/.exec(spelling) ?? [];
  const [name, controls] = [BASE_NAMES.find((known) => known === base), Number(digits)];
  if (!name || libraryName(name, controls) || text.length < controls) return undefined;
  const bare = (source: string): string => source.replace(/\/\/.*|\s/g, '');
  return bare(text) === bare(definitionOf(name, controls)) ? controlledGate(name, controls) : undefined;
}
