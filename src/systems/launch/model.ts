import { itemsIn, type PortData, type Scalar, scalarsOf, type Workload } from '../../hdl/index.js';
import { interpret } from '../../ir/index.js';
import { MillraceError } from '../../support/index.js';
import { addressAt, stepsIn } from './pattern.js';
import type { LaunchPlan, PlannedMemory, PlannedStream } from './plan.js';

/** The passes of a run: 1 if a register holds them and its value is not given. */
export function passesOf({ passes }: LaunchPlan, workload?: Workload): number {
  if (typeof passes === 'number') return passes;
  const given = workload?.[passes] ?? 1;
  return Number(typeof given === 'object' ? given[0] : given);
}

/** Calls `visit` with the position of each entry in the stream and in the memory. */
function eachEntry(
  { type }: PlannedMemory,
  { pattern }: PlannedStream,
  visit: (streamed: number, stored: number) => void,
): void {
  const { length: scalars } = scalarsOf(type);
  for (let step = 0, steps = stepsIn(pattern); step < steps; step++) {
    const address = addressAt(pattern, step);
    for (let scalar = 0; scalar < scalars; scalar++) visit(step * scalars + scalar, address * scalars + scalar);
  }
}

function contentsOf({ name, type, shape, direction }: PlannedMemory, workload: Workload): Scalar[] {
  const length = itemsIn(shape) * scalarsOf(type).length;
  if (direction === 'output') return new Array<Scalar>(length);
  const given = workload[name];
  if (typeof given === 'object' && given.length === length) return Array.from(given);
  throw new MillraceError('bad-data', `The memory \`${name}\` needs an array of ${length} values.`);
}

/** What a run leaves in the memories that it writes, and in the registers of its reductions. */
export function runLaunch(plan: LaunchPlan, workload: Workload): Record<string, PortData> {
  const { kernel, memories, swaps } = plan;
  const passes = passesOf(plan, workload);
  if (passes < 1)
    throw new MillraceError('bad-data', `\`${plan.passes}\` is ${passes}, but a run makes at least one pass.`);
  const contents = new Map(memories.map((memory) => [memory, contentsOf(memory, workload)]));
  let outputs: Record<string, Scalar[]> = {};
  for (let pass = 0; pass < passes; pass++) {
    for (const { source, target } of pass > 0 ? swaps : []) contents.set(source, [...(contents.get(target) ?? [])]);
    const inputs = [...contents].flatMap(([memory, stored]) =>
      memory.readers.map((stream) => {
        const items: Scalar[] = [];
        eachEntry(memory, stream, (_, from) => items.push(stored[from]));
        return [stream.port, items];
      }),
    );
    const results = interpret(kernel, { ...workload, ...Object.fromEntries(inputs) });
    for (const [memory, stored] of contents) {
      for (const stream of memory.writers) {
        eachEntry(memory, stream, (from, to) => {
          stored[to] = results[stream.port][from];
        });
      }
    }
    outputs = results;
  }
  return Object.fromEntries([
    ...[...contents].filter(([{ direction }]) => direction !== 'input').map(([{ name }, stored]) => [name, stored]),
    ...plan.results.map((name) => [name, outputs[name]]),
  ]);
}
