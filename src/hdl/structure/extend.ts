// Adds logic to a finished, flat netlist.
import { type Node, sourceNode } from '../graph/node.js';
import { bitsToIndex, unsignedRange } from '../graph/range.js';
import { sliceOf } from '../language/conversion.js';
import { type Operand, Signal } from '../language/signal.js';
import { rangeOfType, type Type, uint } from '../language/types.js';
import { indexOf } from '../language/value.js';
import type { Memory, Netlist, Parts, Port, ReadPort } from '../netlist/netlist.js';
import { TRUE } from './assignments.js';
import { Builder } from './builder.js';
import { Contents } from './contents.js';

/** The added logic may use any node of the netlist as a signal. */
export class Extension {
  readonly m: Builder;
  private readonly contents = new Contents();
  private readonly ports: Port<Node>[];
  private readonly reads = new Map<string, ReadPort<Node>[]>();

  constructor(private readonly base: Netlist) {
    this.m = new Builder(this.contents);
    this.ports = [...base.ports];
    for (const node of base.nodes) if (node.op === 'source') this.contents.own(node);
  }

  /** Gives the netlist a further input, after its own ports. */
  input<T extends Type>(name: string, type: T): Signal<T> {
    const node = this.contents.own(sourceNode(rangeOfType(type), name));
    this.ports.push({ name, direction: 'input', type, node });
    return new Signal({ node, type });
  }

  output(name: string, { node, type }: Signal): void {
    this.ports.push({ name, direction: 'output', type, node });
  }

  /** What a memory holds now at an address, which wraps to the memory's address bits. */
  word({ name, width, depth }: Memory, address: Operand): Signal {
    const index = sliceOf(indexOf(address, `An address of \`${name}\``), 0, unsignedRange(bitsToIndex(depth)));
    const data = this.contents.own(sourceNode(unsignedRange(width), undefined, undefined, [index]));
    this.reads.set(name, [...(this.reads.get(name) ?? []), { data, address: index, domain: undefined, enable: TRUE }]);
    return new Signal({ node: data, type: uint(width) });
  }

  /** The netlist with all that was added. `changes` replace parts of the original. */
  finish(changes: Partial<Parts<Node>> = {}): Netlist {
    const { contents } = this;
    const {
      name,
      description,
      ports,
      registers,
      memories,
      instances,
      assertions,
      covers = [],
    } = { ...this.base, ports: this.ports, ...changes };
    for (const register of registers) contents.registers.push(register);
    for (const memory of memories) {
      const reads = [...memory.reads, ...(this.reads.get(memory.name) ?? [])];
      contents.memories.push({ finish: () => ({ ...memory, reads }) });
    }
    contents.instances.unshift(...instances);
    contents.assertions.unshift(...assertions);
    contents.covers.unshift(...covers);
    return contents.finish({ name, description, ports });
  }
}
