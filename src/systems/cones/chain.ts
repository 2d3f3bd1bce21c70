// The same loop as a chain of line-buffered stages: no recomputation, but lines on chip for every iteration.
import { checkCount, type Design, type Fields, type Node, rangeOfType } from '../../hdl/index.js';
import type { Channel, Kernel } from '../../ir/index.js';
import { collect, compile, dataflow, originNode } from '../../ir/index.js';
import { tapOf } from './footprint.js';
import type { Field, Loop, LoopStep } from './loop.js';
import { type LoopOptions, MOST_LEVELS } from './options.js';

/** A step that also passes on the fields that it only reads, so that they share its line buffers. */
function passingOn(step: LoopStep): LoopStep {
  const { kernel, reads, writes } = step;
  const passed = [...reads].filter(([, field]) => !writes.includes(field));
  const centreOf = ([input, field]: [string, Field]): Node =>
    kernel.flow.nodes.find(
      (node) => tapOf(step, node)?.field === field && String(tapOf(step, node)?.offset) === '0,0',
    ) ?? originNode({ kind: 'tap', input, offset: (kernel.shape ?? []).map(() => 0) }, rangeOfType(field.type), input);
  const fields = [...writes, ...passed.map(([, field]) => field)];
  const extended: Kernel = {
    ...kernel,
    outputs: Object.fromEntries(fields.map(({ name, type }) => [`next_${name}`, type])),
    flow: collect([], [...kernel.flow.outputs, ...passed.map(centreOf)]),
  };
  return { ...step, kernel: extended, writes: fields };
}

export function buildChain(loop: Loop, { device, clockMHz, lanes }: LoopOptions): Design {
  const { name, shape, scalars, start, finish, results } = loop;
  const iterations = checkCount('The `iterations` of a chain', loop.iterations, 1, MOST_LEVELS);
  const inputs = Object.fromEntries(loop.inputs.map((field) => [field.name, field.type]));
  const graph = dataflow<Fields, Fields>({ name, shape, inputs, scalars }, (ports, builder) => {
    const streams = new Map(loop.inputs.map((field) => [field, ports[field.name] as Channel]));
    const run = ({ kernel, reads, writes }: LoopStep, label: string): void => {
      const connections = Object.fromEntries([
        ...Array.from(reads, ([input, field]) => [input, streams.get(field)]),
        ...Object.keys(kernel.scalars).map((scalar) => [scalar, ports[scalar]]),
      ]);
      const outputs = builder.stage(kernel, connections, { name: label });
      for (const [index, output] of Object.keys(kernel.outputs).entries()) streams.set(writes[index], outputs[output]);
    };
    const update = passingOn(loop.update);
    if (start) run(start, 'start');
    for (let done = 0; done < iterations; done++) run(update, `iteration${done + 1}`);
    if (finish) run(finish, 'finish');
    return Object.fromEntries(Array.from(results, ([result, field]) => [result, streams.get(field) as Channel]));
  });
  return compile(graph, { device, clockMHz, lanes });
}
