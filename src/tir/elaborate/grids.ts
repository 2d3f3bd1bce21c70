// The instructions that reach beyond the current item: offsets, coordinates, changes of rate and reductions.
import { checkCount, type Signal } from '../../hdl/index.js';
import { lastOfBlocks, markOf, phaseAlong, type ReductionOptions } from '../../ir/index.js';
import { designError } from '../../support/index.js';
import { dimensionsAt, integerAt } from './metadata.js';
import type { Context, Operation } from './operation.js';
import { along } from './values.js';

function countOf(what: string, { node, type }: Signal): number {
  if (node.op === 'const' && type.kind === 'number' && type.fractionBits === 0) return Number(node.min);
  throw designError('bad-count', `${what} must be a constant whole number.`);
}

function coordinate(coordinates: readonly Signal[], axis: Signal): Signal {
  if (coordinates.length === 0) throw designError('bad-count', 'A reduction has one item a frame, and no coordinates.');
  return coordinates[checkCount('The axis', countOf('The axis', axis), 0, coordinates.length - 1)];
}

/** A phase of one step, and a mark on an endless stream, are always 0. */
function onGridOf(value: Signal, place: Signal): Signal {
  return place.node.op === 'const' ? along(value, place) : place;
}

function extentOf({ source, instruction: { metadata } }: Context): ReductionOptions {
  const axis = integerAt(source, metadata.keyed, 'tir.axis', 0);
  const block = dimensionsAt(source, metadata.keyed, 'tir.block', 1);
  if (axis === undefined) return { block };
  if (!block) return { axis };
  throw designError('bad-option', 'Give `!tir.axis` or `!tir.block`, not both.');
}

function operation(least: number, most: number, apply: Operation['apply']): Operation {
  return { arity: [least, most], takes: 'any', ownTypes: true, apply };
}

function extreme(op: 'min' | 'max'): Operation {
  return operation(
    1,
    2,
    ([key, wanted = key], context) => context.frame.extremes(op, key, [wanted], extentOf(context))[0],
  );
}

function placeOfExtreme(op: 'argmin' | 'argmax'): Operation {
  return operation(2, 2, ([key, axis], context) => coordinate(context.frame[op](key, extentOf(context)), axis));
}

/** By name; `reduce` and `mark` with their second word. */
export const GRID_OPERATIONS: Readonly<Record<string, Operation>> = {
  offset: operation(1, 1, ([value], { instruction }) => value.at(...instruction.steps)),
  every: operation(1, 1, ([value], { source, frame, instruction: { steps, metadata } }) =>
    frame.every(steps, value, { from: dimensionsAt(source, metadata.keyed, 'tir.from', 0) }),
  ),
  spread: {
    arity: [1, Number.POSITIVE_INFINITY],
    takes: 'any',
    apply: (values, { frame, instruction }) => frame.spread(instruction.steps, values),
  },
  where: operation(2, 2, ([condition, value], { frame }) => frame.where(condition, value)),
  along: operation(2, 2, ([other, value]) => along(other, value)),
  index: operation(2, 2, ([value, axis], { frame }) => coordinate(frame.indexOf(value), axis)),
  phase: operation(3, 3, ([value, axis, step], { frame }) =>
    onGridOf(value, phaseAlong(frame.trace, value, countOf('The axis', axis), countOf('The step', step))),
  ),
  'mark first': operation(1, 1, ([value], { frame }) => onGridOf(value, markOf(frame.trace, value, 'first'))),
  'mark last': operation(1, 1, ([value], { frame }) => onGridOf(value, markOf(frame.trace, value, 'last'))),
  'reduce add': {
    arity: [1, 1],
    takes: 'scalar',
    apply: ([value], context) => context.frame.sum(value, extentOf(context)),
  },
  'reduce min': extreme('min'),
  'reduce max': extreme('max'),
  'reduce argmin': placeOfExtreme('argmin'),
  'reduce argmax': placeOfExtreme('argmax'),
  'reduce last': operation(1, 1, ([value], context) => lastOfBlocks(context.frame.trace, value, extentOf(context))),
};
