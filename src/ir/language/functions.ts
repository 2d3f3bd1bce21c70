import { apply, checkLabel, constantNode, type Node, Signal, unsignedRange } from '../../hdl/index.js';
import {
  checkArgument,
  checkNoSurplus,
  designError,
  FUNCTION,
  here,
  type Site,
  THROUGH_HELPERS,
} from '../../support/index.js';
import { argumentNode, collect, type Dataflow, isCall, originNode, outputOffsets, trim } from '../graph/dataflow.js';

/** The outputs of a function side by side, as a call gives them. */
export function packOutputs({ outputs }: Dataflow, values: readonly Node[]): Node {
  return apply(
    'concat',
    [...values, constantNode(0n)],
    outputs.map(({ width }) => width),
  );
}

/** The nodes of a call to `body`, one for each of its outputs. */
export function callNodes(
  style: 'comb' | 'seq',
  name: string,
  body: Dataflow,
  args: readonly Node[],
  site?: Site,
): Node[] {
  const width = body.outputs.reduce((bits, output) => bits + output.width, 0);
  const call = originNode({ kind: 'call', style, name, body }, unsignedRange(width), name, site, args);
  return outputOffsets(body).map((offset, index) => apply('slice', [call], [offset], body.outputs[index], site));
}

type Body<A extends readonly Signal[], R extends Signal | readonly Signal[]> = (...args: A) => R;

function define<A extends readonly Signal[], R extends Signal | readonly Signal[]>(
  style: 'comb' | 'seq',
  name: string,
  body: Body<A, R>,
): Body<A, R> {
  checkLabel(name, `${style}(name, body)`);
  checkArgument('The body', body, FUNCTION, `${style}(name, body)`);
  return (...args) => {
    const inputs = args.map((arg, index) => {
      if (arg instanceof Signal) return argumentNode(arg.node, `arg${index}`);
      throw designError('bad-operand', `\`${name}\` takes signals. Write a number as \`constant(n)\`.`);
    });
    const returned = body(
      ...(args.map(({ type }, index) => new Signal({ node: inputs[index], type })) as readonly Signal[] as A),
    );
    const results: readonly Signal[] = returned instanceof Signal ? [returned] : returned;
    const admit = (source: Node): void => {
      if (inputs.includes(source) || isCall(source)) return;
      throw designError('foreign-signal', `\`${name}\` uses \`${source.name}\` from outside. Pass it as an argument.`);
    };
    const flow = trim(
      collect(
        inputs,
        results.map(({ node }) => node),
        { admit },
      ),
    );
    const nodes = callNodes(
      style,
      name,
      flow,
      args.map(({ node }) => node),
      here(THROUGH_HELPERS),
    );
    const signals = results.map(({ type }, index) => new Signal({ node: nodes[index], type }));
    return (returned instanceof Signal ? signals[0] : signals) as Signal | readonly Signal[] as R;
  };
}

/**
 * A function for use in kernels that is always one block of logic, with no register inside: TIR's `comb`.
 * @param name - What its hardware is called.
 * @param body - Computes signals from signals. It runs once for each call.
 */
export function comb<A extends readonly Signal[], R extends Signal | readonly Signal[]>(
  name: string,
  body: Body<A, R>,
  ...surplus: []
): Body<A, R> {
  checkNoSurplus('`comb`', surplus, 'comb(name, body)');
  return define('comb', name, body);
}

/**
 * A function for use in kernels that runs on a sequencer of its own, one operator at a time: TIR's `seq`. The
 * pipeline around it slows to its pace.
 * @param name - What its hardware is called.
 * @param body - Computes signals from signals. It runs once for each call.
 */
export function seq<A extends readonly Signal[], R extends Signal | readonly Signal[]>(
  name: string,
  body: Body<A, R>,
  ...surplus: []
): Body<A, R> {
  checkNoSurplus('`seq`', surplus, 'seq(name, body)');
  return define('seq', name, body);
}
