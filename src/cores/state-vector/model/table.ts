// The engine's states, what an instruction may ask of them, and where they lie.
import { type EngineError, VERSION } from '../encoding.js';
import type { Engine } from '../parameters.js';
import type { Amplitudes } from './amplitudes.js';
import type { Decoded } from './instructions.js';
import type { Order } from './order.js';

export interface State {
  readonly qubits: number;
  /** In words. */
  address: number;
  order: Order;
  /** Absent if only cycles are wanted, and no measurement makes them depend on amplitudes. */
  readonly values?: Amplitudes;
}

export type States = ReadonlyMap<number, State>;

export const wordsInState = ({ lanes }: Engine, qubits: number): number => Math.ceil(2 ** qubits / lanes);

/** The first thing that is wrong with an instruction. */
export function errorIn(
  engine: Engine,
  states: States,
  { name, state, qubit, other, operands }: Decoded,
): EngineError | undefined {
  const unless = (holds: boolean, error: EngineError): EngineError | undefined => (holds ? undefined : error);
  const sized = (qubits: number): EngineError | undefined =>
    unless(qubits > 0 && qubits <= engine.maxQubits, 'bad-size');
  if (!name) return 'bad-opcode';
  if (name === 'seed') return undefined;
  if (name === 'clear') return unless(other === VERSION, 'bad-version');
  if (name === 'if' || name === 'report') return unless(other < engine.classicalBits / 8, 'bad-bit');
  if (name === 'create' || name === 'set') return unless(state < engine.maxStates, 'table-full') ?? sized(qubit);
  const qubits = states.get(state)?.qubits;
  if (qubits === undefined) return 'no-state';
  if (name === 'free' || name === 'readout') return undefined;
  if (name === 'tensor') {
    const held = states.get(other);
    return held && other !== state ? sized(qubits + held.qubits) : 'no-state';
  }
  if (name === 'measure' || name === 'remove')
    return unless(qubit < qubits, 'bad-qubit') ?? unless(other < engine.classicalBits, 'bad-bit');
  const controls = operands[operands.length - 1];
  const isFree = (target: number): boolean => target < qubits && ((controls >>> target) & 1) === 0;
  return unless(
    controls < 2 ** qubits && isFree(qubit) && (name === 'gate' || (isFree(other) && other !== qubit)),
    'bad-qubit',
  );
}

/** The first free block that is aligned to its size, counting from the start of `half`; and the slots looked at. */
export function firstFit(
  engine: Engine,
  states: States,
  qubits: number,
  half: number,
): { address?: number; visits: number } {
  const { maxStates, granule, addressBits } = engine;
  const words = 2 ** addressBits;
  const blockOf = (size: number): number => Math.min(words / 2, Math.max(granule, wordsInState(engine, size)));
  const turned = (address: number): number => (address + (half * words) / 2) % words;
  let [candidate, visits] = [0, 0];
  for (let passed = 0; passed < maxStates; passed++) {
    const other = states.get(visits++ % maxStates);
    if (!other) continue;
    const size = Math.max(blockOf(qubits), blockOf(other.qubits));
    const block = Math.floor(candidate / size);
    if (block === Math.floor(turned(other.address) / size)) [candidate, passed] = [(block + 1) * size, 0];
  }
  const fits = candidate < words && wordsInState(engine, qubits) <= words / 2;
  return { address: fits ? turned(candidate) : undefined, visits };
}
