// From words to gates, as the coarse passes of Yosys would do it.
import type { Fabric } from '../../devices/index.js';
import { commonShape, type Memory, type Netlist, type ReadPort, type Register } from '../../hdl/index.js';
import { Arithmetic } from './arithmetic.js';
import { lessThan } from './chains.js';
import { absorbRegisters } from './dsps.js';
import { type Control, connect, findShiftRegisters, flop, inferControls } from './flops.js';
import { type Bit, type Bits, countFanout, FLOP, Gates, INPUT, ZERO } from './gates.js';
import { MemoryBuilder } from './memories.js';
import { withBorrowedClock } from './memory-needs.js';
import { removeRedundant } from './redundancy.js';
import { findStateMachine, nextStates, type StateMachine } from './state-machines.js';
import { barrelShift, constantBits, equal, muxWords, resized } from './vectors.js';
import { Words } from './words.js';

/** A design as gates, ready for LUT mapping. */
export interface Lowered {
  readonly words: Words;
  readonly gates: Gates;
  readonly fanout: Int32Array;
  /** Flip-flops inside DSPs, block RAMs and shift registers. */
  readonly freeFlops: ReadonlySet<number>;
  /** One flip-flop for each LUT that serves as a shift register. */
  readonly shiftLuts: readonly number[];
  /** Flip-flops whose reset has a gate to make it wait for the enable. */
  readonly gatedResets: readonly number[];
  readonly memoryBits: number;
  /** The block RAMs that grow in step with the lanes. */
  readonly bramsToGrow: number;
}

/** The origin of the reset inputs. */
const NO_WORD = -1;

class Lowering {
  readonly gates: Gates;
  /** Flip-flops that were made before their operands. */
  readonly loopFlops: Bit[] = [];
  /** Bits whose flip-flop is a block RAM's own. */
  readonly insideRams: Bit[] = [];
  memoryBits = 0;
  bramsToGrow = 0;
  private readonly values: (Bits | undefined)[];
  private readonly visited: Uint8Array;
  private readonly arithmetic = new Arithmetic(this);
  private readonly resets: Bits;
  /** Multiplexers that choose among constants alone. */
  private readonly tables = new Set<number>();
  private readonly machines = new Map<number, StateMachine>();
  /** By the word of the memory's first read port. */
  private readonly memories = new Map<number, MemoryBuilder>();
  private readonly unfinished: [word: number, finish: () => void][] = [];

  constructor(
    readonly words: Words,
    readonly fabric: Fabric,
  ) {
    this.gates = new Gates(words.nets.reduce((total, { op, width }) => total + (op === 'slice' ? 0 : width), 0) * 1.5);
    this.values = new Array(words.nets.length);
    this.visited = new Uint8Array(words.nets.length);
    this.gates.origin = NO_WORD;
    this.resets = this.fresh(INPUT, words.domainCount);
  }

  run(): void {
    const { words, gates, unfinished } = this;
    for (const group of words.groups) {
      const [only] = group;
      if (group.length === 1 && !words.users[only].includes(only)) this.visit(only, false);
      else for (const word of group) this.visitInLoop(word);
    }
    // What a memory leaves for last may add to the list, and its write ports must see all its tiles.
    for (let next = unfinished.pop(); next; next = unfinished.pop()) {
      gates.origin = next[0];
      gates.setRole('memory');
      next[1]();
    }
    for (const { word, width } of words.roots) for (const bit of this.bits(word, width)) gates.outputs.push(bit);
  }

  bits(word: number, width: number, low = 0): Bits {
    const { words, values } = this;
    if (!values[word]) {
      // A sum that was left open, or a copy of one.
      const copies: number[] = [];
      let source = word;
      for (; !values[source] && words.copyOf(source) >= 0; source = words.copyOf(source)) copies.push(source);
      values[source] ??= this.arithmetic.close(source);
      for (const copy of copies.reverse()) values[copy] = this.bits(words.copyOf(copy), words.nets[copy].width);
    }
    return resized(values[word] ?? [], words.nets[word].signed, width, low);
  }

