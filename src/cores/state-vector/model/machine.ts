// The golden model: what a program makes the engine reply, bit for bit.
import type { PortData } from '../../../hdl/index.js';
import { type EngineError, errorOf, packWord, REPLY, type ReplyKind, replyOf } from '../encoding.js';
import type { Engine } from '../parameters.js';
import { Amplitudes } from './amplitudes.js';
import { Arithmetic } from './arithmetic.js';
import { type Decoded, instructionsIn, labelsOf } from './instructions.js';
import { type Chunk, inOrder, merged, paired, relabel, sorted, without } from './order.js';
import { xoshiro } from './random.js';
import { errorIn, firstFit, type State } from './table.js';

/** What takes time. */
export type Work =
  | { readonly kind: 'instruction' | 'discard'; readonly words: number }
  | { readonly kind: 'reply' }
  | { readonly kind: 'search'; readonly visits: number; readonly sameHalf: boolean }
  | { readonly kind: 'create' | 'load' | 'readout' | 'update' | 'array'; readonly qubits: number }
  /** `fruitless` counts the words after the last that has an element to keep. */
  | { readonly kind: 'remove'; readonly qubits: number; readonly fruitless: number }
  | { readonly kind: 'weigh'; readonly qubits: number; readonly shift: number }
  | { readonly kind: 'tensor'; readonly qubits: number; readonly held: number }
  | { readonly kind: 'paired'; readonly qubits: number; readonly steps: number }
  | { readonly kind: 'sort'; readonly qubits: number; readonly chunks: readonly Chunk[] };

export interface Observer {
  spend?(work: Work): void;
  /** Without this, and without measurements, no amplitude is computed. */
  reply?(word: number): void;
}

class Machine {
  private readonly states = new Map<number, State>();
  private readonly math: Arithmetic;
  private readonly bits: Uint8Array;
  private random = xoshiro();
  private vetoed = false;
  private count = 0;

  constructor(
    private readonly engine: Engine,
    private readonly observer: Observer,
    private readonly computes: boolean,
  ) {
    this.math = new Arithmetic(engine);
    this.bits = new Uint8Array(engine.classicalBits / 8);
  }

  step(instruction: Decoded): void {
    const { name, state, qubit, other, operands } = instruction;
    this.spend({ kind: 'instruction', words: name === 'set' ? 0 : operands.length });
    const skipped = this.vetoed && name !== 'if';
    const error = skipped ? undefined : (errorIn(this.engine, this.states, instruction) ?? this.execute(instruction));
    if (error) this.reply('error', errorOf(error), this.count % 2 ** REPLY.index);
    if (name === 'set' && (skipped || error)) this.spend({ kind: 'discard', words: operands.length });
    this.vetoed = name === 'if' && (this.vetoed || error !== undefined || (this.bits[other] & state) !== qubit);
    this.count++;
  }

  private execute(instruction: Decoded): EngineError | undefined {
    const { name, state: slot, qubit, other, operands } = instruction;
    const { states } = this;
    const [source, held] = [states.get(slot), states.get(other)] as [State, State];
    if (name === 'clear') {
      states.clear();
      this.bits.fill(0);
    } else if (name === 'seed') this.random = xoshiro(operands);
    else if (name === 'free') states.delete(slot);
    else if (name === 'report') this.reply('bits', this.bits[other], other);
    else if (name === 'readout') this.readout(slot, source);
    else if (name === 'remove' && source.qubits === 1) this.measure(instruction, source, 0);
    else if (name !== 'if') {
      const makes = name === 'create' || name === 'set';
      const qubits = makes ? qubit : source.qubits + (name === 'tensor' ? held.qubits : name === 'remove' ? -1 : 0);
      const address = this.allocate(qubits, makes ? undefined : source);
      if (address === undefined) return 'out-of-memory';
      if (makes) this.make(instruction, address);
      else if (name === 'tensor') this.tensor(instruction, source, held, address);
      else if (name === 'gate') this.gate(instruction, source, address);
      else if (name === 'swap') this.swap(instruction, source, address);
      else this.measure(instruction, source, address);
    }
    return undefined;
  }

  private allocate(qubits: number, source?: State): number | undefined {
    const halfOf = (address: number): number => address >>> (this.engine.addressBits - 1);
    const half = source ? 1 - halfOf(source.address) : 0;
    const { address, visits } = firstFit(this.engine, this.states, qubits, half);
    this.spend({ kind: 'search', visits, sameHalf: source !== undefined && halfOf(address ?? 0) !== half });
    return address;
  }

  private make(instruction: Decoded, address: number): void {
    const { name, state, qubit: qubits, operands } = instruction;
    const { math } = this;
    const order = name === 'set' ? labelsOf(instruction) : inOrder(2 ** qubits);
    const values = this.computes ? new Amplitudes(math, order.length) : undefined;
    if (values && name === 'create') values.re[0] = math.amplitudeOne;
    for (let index = 0; values && index < operands.length / 3; index++) {
      values.re[order[index]] = math.amplitudeOf(operands[3 * index + 1]);
      values.im[order[index]] = math.amplitudeOf(operands[3 * index + 2]);
    }
    this.states.set(state, { qubits, address, order, values });
    this.spend({ kind: name === 'set' ? 'load' : 'create', qubits });
  }

