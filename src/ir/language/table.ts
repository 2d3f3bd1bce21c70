import {
  BIT,
  checkCount,
  conditionOf,
  constantNode,
  convert,
  type Expression,
  indexOf,
  NARROWING_RULES,
  type Narrowing,
  type Node,
  type Operand,
  rangeOfType,
  Signal,
  sourceNode,
  type Type,
} from '../../hdl/index.js';
import { ANYTHING, checkNoSurplus, checkOptions, checkSoleArgument, designError } from '../../support/index.js';
import type { TableDeclaration } from '../graph/dataflow.js';
import { gridOfShape } from '../graph/grid.js';
import { MOST_WORDS } from './outline.js';
import { declaration, notAValue, type StateOptions } from './state.js';
import type { Trace } from './trace.js';

/** How a table's word is written. */
export interface TableWriteOptions extends Narrowing {
  /** It is written only where this is 1. */
  readonly when?: Operand;
}

/** An array that items read and write. Each access sees every earlier one. `frame.table` makes one. */
export class Table<T extends Type = Type> {
  /** @internal For the error if it is used as a value. */
  readonly advice: string = 'A table is not a value: read a word with `get(index)`, or all of them with `contents`.';
  private readonly table: TableDeclaration;
  private readonly accesses: Node[] = [];
  private words: Signal<T> | undefined;

  /** @internal */
  constructor(
    private readonly trace: Trace,
    name: string,
    readonly type: T,
    readonly depth: number,
    options: StateOptions<T>,
  ) {
    const declared = declaration(trace, 'table', name, type, options);
    this.table = { ...declared, depth: checkCount(`The depth of \`${name}\``, depth, 1, MOST_WORDS) };
    trace.tables.set(this.table, this.accesses);
  }

  /** @internal What an operator asks of a signal. */
  get node(): never {
    throw notAValue(`The table \`${this.table.name}\``, '`.get(index)` or `.contents`');
  }

  /** Its words after a frame's last item, on the grid `[depth]`. */
  get contents(): Signal<T> {
    const { trace, table, type } = this;
    if (!trace.grid.shape) {
      throw designError(
        'no-shape',
        `\`${table.name}.contents\` comes at the end of a frame: give the kernel a \`shape\`.`,
      );
    }
    const grid = gridOfShape([table.depth], { kind: 'summary', source: trace.grid });
    this.words ??= new Signal({ node: trace.source({ kind: 'contents', table, grid }, table.range, table.name), type });
    return this.words;
  }

  /**
   * A word, as the accesses before this one have left it.
   * @param index - Which one. An index past the end gives the last.
   */
  get(index: Operand, ...surplus: []): Signal<T> {
    checkSoleArgument('`get`', surplus, 'table.get(index)');
    return new Signal({ node: this.access('read', index, []), type: this.type });
  }

  /**
   * Writes a word.
   * @param index - Which one. An index past the end writes nothing.
   * @param value - What it becomes.
   * @param options - A condition, and how to round and overflow if the type cannot hold every such value.
   */
  set(index: Operand, value: Expression<T>, options: TableWriteOptions = {}, ...surplus: []): void {
    checkNoSurplus('`set`', surplus, 'table.set(index, value, { when })');
    checkOptions('`set`', options, { ...NARROWING_RULES, when: ANYTHING });
    const { when = 1, ...narrowing } = options;
    const word = convert(value, this.type, narrowing, `a word of \`${this.table.name}\``).node;
    // On the grid of a `where`, which may not be known yet, that condition joins this one.
    this.access('write', index, [word, sourceNode(BIT, undefined, undefined, [conditionOf(when)])]);
  }

  private access(kind: 'read' | 'write', index: Operand, rest: readonly Node[]): Node {
    const { trace, table, accesses } = this;
    trace.checkOpen(table);
    const operands = [indexOf(index, `An index of \`${table.name}\``), ...rest];
    table.grid ??= trace.gridOf(operands, `This access to \`${table.name}\` has`);
    const before = accesses.at(-1) ?? constantNode(0n);
    const node = trace.source({ kind, table }, kind === 'read' ? table.range : BIT, table.name, [before, ...operands]);
    accesses.push(node);
    return node;
  }
}

/** One of the outline's `tables`, which the host loads. */
export class HostTable<T extends Type = Type> {
  /** @internal For the error if it is used as a value. */
  readonly advice: string = 'A table is not a value: read a word with `get(index)`.';

  /** @internal */
  constructor(
    private readonly trace: Trace,
    private readonly name: string,
    readonly type: T,
    readonly depth: number,
  ) {}

  /** @internal What an operator asks of a signal. */
  get node(): never {
    throw notAValue(`The table \`${this.name}\``, '`.get(index)`');
  }

  /** JavaScript has no type checker to say that there is no such method. */
  protected set(): never {
    throw designError(
      'not-assignable',
      `Only the host writes \`${this.name}\`. For words that items write, use \`frame.table\`.`,
    );
  }

  /**
   * A word.
   * @param index - Which one. An index past the end gives the last.
   */
  get(index: Operand, ...surplus: []): Signal<T> {
    checkSoleArgument('`get`', surplus, 'table.get(index)');
    const { trace, name, type } = this;
    const place = indexOf(index, `An index of \`${name}\``);
    return new Signal({ node: trace.source({ kind: 'lookup', name }, rangeOfType(type), name, [place]), type });
  }
}