  private fresh(kind: number, count: number): Bit[] {
    const bits: Bit[] = [];
    while (bits.length < count) bits.push(this.gates.add(kind));
    if (kind === FLOP) for (const bit of bits) this.loopFlops.push(bit);
    return bits;
  }

  private visitInLoop(start: number): void {
    const pending = [start];
    while (pending.length > 0) {
      const word = pending[pending.length - 1];
      const waiting = this.words.operands(word).find((operand) => !this.visited[operand]);
      if (waiting !== undefined) pending.push(waiting);
      else if (!this.visited[pending.pop() ?? word]) this.visit(word, true);
    }
  }

  private visit(word: number, inLoop: boolean): void {
    const { words } = this;
    this.visited[word] = 1;
    this.gates.origin = word;
    const from = words.copyOf(word);
    if (from >= 0 && !this.values[from]) return;
    const driver = words.drivers[word];
    if (!driver) this.values[word] = this.operator(word);
    else if (driver.kind === 'wire') this.values[word] = this.bits(driver.from, words.nets[word].width);
    else if (driver.kind === 'read') this.values[word] = this.read(word, driver.memory, driver.port);
    else this.values[word] = this.register(word, driver.register, inLoop);
  }

  private operator(word: number): Bits | undefined {
    const { gates, words } = this;
    const { op, args, params, width, min } = words.nets[word];
    const { base } = words.owners[word];
    const arg = (index: number, size = width): Bits => this.bits(base + args[index].id, size);
    gates.setRole(width === 1 ? 'control' : 'word');
    switch (op) {
      case 'const':
        return constantBits(min, width);
      case 'source':
        return this.fresh(INPUT, width);
      case 'add':
      case 'sub':
      case 'mul':
        return this.arithmetic.lower(word);
      case 'and':
      case 'or':
      case 'xor': {
        const other = arg(1);
        return arg(0).map((bit, place) => gates[op](bit, other[place]));
      }
      case 'not':
        return arg(0).map((bit) => bit ^ 1);
      case 'shl':
      case 'shr': {
        const value = arg(0, op === 'shl' ? width : Math.max(width, args[0].width));
        const fill = op === 'shr' && args[0].signed ? value[value.length - 1] : ZERO;
        gates.setRole('shift');
        return barrelShift(gates, value, arg(1, args[1].width), op === 'shl' ? 1 : -1, fill).slice(0, width);
      }
      case 'eq':
      case 'ne':
      case 'lt': {
        const codes = this.machines.get(base + args[0].id)?.codes;
        if (codes)
          return [(this.values[base + args[0].id]?.[codes.indexOf(args[1].min)] ?? ZERO) ^ Number(op === 'ne')];
        const common = commonShape(args[0], args[1]);
        const [a, b] = [arg(0, common.width), arg(1, common.width)];
        gates.setRole('compare');
        if (op === 'eq' || op === 'ne') return [equal(gates, a, b) ^ Number(op === 'ne')];
        return [lessThan(gates, this.fabric, a, b, common.signed)];
      }
      case 'mux':
        if (args.slice(1).every((option) => option.op === 'const' || this.tables.has(base + option.id))) {
          this.tables.add(word);
          gates.setRole('table');
        }
        return muxWords(gates, arg(0, 1)[0], arg(1), arg(2));
      case 'slice':
        return this.bits(base + args[0].id, width, params[0]);
      case 'concat': {
        const bits: Bit[] = [];
        for (let field = 0; bits.length < width; field++) {
          for (const bit of arg(field, Math.min(width - bits.length, params[field] ?? width))) bits.push(bit);
        }
        return bits;
      }
    }
  }

