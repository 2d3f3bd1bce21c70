import { checkNoSurplus, designError } from '../../support/index.js';
import type { Node } from '../graph/node.js';
import type { Operand } from '../language/signal.js';
import { conditionOf } from '../language/value.js';
import { type Assignments, type Branches, both, negated, TRUE } from './assignments.js';

/** The rest of a `when`. The first branch whose condition holds is taken. */
export class Branching {
  private readonly branches: Branches;
  /** 1 when no branch so far is taken; gone after `otherwise`. */
  private reached: Node | undefined = TRUE;

  /** @internal */
  constructor(private readonly assignments: Assignments) {
    this.branches = assignments.chain();
  }

  /**
   * Adds a branch, which is taken if its condition holds and no earlier one does.
   * @param condition - A value that is 0 or 1.
   * @param body - Makes the branch's assignments. It runs once, now.
   */
  elseWhen(condition: Operand, body: () => void, ...surplus: []): this {
    checkNoSurplus('`elseWhen`', surplus, 'elseWhen(condition, body).otherwise(body)');
    const node = conditionOf(condition);
    this.reached = both(this.run(node, body), negated(node));
    return this;
  }

  /**
   * Adds the last branch, which is taken if no other is.
   * @param body - Makes the branch's assignments. It runs once, now.
   */
  otherwise(body: () => void, ...surplus: []): void {
    checkNoSurplus('`otherwise`', surplus, 'otherwise(body)');
    this.run(TRUE, body);
    this.reached = undefined;
  }

  private run(condition: Node, body: () => void): Node {
    const { reached } = this;
    if (!reached) throw designError('after-otherwise', 'No branch can follow `otherwise`.');
    if (typeof body !== 'function') {
      throw designError('bad-branch', 'A branch takes a function, as in `m.when(condition, () => wire.set(1))`.');
    }
    this.assignments.branch(this.branches, condition, reached, body);
    return reached;
  }
}
