// An iterative stencil loop, as fields and the steps that write them.

import {
  checkCount,
  describeType,
  type Fields,
  type PortData,
  sameType,
  type Type,
  type Workload,
} from '../../hdl/index.js';
import type { Kernel } from '../../ir/index.js';
import { type Dataflow, inlineCall, interpret, rewrite } from '../../ir/index.js';
import { designError, suggest } from '../../support/index.js';

const MOST_ITERATIONS = 2 ** 20;

/** Rows, then columns. */
export type Pair = readonly [number, number];

/** One value for each cell of the frame. Fields are told apart by identity, not by name. */
export interface Field {
  readonly name: string;
  readonly type: Type;
}

/** One sweep of a kernel over the whole frame. A field that it does not write keeps its values. */
export interface LoopStep {
  readonly kernel: Kernel;
  /** The kernel's graph, with its calls opened. */
  readonly flow: Dataflow;
  /** The field behind each of the kernel's inputs. */
  readonly reads: ReadonlyMap<string, Field>;
  /** One field for each of its outputs. */
  readonly writes: readonly Field[];
}

export interface LoopOutline {
  readonly iterations: number;
  /** By default, that of the update. */
  readonly name?: string;
  /** Gives fields their first values, cell by cell. Its outputs are named after the fields. */
  readonly start?: Kernel;
  /** Makes the results from the last values. Its inputs are named after the fields, and may have offsets. */
  readonly finish?: Kernel;
}

export interface Loop {
  readonly name: string;
  readonly shape: readonly number[];
  readonly iterations: number;
  /** What the user supplies. */
  readonly inputs: readonly Field[];
  readonly start: LoopStep | undefined;
  /** What the update reads: the fields that it writes, and those that never change. */
  readonly fields: readonly Field[];
  readonly update: LoopStep;
  readonly finish: LoopStep | undefined;
  /** What the user gets, by name. */
  readonly results: ReadonlyMap<string, Field>;
  readonly scalars: Fields;
}

/** A line is a frame of one row. */
export function pairOf(values: readonly number[], missing: number): Pair {
  return values.length === 1 ? [missing, values[0]] : [values[0], values[1]];
}

export function bitsOf(fields: readonly Field[]): number {
  return fields.reduce((bits, { type }) => bits + type.width, 0);
}

export function checkStencil(role: string, kernel: Kernel): readonly number[] {
  if (kernel?.kind !== 'kernel') throw designError('bad-loop', `${role} must be what \`kernel\` returns.`);
  if (kernel.grids) {
    throw designError(
      'not-narrow',
      `${role}, \`${kernel.name}\`, has a state, a table, a stored frame, a change of rate or an offset on a computed value. ` +
        "A tile can compute only what depends on nearby inputs: put the offsets on the inputs, or run it with a launch's `repeat`.",
    );
  }
  if (!kernel.shape || kernel.shape.length > 2) {
    throw designError('bad-loop', `${role}, \`${kernel.name}\`, needs a \`shape\` of one or two dimensions.`);
  }
  if (kernel.border === 'none') {
    throw designError(
      'bad-loop',
      `\`${kernel.name}\` needs a \`border\`: with \`none\`, the frame would shrink in each iteration.`,
    );
  }
  if (kernel.reduced.length > 0) {
    throw designError(
      'not-narrow',
      `\`${kernel.reduced[0]}\` of \`${kernel.name}\` is a reduction: it reads the whole frame, so no tile can compute it.`,
    );
  }
  return kernel.shape;
}

function fieldsOf(types: Fields): Field[] {
  return Object.entries(types).map(([name, type]) => ({ name, type }));
}

function checkType(kernel: Kernel, { name, type }: Field, field: Field): Field {
  if (sameType(type, field.type)) return field;
  throw designError(
    'type-mismatch',
    `\`${name}\` of \`${kernel.name}\` is ${describeType(type)}, but the field \`${field.name}\` is ` +
      `${describeType(field.type)}. Give both one type.`,
  );
}

function fieldFor(kernel: Kernel, port: Field, fields: readonly Field[]): Field {
  const field = fields.find(({ name }) => name === port.name);
  if (field) return checkType(kernel, port, field);
  const names = fields.map(({ name }) => name);
  throw designError(
    'unknown-field',
    `\`${port.name}\` of \`${kernel.name}\` is not an input of the update. ${suggest(port.name, names)}`,
  );
}

function stepOf(kernel: Kernel, reads: readonly Field[], writes: readonly Field[]): LoopStep {
  const names = Object.keys(kernel.inputs);
  const flow = rewrite(kernel.flow, inlineCall);
  return { kernel, flow, reads: new Map(reads.map((field, index) => [names[index], field])), writes };
}

