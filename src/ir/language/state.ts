import {
  checkType,
  convert,
  type Expression,
  encode,
  NARROWING_RULES,
  type Narrowing,
  type Plain,
  type Range,
  rangeOfType,
  Signal,
  type Type,
} from '../../hdl/index.js';
import {
  ANYTHING,
  BOOLEAN,
  checkNoSurplus,
  checkOptions,
  designError,
  here,
  OURS,
  type Rules,
  THROUGH_HELPERS,
} from '../../support/index.js';
import type { Recurrence } from '../graph/dataflow.js';
import { checkSteps } from './offsets.js';
import type { Trace } from './trace.js';

/** How a state or a table starts. */
export interface StateOptions<T extends Type = Type> {
  /** Its value before a frame's first item: all bits 0 by default. */
  readonly initial?: Plain<T>;
  /** Carries it from each frame into the next, so that only reset restores `initial`. */
  readonly keep?: boolean;
  /** @internal Narrower than its type's. The caller vouches that every value is within it. */
  readonly range?: Range;
}

const RULES: Rules<StateOptions> = { initial: ANYTHING, keep: BOOLEAN, range: OURS };

/** A state or a table that a body has declared. Those of the compiler's own making have no type. */
type Declared = Recurrence & { readonly initial: bigint; readonly type: Type };

/** @internal The type that a state or a table was declared with. */
export function declaredTypeOf(storage: Recurrence): Type | undefined {
  return (storage as Partial<Declared>).type;
}

/** @internal What states and tables have in common, checked. */
export function declaration<T extends Type>(
  trace: Trace,
  what: string,
  name: string,
  type: T,
  options: StateOptions<T>,
): Declared {
  if (typeof name !== 'string' || name === '')
    throw designError('bad-name', `A ${what} needs a name first, as in \`frame.${what}('total', uint(16))\`.`);
  checkType(`The type of \`${name}\``, type);
  checkOptions(`\`${what}\``, options, RULES as Rules<StateOptions<T>>);
  const { initial, keep = false, range = rangeOfType(type) } = options;
  const bits = initial === undefined ? 0n : encode(type, initial);
  return { name, type, range, initial: bits, keep, site: trace.site ?? here(THROUGH_HELPERS) };
}

/** @internal For a state, a table or a stored frame that is given where a signal is wanted. */
export function notAValue(what: string, remedy: string): Error {
  return designError('bad-operand', `${what} is not a signal itself. Use ${remedy}.`);
}

/** A value that depends on its own earlier values. `frame.state` makes one. */
export class State<T extends Type = Type> {
  private readonly state: Recurrence;
  private previous: Signal<T> | undefined;

  /** @internal */
  constructor(
    private readonly trace: Trace,
    name: string,
    readonly type: T,
    options: StateOptions<T>,
  ) {
    this.state = trace.declare(declaration(trace, 'state', name, type, options));
  }

  /** @internal What an operator asks of a signal. */
  get node(): never {
    const { name } = this.state;
    throw notAValue(`The state \`${name}\``, `\`${name}.last\`, or what \`${name}.set\` returns`);
  }

  /** @internal For the error if it is used as a value. */
  get advice(): string {
    const { name } = this.state;
    return `\`${name}\` is a state, not a value: read \`${name}.last\`, or use what \`${name}.set\` returns.`;
  }

  /** Its value at the item before, across the ends of rows. At a frame's first item it is `initial`. */
  get last(): Signal<T> {
    this.previous ??= this.past(undefined);
    return this.previous;
  }

  /**
   * Its value at an item that is earlier in raster order, or `initial` beyond the frame.
   * @param offsets - One for each dimension of its grid, slowest first.
   */
  at(...offsets: readonly number[]): Signal<T> {
    const { name } = this.state;
    const offset = checkSteps(name, offsets);
    if (!((offset.find((step) => step !== 0) ?? 0) < 0)) {
      throw designError(
        'future-state',
        `\`${name}.at(${offset.join(', ')})\` is not an earlier item, so it would depend on itself. Its first offset ` +
          `that is not 0 must be negative. For this item or a later one, use what \`${name}.set\` returns.`,
      );
    }
    return this.past(offset);
  }

  /**
   * Gives it its value at this item, once, and returns that value in the state's type.
   * @param value - What it becomes.
   * @param narrowing - How to round and overflow, if the type cannot hold every such value.
   */
  set(value: Expression<T>, narrowing: Narrowing = {}, ...surplus: []): Signal<T> {
    checkNoSurplus('`set`', surplus, 'state.set(value, { round, overflow })');
    checkOptions('`set`', narrowing, NARROWING_RULES);
    const { trace, state, type } = this;
    trace.checkOpen(state);
    if (trace.states.get(state)) {
      throw designError(
        'set-twice',
        `\`${state.name}\` is set already. Set it once, and choose its value with \`mux\`.`,
      );
    }
    const converted = convert(value, type, narrowing, `\`${state.name}\``);
    trace.states.set(state, converted.node);
    state.site = trace.site ?? here(THROUGH_HELPERS);
    state.grid ??= trace.gridOf([converted.node]);
    return new Signal(converted);
  }

  private past(offset: readonly number[] | undefined): Signal<T> {
    const { trace, state, type } = this;
    return new Signal({ node: trace.source({ kind: 'past', state, offset }, state.range, state.name), type });
  }
}
