import { apply, isConstant, type Node, type Operation, unsignedRange } from '../../hdl/index.js';
import { argumentNode, collect, originNode, originOf, trim } from '../graph/dataflow.js';
import { identityOf } from '../language/black-box.js';
import type { Target } from '../schedule/target.js';
import { buildPipeline, type Pipeline } from './pipeline.js';

/** Operators with the same key can run on one functional unit. */
export function unitKey(node: Node): string {
  const { op, params, args } = node;
  const origin = originOf(node);
  if (origin?.kind === 'black-box') return identityOf(origin.box);
  const table = op === 'select' ? args.slice(1).map((arg) => (isConstant(arg) ? arg.min : '')) : [];
  return `${op} ${params} ${table}`;
}

export interface FunctionalUnitRequest {
  readonly name: string;
  /** The operators that it serves, all with one key. */
  readonly members: readonly Node[];
  /** For each operand, the values that it chooses among. */
  readonly choices: readonly (readonly Node[])[];
  readonly target: Target;
  /** How late the selectors are, in nanoseconds. */
  readonly selectorArrival: number;
}

/**
 * One operator behind a multiplexer for each operand, pipelined for the clock, with no register at its end. Its
 * inputs are, operand by operand, a selector and then the choices. Each member's result is in the low bits.
 */
export function functionalUnit({ name, members, choices, target, selectorArrival }: FunctionalUnitRequest): Pipeline {
  const [{ op, params, site }] = members;
  const inputs = choices.map((options, operand) => {
    const label = 'abc'[operand] ?? `operand${operand}`;
    const selector = argumentNode({ min: 0n, max: BigInt(options.length - 1) }, `select_${label}`);
    return [selector, ...options.map((option, index) => argumentNode(option, `${label}${index}`))];
  });
  const operands = inputs.map((list) => apply('select', list, [], undefined, site));
  const width = members.reduce((most, member) => Math.max(most, member.width), 0);
  const origin = originOf(members[0]);
  const result =
    origin?.kind === 'black-box'
      ? originNode(origin, members[0], origin.box.name, site, operands)
      : apply(op as Operation, operands, params, unsignedRange(width), site);
  const arrivalOf = (input: Node): number => (input.name?.startsWith('select_') ? selectorArrival : 0);
  return buildPipeline({ name, flow: trim(collect(inputs.flat(), [result])), target, arrivalOf, open: true });
}
