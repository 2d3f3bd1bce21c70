import { checkCount, MAX_WIDTH, type Node, Signal } from '../../hdl/index.js';
import { argumentNode, callNodes, collect, originOf, trim } from '../../ir/index.js';
import type { Site } from '../../support/index.js';

/** The boundary of a `comb` or `seq` function that becomes a call node. Everything that it reads comes in as an argument. */
export class Enclosure {
  private readonly outside: Node[] = [];
  private readonly inside: Node[] = [];
  private readonly captured = new Map<Node, Signal>();

  constructor(
    private readonly parent: Enclosure | undefined,
    private readonly onArgument: (argument: Signal) => void,
  ) {}

  admit({ node, type }: Signal, name: string): Signal {
    const argument = new Signal({ node: argumentNode(node, name), type });
    this.outside.push(node);
    this.inside.push(argument.node);
    this.onArgument(argument);
    return argument;
  }

  /** A scalar port or a constant, as it is seen in here. */
  capture(global: Signal): Signal {
    const { node } = global;
    if (node.op === 'const') return global;
    const known = this.captured.get(node) ?? this.admit(this.parent?.capture(global) ?? global, node.name ?? 'scalar');
    this.captured.set(node, known);
    return known;
  }

  /** The results as the caller sees them; and the call itself, if it holds them at their types' full widths. */
  close(
    style: 'comb' | 'seq',
    name: string,
    results: readonly Signal[],
    site: Site,
  ): { values: Signal[]; packed: Node | undefined } {
    const body = trim(
      collect(
        this.inside,
        results.map(({ node }) => node),
      ),
    );
    checkCount(
      `The bits that \`@${name}\` gives`,
      body.outputs.reduce((bits, { width }) => bits + width, 0),
      0,
      MAX_WIDTH,
    );
    const nodes = callNodes(style, name, body, this.outside, site);
    const call = nodes.flatMap(({ args }) => args).find((node) => originOf(node)?.kind === 'call');
    const isFull = results.every(({ type }, index) => body.outputs[index].width === type.width);
    return {
      values: results.map(({ type }, index) => new Signal({ node: nodes[index], type })),
      packed: isFull ? call : undefined,
    };
  }
}
