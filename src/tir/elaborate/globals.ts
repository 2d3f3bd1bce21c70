import { contains, type Node, rangeOfType, Signal, type Type, walk } from '../../hdl/index.js';
import type { Frame, HostTable } from '../../ir/index.js';
import type { Token } from '../parse/lexer.js';
import { wholeNumber } from '../parse/reader.js';
import { LIMITS, type Source } from '../source.js';
import type { Counter, FileSyntax, Offset, Operand } from '../syntax.js';
import { partsIn, spellType } from '../types.js';
import { requireVersion2 } from './metadata.js';
import { type Port, stepsAlong } from './ports.js';
import { shown, suggestName } from './program.js';
import type { Binding } from './scope.js';
import { coerce, constantOf } from './values.js';

/** Each part of a vector or a struct can become a node, however narrow it is. */
const LEAST_BITS_A_PART = 32;

export interface KernelView {
  readonly ports: readonly Port[];
  readonly shape: readonly number[] | undefined;
  readonly depths: ReadonlyMap<Counter, number>;
  readonly inputs: Readonly<Record<string, Signal | HostTable>>;
  readonly frame: Frame;
}

/** What a file's functions share: its ports, constants and tables, and the record of where each node was written. */
export class Globals {
  readonly ports: ReadonlyMap<string, Port>;
  private readonly constants: ReadonlyMap<string, readonly Signal[]>;
  private readonly placed: Set<Node>;
  private bitsHandled = 0;

  constructor(
    private readonly source: Source,
    private readonly file: FileSyntax,
    private readonly view: KernelView,
  ) {
    this.ports = new Map(view.ports.map((port) => [port.target.text, port]));
    this.placed = new Set(Object.values(view.inputs).flatMap((input) => (input instanceof Signal ? [input.node] : [])));
    this.constants = new Map(
      [...file.constants].map(([name, { type, values }]) => [
        name,
        values.map((value) => source.blame(value, () => constantOf(value, type))),
      ]),
    );
  }

  readonly isNew = (node: Node): boolean => node.op !== 'const' && !this.placed.has(node);

  /** Gives the nodes that a statement has made its line and, unless it is a mere number, its name. */
  place({ node }: Signal, at: Token, name?: string): void {
    if (this.isNew(node) && name !== undefined && !/^\d+$/.test(name)) node.name = name;
    const site = this.source.locate(at);
    walk(
      node,
      ({ args }) => args,
      (each) => !this.isNew(each),
      (each) => this.placed.add(Object.assign(each, { site })),
    );
  }

  /** Counts a value towards the limit on size. */
  charge(type: Type, at: Token): void {
    this.bitsHandled += Math.max(type.width, LEAST_BITS_A_PART * partsIn(type));
    if (this.bitsHandled <= LIMITS.bits) return;
    const message = `With all calls expanded, the operands and results have more than ${LIMITS.bits} bits.`;
    throw this.source.error('too-large', message, at);
  }

  read(name: Token, inMain: boolean): Binding {
    const { source, file } = this;
    const port = this.ports.get(name.text);
    if (port && (port.role === 'scalar' || (port.role === 'istream' && inMain)))
      return { value: this.view.inputs[port.name] as Signal, lane: port.lane };
    if (port && port.role !== 'table') {
      const problem =
        port.role === 'istream'
          ? 'can be read only in `@main`. Pass it as an argument'
          : 'is an output with no value here';
      throw source.error('misplaced', `${shown(name)} ${problem}.`, name);
    }
    const values = this.constants.get(name.text);
    if (values && file.constants.get(name.text)?.length === undefined) return { value: values[0] };
    if (values || port)
      throw source.error('type-mismatch', `${shown(name)} is a table: read it with \`lookup\`.`, name);
    const advice = suggestName(name.text, [...this.ports.keys(), ...this.constants.keys()]);
    throw source.error('undefined', `There is no port or constant ${shown(name)}. ${advice}`, name);
  }

  /** The port that an operand names, if it is a table. */
  hostTable({ value }: Operand): HostTable | undefined {
    const port = value.kind === 'global' ? this.ports.get(value.text) : undefined;
    return port?.role === 'table' ? (this.view.inputs[port.name] as HostTable) : undefined;
  }

  readonly table = ({ value, type }: Operand): readonly Signal[] => {
    const entries =
      value.kind === 'global' && this.file.constants.get(value.text)?.length && this.constants.get(value.text);
    if (entries) return type ? entries.map((entry) => coerce(entry, type)) : entries;
    throw this.source.error('undefined', 'Expected a table, such as `@t = constant [2 x ui8] [5, 7]`.', value);
  };

  offset({ port, steps, type }: Offset): Binding {
    const { source } = this;
    const { value, lane } = this.read(port, true);
    if (this.ports.get(port.text)?.role !== 'istream')
      throw source.error('type-mismatch', 'Only an `istream` port has offsets.', port);
    const numbers = steps.map((step) => wholeNumber(source, step, 'An offset'));
    const tap = source.blame(steps[0], () => value.at(...stepsAlong(this.view.shape, numbers)));
    if (!this.view.shape) requireVersion2(source, this.file, steps[0]);
    return { value: source.blame(port, () => coerce(tap, type)), lane };
  }

  counter(counter: Counter): Binding {
    const { target, type, first, last } = counter;
    const { frame, depths } = this.view;
    if (
      type.kind !== 'number' ||
      type.fractionBits > 0 ||
      !contains(rangeOfType(type), { min: BigInt(first), max: BigInt(last) })
    ) {
      throw this.source.error(
        'type-mismatch',
        `${shown(target)} counts from ${first} to ${last}, which ${spellType(type)} cannot do.`,
        target,
      );
    }
    const index = frame.index[frame.index.length - 1 - (depths.get(counter) ?? 0)];
    return { value: new Signal({ node: (first === 0 ? index : index.add(first)).node, type }) };
  }
}
