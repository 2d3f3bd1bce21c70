import { type Node, walk } from '../../hdl/index.js';
import { designError, type Site } from '../../support/index.js';
import { originOf } from '../graph/dataflow.js';

/** How often a value changes: never within a run, with each item, or once a frame. */
export type Rate = 'fixed' | 'item' | 'frame';

export function rateOf(node: Node, operands: readonly Rate[], site?: Site): Rate {
  const kind = originOf(node)?.kind;
  const reduced = operands.includes('frame');
  if (reduced && (kind === 'reduction' || operands.includes('item'))) {
    throw designError(
      'reduction-too-late',
      'A reduction is known only when its frame has passed, so it cannot be combined with the items or reduced ' +
        'again. Give it to a second kernel as a scalar.',
      node.site ?? site,
    );
  }
  if (reduced || kind === 'reduction') return 'frame';
  return kind === 'tap' || kind === 'index' || operands.includes('item') ? 'item' : 'fixed';
}

/**
 * Whether each result has one value a frame. This looks at the expressions as they were written, so that folding
 * cannot change an output's shape.
 */
export function checkRates(results: readonly Node[], site: Site): boolean[] {
  const rates = new Map<Node, Rate>();
  const known = (node: Node): Rate => rates.get(node) ?? 'fixed';
  return results.map((result) => {
    walk(
      result,
      ({ args }) => args,
      (node) => rates.has(node),
      (node) => rates.set(node, rateOf(node, node.args.map(known), site)),
    );
    return known(result) === 'frame';
  });
}
