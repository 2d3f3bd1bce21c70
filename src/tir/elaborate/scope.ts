import type { Range, Signal } from '../../hdl/index.js';
import type { State, Stored, Table } from '../../ir/index.js';
import type { Token } from '../parse/lexer.js';
import type { Source } from '../source.js';
import { keyOf, type Routine, shown, suggestName } from './program.js';

/** A value, and the lane whose own ports it comes from, if it does. */
export interface Binding {
  readonly value: Signal;
  readonly lane?: number;
}

/** What a declaration names. Only its own function can use it. */
export type Storage = { readonly name: Token } & (
  | { readonly kind: 'state'; readonly state: State; readonly range: Range | undefined; isSet: boolean }
  | { readonly kind: 'table'; readonly table: Table }
  | { readonly kind: 'stored'; readonly stored: Stored }
);

const NOT_A_VALUE: Readonly<Record<Storage['kind'], string>> = {
  state: 'a state. Read it with `last` or `offset`',
  table: 'a table. Read it with `load` or `contents`',
  stored: 'a stored frame. Read it with `load`',
};

const AMBIGUOUS = 'ambiguous';

/** The names of one call of a function: its own, and those that its callees assigned. */
export class Scope {
  readonly storages = new Map<string, Storage>();
  private readonly bindings = new Map<string, Binding | typeof AMBIGUOUS>();
  private readonly given = new Set<string>();

  constructor(
    private readonly source: Source,
    readonly routine: Routine,
    /** Whether some caller looks for a name in here. */
    private readonly wantedOutside: (key: string) => boolean,
  ) {}

  /** Whether this function, or one above it, looks for a name among its callees. */
  readonly wants = (key: string): boolean =>
    this.routine.fromCallees.has(key) || (!this.routine.own.has(key) && this.wantedOutside(key));

  give(parameter: Token, binding: Binding): void {
    this.given.add(keyOf(parameter));
    this.set(parameter, binding);
  }

  set(name: Token, binding: Binding): void {
    this.bindings.set(keyOf(name), binding);
  }

  adopt(key: string, binding: Binding): void {
    this.bindings.set(key, this.bindings.has(key) ? AMBIGUOUS : binding);
  }

  find(name: Token): Binding | undefined {
    const storage = this.storages.get(keyOf(name));
    if (storage) throw this.source.error('type-mismatch', `${shown(name)} is ${NOT_A_VALUE[storage.kind]}.`, name);
    const binding = this.bindings.get(keyOf(name));
    if (binding !== AMBIGUOUS) return binding;
    throw this.source.error(
      'ambiguous',
      `Several calls give a ${shown(name)}. Make it a parameter, and pass each call its own name.`,
      name,
    );
  }

  /** Like `find`, for an operand: refuses use before assignment, and a dependence inside `par`. */
  read(name: Token): Binding | undefined {
    const { routine, source } = this;
    const binding = this.find(name);
    if (!binding && routine.own.has(keyOf(name)))
      throw source.error('undefined', `${shown(name)} is used before it is assigned.`, name);
    if (!binding || routine.kind !== 'par' || this.given.has(keyOf(name))) return binding;
    const message = `${shown(name)} is computed in this same \`par\` function, whose parts cannot depend on each other. Make it \`pipe\`.`;
    throw source.error('dependence-in-par', message, name);
  }

  missing(name: Token): Error {
    return this.source.error(
      'undefined',
      `${shown(name)} is not defined here. ${suggestName(keyOf(name), this.bindings.keys())}`.trim(),
      name,
    );
  }

  /** At the end of its function. */
  checkStatesSet(): void {
    const { name } = [...this.storages.values()].find((each) => each.kind === 'state' && !each.isSet) ?? {};
    if (name)
      throw this.source.error(
        'state-never-set',
        `The state ${shown(name)} is never set. Give it a value with \`store\`.`,
        name,
      );
  }

  /** The names assigned here that a caller uses after the call. */
  visibleToCallers(): [string, Binding][] {
    return [...this.bindings].flatMap(([key, binding]): [string, Binding][] =>
      binding !== AMBIGUOUS && !this.given.has(key) && this.wantedOutside(key) ? [[key, binding]] : [],
    );
  }
}
