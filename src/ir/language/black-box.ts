import {
  atPath,
  type BlackBoxOutline,
  convert,
  type DeclaredBox,
  type Direction,
  declareBox,
  type Expression,
  type Module,
  nested,
  type PortGroup,
  type PortKeys,
  type PortSpec,
  type PortSpecs,
  packedWidth,
  parameterValue,
  Signal,
  UNMODELLED_BOX,
  uint,
  unpackOutputs,
  unsignedRange,
} from '../../hdl/index.js';
import {
  checkNoSurplus,
  checkSoleArgument,
  designError,
  here,
  spreadable,
  suggest,
  THROUGH_HELPERS,
} from '../../support/index.js';
import { originNode } from '../graph/dataflow.js';

type Operands<P extends PortSpecs> = {
  readonly [K in PortKeys<P, 'input'>]: P[K] extends PortSpec<Direction, infer T>
    ? Expression<T>
    : P[K] extends PortGroup<infer M>
      ? Operands<M>
      : never;
};

type Results<P extends PortSpecs> = {
  readonly [K in PortKeys<P, 'output'>]: P[K] extends PortSpec<Direction, infer T>
    ? Signal<T>
    : P[K] extends PortGroup<infer M>
      ? Results<M>
      : never;
};

/** Existing Verilog. A module places it with `m.instance`. */
export interface BlackBox<P extends PortSpecs = PortSpecs, Enable extends string = never> extends Module<P> {
  /** The name of the Verilog module. */
  readonly name: string;
  /** Uses it as an operator in a kernel, which schedules it by its latency. */
  call(inputs: Omit<Operands<P>, Enable>): Results<P>;
}

function callBox(box: DeclaredBox, given: unknown): Record<string, unknown> {
  const { name, inputs, outputs, latency, module } = box;
  const refuse = (problem: string): Error =>
    designError('not-an-operator', `\`${name}\` cannot be an operator: ${problem}`);
  if (latency === undefined) throw refuse('give its `blackBox` a `latency`.');
  if (module.netlist.domains.length > 1) throw refuse('it has several clock domains.');
  if (inputs.length === 0 || outputs.length === 0) throw refuse('it needs an input and an output.');
  const args = inputs.map((leaf) => {
    const label = `\`${leaf.path.join('.')}\` of \`${name}\``;
    const value = atPath<unknown>(given, leaf);
    if (value === undefined) throw designError('undriven', `The input ${label} is not given.`);
    return convert(value, leaf.spec.type, {}, label).node;
  });
  const stray = Object.keys(Object(given)).find((key) => !inputs.some(({ path }) => path[0] === key));
  if (stray !== undefined)
    throw designError(
      'bad-operand',
      `\`${name}\` takes no \`${stray}\` from a kernel. ${suggest(stray, [...new Set(inputs.map(({ path }) => path[0]))])}`,
    );
  const width = packedWidth(outputs);
  const node = originNode({ kind: 'black-box', box }, unsignedRange(width), name, here(THROUGH_HELPERS), args);
  return nested(outputs, unpackOutputs(outputs, new Signal({ node, type: uint(width) })));
}

/**
 * Describes existing Verilog: see `docs/reference/black-boxes.md`. Its files are read now.
 * @param outline - Its name, ports and source files, and what a kernel needs to know to call it.
 */
export function blackBox<const P extends PortSpecs, const Enable extends string = never>(
  outline: BlackBoxOutline<P, Enable>,
  ...surplus: []
): BlackBox<P, Enable> {
  checkSoleArgument('`blackBox`', surplus, 'blackBox({ name, source, ports, parameters })');
  const box = declareBox(outline);
  const call = (inputs: unknown, ...extra: []): Results<P> => {
    checkNoSurplus('`call`', extra, 'box.call({ name: value })');
    return callBox(box, inputs) as Results<P>;
  };
  // It keeps its outline, so that `blackBox({ ...box, parameters })` is the same Verilog with other parameters.
  return spreadable({ ...outline, ...box.module, call }, call);
}

/** What the interpreter computes for it. */
export function functionOf({ name, evaluate, site }: DeclaredBox): (operands: readonly bigint[]) => bigint {
  if (evaluate) return evaluate;
  throw designError(
    UNMODELLED_BOX,
    `\`${name}\` is existing Verilog, which cannot be interpreted. Give its \`blackBox\` a function as its \`model\`.`,
    site,
  );
}

/** Equal for boxes that are the same hardware. */
export function identityOf({ name, module }: DeclaredBox): string {
  const { parameters = {}, sources = [] } = module.netlist.opaque ?? {};
  const settings = Object.entries(parameters).map(([key, value]) => [key, parameterValue(value)]);
  return JSON.stringify([name, settings, sources.map(({ text }) => text)]);
}
