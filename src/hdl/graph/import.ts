import type { Site } from '../../support/index.js';
import type { Graph } from './graph.js';
import type { Node } from './node.js';
import { walk } from './walk.js';

export interface ImportRules {
  /** What drives a source that is only a name for another value. */
  alias?(source: Node): Node | undefined;
  /** Whether such a source passes its name on to what drives it, as it does by default. */
  lendsName?(source: Node): boolean;
  /** Called with each other source, to refuse those that do not belong here. */
  admit?(source: Node): void;
  /** An expression to use in place of an operator, in terms of its already imported operands. */
  replace?(node: Node, args: readonly Node[]): Node | undefined;
  onCycle?(path: readonly Node[]): never;
}

/** Copies expressions, as the language builds them, into a graph. Each is copied once. */
export class Importer {
  private readonly copies = new Map<Node, Node>();
  /** While a replacement is being copied, the line of the operator that it stands for. */
  private blame: Site | undefined;

  constructor(
    private readonly graph: Graph,
    private readonly rules: ImportRules = {},
  ) {}

  import(root: Node): Node {
    walk(root, this.needs, this.done, this.visit, this.rules.onCycle);
    return this.copyOf(root);
  }

  private readonly copyOf = (node: Node): Node => this.copies.get(node) ?? node;

  private readonly done = (node: Node): boolean => this.graph.has(node) || this.copies.has(node);

  private readonly needs = (node: Node): readonly Node[] => {
    const driver = node.op === 'source' ? this.rules.alias?.(node) : undefined;
    return driver ? [driver] : node.args;
  };

  private readonly visit = (node: Node): void => {
    const driver = node.op === 'source' ? this.rules.alias?.(node) : undefined;
    if (driver) {
      this.copies.set(node, this.standIn(node, this.copyOf(driver), this.rules.lendsName?.(node)));
      return;
    }
    if (node.op === 'source') this.rules.admit?.(node);
    const args = node.args.map(this.copyOf);
    const replacement = this.rules.replace?.(node, args);
    if (!replacement) {
      this.copies.set(node, this.graph.copy(node, args, node, this.blame ?? node.site));
      return;
    }
    const outer = this.blame;
    this.blame ??= node.site;
    const result = this.import(replacement);
    this.blame = outer;
    this.copies.set(node, this.standIn(node, result));
  };

  private standIn(node: Node, value: Node, named = true): Node {
    return this.graph.label(this.graph.apply('slice', [value], [0], node), named ? node.name : undefined);
  }
}