  private readout(slot: number, { qubits, order, values }: State): void {
    const { observer, math } = this;
    this.reply('state', qubits, slot);
    this.spend({ kind: 'readout', qubits });
    if (!values || !observer.reply) return;
    for (const label of order) {
      observer.reply(label);
      observer.reply(math.wordOf(values.re[label]));
      observer.reply(math.wordOf(values.im[label]));
    }
  }

  private gate({ qubit: target, operands }: Decoded, state: State, address: number): void {
    const matrix = Array.from(operands.subarray(0, 8), (word) => this.math.coefficientOf(word));
    const has = (...entries: number[]): boolean => entries.some((entry) => matrix[2 * entry] || matrix[2 * entry + 1]);
    state.values?.gate(matrix, target, operands[8]);
    state.address = has(1, 2) && has(0, 3) ? this.dense(state, target, address) : address;
    if (has(1, 2) && has(0, 3)) return;
    if (has(1, 2)) relabel(state.order, 1 << target, operands[8]);
    this.spend({ kind: 'update', qubits: state.qubits });
  }

  /** Gives the result's address, since each pass of the sort has an allocation of its own. */
  private dense(state: State, target: number, first: number): number {
    const { engine } = this;
    const { qubits } = state;
    if (engine.dense === 'array') {
      state.order = inOrder(2 ** qubits);
      this.spend({ kind: 'array', qubits });
      return first;
    }
    let address = first;
    for (let lowest = engine.pairBits; engine.digitBits > 0 && lowest < qubits - 1; lowest += engine.digitBits) {
      const { order, chunks } = sorted(engine, state.order, target, lowest);
      Object.assign(state, { order, address });
      this.spend({ kind: 'sort', qubits, chunks });
      // The room that the state has just left is always there.
      address = this.allocate(qubits, state) as number;
    }
    const { order, steps } = paired(engine, state.order, target);
    state.order = order;
    this.spend({ kind: 'paired', qubits, steps });
    return address;
  }

  private swap({ qubit, other, operands: [controls] }: Decoded, state: State, address: number): void {
    state.values?.swap(qubit, other, controls);
    relabel(state.order, (1 << qubit) | (1 << other), controls);
    state.address = address;
    this.spend({ kind: 'update', qubits: state.qubits });
  }

  private tensor({ state, other }: Decoded, { qubits, order, values }: State, held: State, address: number): void {
    const product = held.values && values?.tensor(held.values);
    this.states.set(state, {
      qubits: qubits + held.qubits,
      address,
      order: merged(order, held.order),
      values: product,
    });
    this.states.delete(other);
    this.spend({ kind: 'tensor', qubits, held: held.qubits });
  }

  private measure(
    { name, state, qubit, other: bit }: Decoded,
    { qubits, order, ...rest }: State,
    address: number,
  ): void {
    const [values, removes] = [rest.values as Amplitudes, name === 'remove'];
    const decision = values.decide(qubit, this.random());
    this.bits[bit >> 3] = (this.bits[bit >> 3] & ~(1 << (bit & 7))) | (decision.outcome << (bit & 7));
    this.spend({ kind: 'weigh', qubits, shift: decision.shift });
    this.states.delete(state);
    if (removes && qubits === 1) return;
    this.states.set(state, {
      qubits: qubits - Number(removes),
      address,
      order: removes ? without(order, qubit, decision.outcome) : order,
      values: values.collapse(qubit, decision, removes),
    });
    const dropped = order.length - 1 - order.findLastIndex((label) => ((label >> qubit) & 1) === decision.outcome);
    this.spend(
      removes ? { kind: 'remove', qubits, fruitless: dropped >> this.engine.laneBits } : { kind: 'update', qubits },
    );
  }

  private reply(kind: ReplyKind, value: number, index: number): void {
    this.observer.reply?.(packWord(REPLY, { kind: replyOf(kind), value, index }));
    this.spend({ kind: 'reply' });
  }

  private spend(work: Work): void {
    this.observer.spend?.(work);
  }
}

function measures(words: PortData): boolean {
  for (const { name } of instructionsIn(words)) if (name === 'measure' || name === 'remove') return true;
  return false;
}

/** Runs a program from reset. */
export function execute(engine: Engine, words: PortData, observer: Observer): void {
  const machine = new Machine(engine, observer, observer.reply !== undefined || measures(words));
  for (const instruction of instructionsIn(words)) machine.step(instruction);
}

export function repliesTo(engine: Engine, words: PortData): number[] {
  const replies: number[] = [];
  execute(engine, words, { reply: (word) => replies.push(word) });
  return replies;
}