/** An output feeds the input of its own name, or else the first that nothing feeds yet. */
export function updateStep(kernel: Kernel): LoopStep {
  checkStencil('The update', kernel);
  const fields = fieldsOf(kernel.inputs);
  const spare = fields.filter(({ name }) => !Object.hasOwn(kernel.outputs, name));
  const writes = fieldsOf(kernel.outputs).map((output) => {
    const field = fields.find(({ name }) => name === output.name) ?? spare.shift();
    if (field) return checkType(kernel, output, field);
    throw designError('bad-loop', `No input of \`${kernel.name}\` is left for its output \`${output.name}\` to feed.`);
  });
  return stepOf(kernel, fields, writes);
}

function startStep(kernel: Kernel, fields: readonly Field[]): LoopStep {
  const writes = fieldsOf(kernel.outputs).map((output) => fieldFor(kernel, output, fields));
  const given = fields.filter((field) => !writes.includes(field));
  const reads = fieldsOf(kernel.inputs).map((input) =>
    given.some(({ name }) => name === input.name) ? fieldFor(kernel, input, given) : input,
  );
  const step = stepOf(kernel, reads, writes);
  for (const { name, origin } of step.flow.nodes) {
    const { kind, offset = [] }: { kind?: string; offset?: readonly number[] } = origin ?? {};
    if (kind === 'index' || offset.some((distance) => distance !== 0)) {
      throw designError('bad-loop', `\`start\` sees one cell alone, but \`${kernel.name}\` reads \`${name}\`.`);
    }
  }
  return step;
}

function scalarsOf(kernels: readonly Kernel[]): Fields {
  const scalars = new Map<string, Field>();
  for (const kernel of kernels) {
    for (const scalar of fieldsOf(kernel.scalars)) {
      scalars.set(scalar.name, checkType(kernel, scalar, scalars.get(scalar.name) ?? scalar));
    }
  }
  return Object.fromEntries(Array.from(scalars.values(), ({ name, type }) => [name, type]));
}

export function describeLoop(kernel: Kernel, outline: LoopOutline): Loop {
  const update = updateStep(kernel);
  const shape = checkStencil('The update', kernel);
  const iterations = checkCount('`iterations`', outline?.iterations, 1, MOST_ITERATIONS);
  for (const role of ['start', 'finish'] as const) {
    const other = outline[role];
    if (other && String(checkStencil(`\`${role}\``, other)) !== String(shape)) {
      throw designError('shape-mismatch', `\`${other.name}\` needs the update's \`shape\`, ${shape.join(' x ')}.`);
    }
  }
  const fields = [...update.reads.values()];
  const start = outline.start && startStep(outline.start, fields);
  const last = outline.finish;
  const finish =
    last &&
    stepOf(
      last,
      fieldsOf(last.inputs).map((input) => fieldFor(last, input, fields)),
      fieldsOf(last.outputs),
    );
  const given = fields.filter((field) => !start?.writes.includes(field));
  const inputs = [...new Set([...(start?.reads.values() ?? []), ...given])];
  const { kernel: ending, writes } = finish ?? update;
  const taken = (name: string): boolean => inputs.some((input) => input.name === name);
  const results = new Map(
    Object.keys(ending.outputs).map((name, index) => [taken(name) ? `${name}_out` : name, writes[index]]),
  );
  const scalars = scalarsOf([start, update, finish].flatMap((step) => (step ? [step.kernel] : [])));
  return {
    name: outline.name ?? kernel.name,
    shape,
    iterations,
    inputs,
    start,
    fields,
    update,
    finish,
    results,
    scalars,
  };
}

/** The loop as written: whole frames, one step after another. */
export function runLoop(loop: Loop, frame: Workload, iterations: number): Record<string, PortData> {
  const { inputs, start, update, finish, results } = loop;
  const values = new Map(inputs.map((field) => [field, frame[field.name] as PortData]));
  const run = ({ kernel, reads, writes }: LoopStep): void => {
    const data = Array.from(reads, ([name, field]) => [name, values.get(field)]);
    const outputs = interpret(kernel, { ...frame, ...Object.fromEntries(data) });
    for (const [index, name] of Object.keys(kernel.outputs).entries()) values.set(writes[index], outputs[name]);
  };
  if (start) run(start);
  for (let done = 0; done < iterations; done++) run(update);
  if (finish) run(finish);
  return Object.fromEntries(Array.from(results, ([name, field]) => [name, values.get(field) ?? []]));
}
