import { designError, locate, type Site } from '../../support/index.js';
import { apply, constantNode, isConstant, NONE, type Node } from '../graph/node.js';
import { BIT } from '../graph/range.js';

export const TRUE: Node = constantNode(1n);
export const FALSE: Node = constantNode(0n);

export function both(a: Node, b: Node): Node {
  return isConstant(a, 1n) ? b : apply('and', [a, b], NONE, BIT, b.site);
}

export function negated(bit: Node): Node {
  return apply('not', [bit], NONE, BIT, bit.site);
}

/** What a target gets, and when it gets anything. */
export interface Drive {
  readonly value: Node;
  readonly enable: Node;
}

/** A wire or register, and the block that declares it: only the conditions inside that block govern it. */
export interface Target {
  readonly node: Node;
  readonly home: Block;
}

/** The body of a module or of a branch. */
export interface Block {
  readonly parent: Block | undefined;
  /** 1 when every enclosing branch is taken. */
  readonly taken: Node;
  readonly statements: ({ readonly target: Target; readonly value: Node } | Branches)[];
  /** Where each target that this block sets was first set. */
  readonly set: Map<Target, Site>;
}

/** A `when` with its `elseWhen`s. An `otherwise` has the condition `TRUE`. */
export type Branches = { readonly condition: Node; readonly block: Block }[];

function openBlock(parent: Block | undefined, taken: Node): Block {
  return { parent, taken, statements: [], set: new Map() };
}

function pick(condition: Node, ifTrue: Node, ifFalse: Node): Node {
  return ifTrue === ifFalse ? ifTrue : apply('mux', [condition, ifTrue, ifFalse], NONE, undefined, condition.site);
}

function override(earlier: Drive | undefined, later: Drive): Drive {
  if (!earlier || isConstant(later.enable, 1n)) return later;
  return {
    value: pick(later.enable, later.value, earlier.value),
    enable: apply('or', [earlier.enable, later.enable], NONE, BIT, later.enable.site),
  };
}

function either(condition: Node, taken: Drive | undefined, rest: Drive | undefined): Drive | undefined {
  const value = taken && rest ? pick(condition, taken.value, rest.value) : (taken ?? rest)?.value;
  return value && { value, enable: pick(condition, taken?.enable ?? FALSE, rest?.enable ?? FALSE) };
}

function lateBranch(problem: string): Error {
  return designError(
    'late-branch',
    `This branch ${problem}. Chain it directly, as in \`m.when(condition, body).otherwise(body)\`.`,
  );
}

/** Records conditional assignments as a module's body runs, then turns them into multiplexers. The last one wins. */
export class Assignments {
  private readonly root = openBlock(undefined, TRUE);
  private readonly finished = new Map<Target, Drive>();
  private closed = false;
  current: Block = this.root;

  assign(target: Target, value: Node, site: Site): void {
    const name = `\`${target.node.name}\``;
    if (this.closed) {
      throw designError(
        'module-finished',
        `${name} belongs to a module that is finished. Connect to it through a port.`,
        site,
      );
    }
    const earlier = this.current.set.get(target);
    if (earlier) {
      throw designError(
        'driven-twice',
        `${name} is driven twice: this hides the assignment at ${locate(earlier) ?? 'an earlier line'}. Remove one, ` +
          'put a default before the `when` that overrides it, or `fork` a stream that has two consumers.',
        site,
      );
    }
    for (let block: Block | undefined = this.current; block !== target.home.parent; block = block.parent) {
      if (!block)
        throw designError('out-of-branch', `${name} is declared inside a branch, and can be set only there.`, site);
      if (!block.set.has(target)) block.set.set(target, site);
    }
    this.current.statements.push({ target, value });
  }

  /** 1 when every enclosing branch is taken, for a memory access or a check that is being declared now. */
  taken(): Node {
    if (!this.closed) return this.current.taken;
    throw designError(
      'module-finished',
      'This module is finished. Its body must declare everything before it returns.',
    );
  }

  /** Starts a chain of branches at this point of the current block. */
  chain(): Branches {
    const branches: Branches = [];
    this.current.statements.push(branches);
    return branches;
  }

  /** Runs `body` as the next branch of a chain. `reached` is 1 when no earlier branch is taken. */
  branch(branches: Branches, condition: Node, reached: Node, body: () => void): void {
    const outer = this.current;
    const place = outer.statements.lastIndexOf(branches);
    if (place < 0) throw lateBranch('is inside another branch than its `when`');
    const block = openBlock(outer, both(outer.taken, both(reached, condition)));
    branches.push({ condition, block });
    this.current = block;
    try {
      body();
    } finally {
      this.current = outer;
    }
    // A branch takes effect where its `when` stands, so it would lose to what was written before it.
    for (const statement of outer.statements.slice(place + 1)) {
      const targets = Array.isArray(statement)
        ? statement.flatMap((each) => [...each.block.set.keys()])
        : [statement.target];
      const rival = targets.find((target) => block.set.has(target));
      if (rival) throw lateBranch(`sets \`${rival.node.name}\`, which is also set between it and its \`when\``);
    }
  }

  finish(): ReadonlyMap<Target, Drive> {
    this.closed = true;
    this.lowerBlock(this.root);
    return this.finished;
  }

  /** Recurses only as deep as the user's own nested calls did. */
  private lowerBlock(block: Block): Map<Target, Drive> {
    const outer = new Map<Target, Drive>();
    const record = (target: Target, drive: Drive): void => {
      const drives = target.home === block ? this.finished : outer;
      drives.set(target, override(drives.get(target), drive));
    };
    for (const statement of block.statements) {
      if (Array.isArray(statement)) for (const [target, drive] of this.lowerBranches(statement)) record(target, drive);
      else record(statement.target, { value: statement.value, enable: TRUE });
    }
    return outer;
  }

  private lowerBranches(branches: Branches): Map<Target, Drive> {
    const drives = new Map<Target, Drive>();
    for (const { condition, block } of branches.toReversed()) {
      const own = this.lowerBlock(block);
      for (const target of new Set([...drives.keys(), ...own.keys()])) {
        const drive = condition === TRUE ? own.get(target) : either(condition, own.get(target), drives.get(target));
        if (drive) drives.set(target, drive);
      }
    }
    return drives;
  }
}
