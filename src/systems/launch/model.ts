import { itemsIn, type PortData, type Scalar, scalarsOf, type Workload } from '../../hdl/index.js';
import type { Model } from '../../ir/index.js';
import { MillraceError } from '../../support/index.js';
import { addressAt, stepsIn } from './pattern.js';
import { countRegister, type LaunchPlan, type PlannedMemory, type PlannedStream } from './plan.js';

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
  steps: number,
  visit: (streamed: number, stored: number) => void,
): void {
  const { length: scalars } = scalarsOf(type);
  for (let step = 0; step < steps; step++) {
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

function itemsKept({ name, type }: PlannedMemory, { port, pattern }: PlannedStream, given: readonly Scalar[]): number {
  const count = given.length / scalarsOf(type).length;
  if (count <= stepsIn(pattern)) return count;
  throw new MillraceError(
    'bad-data',
    `\`${port}\` keeps ${count} items, but the memory \`${name}\` has room for ${stepsIn(pattern)}, so the run would end with the error flag.`,
  );
}

/** What a run leaves in the memories that it writes, and in its registers. `model` remembers the passes before. */
export function runLaunch(plan: LaunchPlan, model: Model, workload: Workload): Record<string, PortData> {
  const { memories, swaps } = plan;
  const passes = passesOf(plan, workload);
  if (passes < 1)
    throw new MillraceError('bad-data', `\`${plan.passes}\` is ${passes}, but a run makes at least one pass.`);
  const contents = new Map(memories.map((memory) => [memory, contentsOf(memory, workload)]));
  const registers = new Map<string, Scalar[]>();
  for (let pass = 0; pass < passes; pass++) {
    for (const { source, target } of pass > 0 ? swaps : []) contents.set(source, [...(contents.get(target) ?? [])]);
    const inputs = [...contents].flatMap(([memory, stored]) =>
      memory.readers.map((stream) => {
        const items: Scalar[] = [];
        eachEntry(memory, stream, stream.items, (_, from) => items.push(stored[from]));
        return [stream.port, items];
      }),
    );
    const results = model({ ...workload, ...Object.fromEntries(inputs) });
    for (const [memory, stored] of contents) {
      for (const stream of memory.writers) {
        const count = stream.masked ? itemsKept(memory, stream, results[stream.port]) : stream.items;
        if (stream.masked) registers.set(countRegister(stream.port), [count]);
        eachEntry(memory, stream, count, (from, to) => {
          stored[to] = results[stream.port][from];
        });
      }
    }
    for (const port of plan.reductions) registers.set(port, results[port]);
  }
  return Object.fromEntries([
    ...[...contents].filter(([{ direction }]) => direction !== 'input').map(([{ name }, stored]) => [name, stored]),
    ...registers,
  ]);
}
