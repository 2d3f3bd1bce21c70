import { type Design, type PortData, type Scalar, scalarsOf } from '../../hdl/index.js';
import { checkArgument, checkNoSurplus, MillraceError, TEXT } from '../../support/index.js';
import { MARKS } from './parameters.js';

/** An object's features, by name. */
export type ObjectRecord = Record<string, Scalar>;

export function featureNames(design: Design, port: string): string[] {
  const type = design.outputs.find(({ name }) => name === port)?.type;
  const names = type ? scalarsOf(type).map(({ name }) => name) : [];
  if (names.slice(-MARKS.length).join() === MARKS.join()) return names.slice(0, -MARKS.length);
  throw new MillraceError(
    'unknown-port',
    `\`${design.top}\` has no output \`${port}\` that carries records of objects.`,
  );
}

/**
 * The objects of each frame, each as its features by name, from a run of a core that finds objects.
 *
 * @param design - The design that ran.
 * @param outputs - The `outputs` that `simulate` gave.
 * @param port - The output that carries the records.
 * @example
 * ```ts
 * const { outputs } = await simulate(design, { pixel });
 * const [objects] = objectsIn(design, outputs);
 * ```
 */
export function objectsIn(
  design: Design,
  outputs: Readonly<Record<string, PortData>>,
  port = 'objects',
  ...surplus: []
): ObjectRecord[][] {
  checkNoSurplus('`objectsIn`', surplus, 'objectsIn(design, outputs, port)');
  checkArgument('The port', port, TEXT, 'objectsIn(design, outputs, port)');
  const names = featureNames(design, port);
  const data = outputs[port];
  const frames: ObjectRecord[][] = [];
  let records: ObjectRecord[] = [];
  for (let start = 0; start < data.length; start += names.length + MARKS.length) {
    const [found, last] = [data[start + names.length], data[start + names.length + 1]];
    if (found) records.push(Object.fromEntries(names.map((name, field) => [name, data[start + field]])));
    if (!last) continue;
    frames.push(records);
    records = [];
  }
  return frames;
}