  private register(word: number, register: Register, inLoop: boolean): Bits {
    const { gates, words } = this;
    const { node, next, enable, reset } = register;
    const domain = words.owners[word].domains.get(register.domain) ?? 0;
    const resetValue = constantBits(reset ?? 0n, node.width);
    const data = (): Bits => this.bits(words.beside(word, next), node.width);
    const control = (): Control => ({
      enable: this.bits(words.beside(word, enable), 1)[0],
      reset: reset === undefined ? ZERO : this.resets[domain],
      domain,
    });
    if (!inLoop) {
      const shared = control();
      return data().map((bit, place) => flop(gates, bit, shared, resetValue[place]));
    }
    const machine = findStateMachine(words, word, register);
    const flops = this.fresh(FLOP, machine?.codes.length ?? node.width);
    if (machine) this.machines.set(word, machine);
    const finish = (): void => {
      const shared = control();
      if (machine) this.connectStates(machine, flops, shared);
      else for (const [place, bit] of data().entries()) connect(gates, flops[place], bit, shared, resetValue[place]);
    };
    this.unfinished.push([word, finish]);
    return flops;
  }

  /** The recoded machine has its enable and reset in its logic. The first state is the one after reset. */
  private connectStates(machine: StateMachine, states: Bits, { enable, reset, domain }: Control): void {
    const { gates, words } = this;
    gates.setRole('control');
    const entered = nextStates(gates, words, machine, states, (choice) => this.bits(words.operands(choice)[0], 1)[0]);
    states.forEach((state, index) => {
      const held = gates.mux(enable, entered[index], state);
      const data = index === 0 ? gates.or(held, reset) : gates.and(held, reset ^ 1);
      connect(gates, state, data, { enable: 1, reset: ZERO, domain });
    });
  }

  private read(word: number, memory: Memory, port: ReadPort): Bits {
    const { words } = this;
    const { base, domains } = words.owners[word];
    const key = base + memory.reads[0].data.id;
    let builder = this.memories.get(key);
    if (!builder) {
      const live = memory.reads
        .filter(({ data }) => words.users[base + data.id])
        .map((read) => {
          const user = words.soleUser(base + read.data.id);
          const after = words.owners[user]?.base === base ? words.registerAt(user) : undefined;
          return withBorrowedClock(
            read,
            after?.reset === undefined ? after : undefined,
            words.registerAt(base + read.address.id),
          );
        });
      builder = new MemoryBuilder(
        {
          gates: this.gates,
          fabric: this.fabric,
          bits: (node, width) => this.bits(base + node.id, width),
          isKnown: (node) => this.visited[base + node.id] === 1,
          domain: (name) => domains.get(name) ?? 0,
          reset: (name) => this.resets[domains.get(name) ?? 0],
          flops: (count) => this.fresh(FLOP, count),
          later: (finish) => this.unfinished.push([word, finish]),
          markInsideRam: (bits) => this.insideRams.push(...bits),
        },
        memory,
        live,
      );
      this.memories.set(key, builder);
      this.memoryBits += memory.width * memory.depth;
      this.bramsToGrow += builder.bramsToGrow;
    }
    return builder.read(port);
  }
}

/** Every step before LUT mapping, in order. */
export function lower(netlist: Netlist, fabric: Fabric): Lowered {
  const words = new Words(netlist);
  const lowering = new Lowering(words, fabric);
  lowering.run();
  const { gates, loopFlops, memoryBits, bramsToGrow } = lowering;
  const gatedResets = inferControls(gates, fabric, countFanout(gates));
  removeRedundant(gates, loopFlops);
  let fanout = countFanout(gates);
  const freeFlops = fabric.dsp ? absorbRegisters(gates, fabric.dsp, fanout) : new Set<number>();
  if (freeFlops.size > 0) fanout = countFanout(gates);
  const insideRams = new Set(lowering.insideRams);
  for (let gate = 1; gate < gates.count && insideRams.size > 0; gate++) {
    if (gates.kind[gate] === FLOP && insideRams.has(gates.first[gate])) freeFlops.add(gate);
  }
  const shiftLuts = fabric.shiftRegisters ? findShiftRegisters(gates, fanout, freeFlops) : [];
  return { words, gates, fanout, freeFlops, shiftLuts, gatedResets, memoryBits, bramsToGrow };
}
