import { checkNoSurplus, checkOptions, here, THROUGH_HELPERS } from '../../support/index.js';
import type { Node } from '../graph/node.js';
import { convert, NARROWING_RULES, type Narrowing } from '../language/conversion.js';
import { type Expression, Signal } from '../language/signal.js';
import type { Type } from '../language/types.js';
import type { Assignments, Target } from './assignments.js';

/** A signal that is given its value later: a wire, a register, or a port that this side drives. */
export class Wire<T extends Type = Type> extends Signal<T> {
  /** @internal */
  readonly target: Target;
  private readonly assignments: Assignments;

  /** @internal */
  constructor(node: Node, type: T, assignments: Assignments) {
    super({ node, type });
    this.assignments = assignments;
    this.target = { node, home: assignments.current };
  }

  /**
   * Drives the wire, in the cycles in which the enclosing `when`s hold. If it is set several times, the last wins.
   * @param value - The value, which is converted to the wire's type.
   * @param options - How to round and what to do on overflow, as for `to`.
   */
  override set(value: Expression<T>, options: Narrowing = {}, ...surplus: []): void {
    checkNoSurplus('`set`', surplus, 'set(value, { round, overflow })');
    checkOptions('`set`', options, NARROWING_RULES);
    const { node } = convert(value, this.type, options, `\`${this.node.name}\``);
    this.assignments.assign(this.target, node, here(THROUGH_HELPERS));
  }
}
