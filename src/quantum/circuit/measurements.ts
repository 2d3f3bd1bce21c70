// Which measurements a simulator must carry out, which it can sample at the end, and which qubits it must hold.
import { qubitsOf } from './check.js';
import { type Circuit, type Condition, type Measure, type Operation, sizeOf } from './circuit.js';

/** The classical bits that a condition tests, with their values. Nothing if it can never hold. */
export function bitsTested({ bits }: Circuit, condition: Condition): Record<number, number> | undefined {
  const tested: Record<number, number> = {};
  for (let part: Condition | undefined = condition; part; part = part.and) {
    const { register, value, mask = -1n } = part;
    const place = bits.findIndex(({ name }) => name === register);
    const [first, { size }] = [sizeOf(bits.slice(0, place)), bits[place]];
    if (BigInt.asUintN(size, value & mask) !== value) return undefined;
    for (let bit = 0; bit < size; bit++)
      if ((mask >> BigInt(bit)) & 1n) tested[first + bit] = Number((value >> BigInt(bit)) & 1n);
  }
  return tested;
}

/** A circuit as a simulator runs it. */
export interface Divided {
  /** Without the final measurements, and without what can have no effect. */
  readonly body: readonly Operation[];
  /** Measurements on which nothing depends. A circuit that has none at all measures each qubit into its own bit. */
  readonly finals: readonly Measure[];
  readonly bits: number;
  /** For each qubit of `body` and `finals`, its number in the circuit. */
  readonly active: readonly number[];
}

/** Parts a circuit's final measurements from the rest. */
export function divide(circuit: Circuit): Divided {
  const started = new Set<number>();
  const operations = circuit.operations.filter((operation) => {
    if (operation.condition && !bitsTested(circuit, operation.condition)) return false;
    if (operation.kind === 'reset') return started.has(operation.target);
    if (operation.kind !== 'barrier') for (const qubit of qubitsOf(operation)) started.add(qubit);
    return true;
  });

  const [body, finals]: [Operation[], Measure[]] = [[], []];
  const [usedLater, neededLater, settled] = [new Set<number>(), new Set<number>(), new Set<number>()];
  for (const operation of operations.toReversed()) {
    const { kind, condition } = operation;
    if (kind === 'measure' && !condition && !usedLater.has(operation.target) && !neededLater.has(operation.bit)) {
      // A later measurement can hide this one's result.
      if (!settled.has(operation.bit)) finals.push(operation);
      settled.add(operation.bit);
      continue;
    }
    body.push(operation);
    if (kind === 'measure') neededLater.add(operation.bit);
    if (kind !== 'barrier') for (const qubit of qubitsOf(operation)) usedLater.add(qubit);
    if (condition) for (const bit of Object.keys(bitsTested(circuit, condition) ?? {})) neededLater.add(Number(bit));
  }
  body.reverse();
  const active = Array.from({ length: sizeOf(circuit.qubits) }, (_, qubit) => qubit);
  if (circuit.operations.some(({ kind }) => kind === 'measure'))
    return { body, finals, bits: sizeOf(circuit.bits), active };
  return {
    body,
    finals: active.map((target) => ({ kind: 'measure', target, bit: target })),
    bits: active.length,
    active,
  };
}

/** Whether an operation's effect depends on chance. */
export const collapses = ({ kind }: Operation): boolean => kind === 'measure' || kind === 'reset';

const isIdentity = (operation: Operation): boolean => operation.kind === 'gate' && operation.name === 'id';

/** The qubits that a gate touches, and those whose measured 0 may replace a 1. There is always one. */
function qubitsInUse({ body, finals }: Divided): Set<number> {
  const gates = body.filter((each) => (each.kind === 'gate' || each.kind === 'swap') && !isIdentity(each));
  const used = new Set(gates.flatMap(qubitsOf));
  const measures = [...body.filter((each) => each.kind === 'measure'), ...finals];
  const written = new Set(measures.filter(({ target }) => used.has(target)).map(({ bit }) => bit));
  for (const { target, bit } of measures) if (written.has(bit)) used.add(target);
  return used.size > 0 ? used : used.add(0);
}

/** Leaves out the qubits that stay 0 throughout, and numbers the others in order. */
export function withoutIdleQubits(divided: Divided): Divided {
  const kept = [...qubitsInUse(divided)].sort((a, b) => a - b);
  if (kept.length === divided.active.length) return divided;
  const places = new Map(kept.map((qubit, place) => [qubit, place]));
  const moved = (qubits: readonly number[]): number[] => qubits.flatMap((qubit) => places.get(qubit) ?? []);
  const renumbered = <Kind extends Operation>(operation: Kind): Kind[] => {
    const [before, after] = [qubitsOf(operation), moved(qubitsOf(operation))];
    if (operation.kind === 'barrier') return after.length > 0 ? [{ ...operation, targets: after }] : [];
    if (after.length < before.length) return [];
    const targets = operation.kind === 'swap' ? { targets: after.splice(-2) } : { target: after.pop() };
    return [{ ...operation, ...targets, ...(after.length > 0 && { controls: after }) }];
  };
  return {
    body: divided.body.flatMap(renumbered),
    finals: divided.finals.flatMap(renumbered),
    bits: divided.bits,
    active: kept.map((qubit) => divided.active[qubit]),
  };
}
