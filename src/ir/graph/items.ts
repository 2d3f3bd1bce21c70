// Between the flat data that users give and get, and one integer for each item.
import {
  decodeScalar,
  encodeScalar,
  type PortData,
  type Scalar,
  scalarsOf,
  shapeOfType,
  type Type,
  type Workload,
  wrap,
} from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';

/** The data of a port, which must be there. */
export function entriesOf(data: Workload, port: string): PortData {
  if (!Object.hasOwn(data, port)) throw new MillraceError('missing-data', `There is no data for \`${port}\`.`);
  const entries = data[port];
  return typeof entries === 'object' ? entries : [entries];
}

/** How many items the first of the inputs has been given. */
export function itemsGiven(inputs: Iterable<readonly [string, Type]>, data: Workload): number {
  const [first] = [...inputs].filter(([, type]) => scalarsOf(type).length > 0);
  return first ? Math.floor(entriesOf(data, first[0]).length / scalarsOf(first[1]).length) : 1;
}

/** Exactly `count` items of a port. */
export function readItems(data: Workload, port: string, type: Type, count: number): bigint[] {
  const entries = entriesOf(data, port);
  const scalars = scalarsOf(type);
  if (entries.length !== count * scalars.length) {
    throw new MillraceError(
      'bad-data',
      `\`${port}\` needs ${count * scalars.length} values, but has ${entries.length}.`,
    );
  }
  const shape = shapeOfType(type);
  return Array.from({ length: count }, (_, item) => {
    const bits = scalars.reduce((packed, { type: part, offset }, index) => {
      const raw = encodeScalar(part, entries[item * scalars.length + index]);
      return packed | (BigInt.asUintN(part.width, raw) << BigInt(offset));
    }, 0n);
    return wrap(bits, shape);
  });
}

/** Items as a port's data. */
export function writeItems(type: Type, items: readonly bigint[]): Scalar[] {
  const scalars = scalarsOf(type);
  const entries: Scalar[] = [];
  for (const raw of items)
    for (const { type: part, offset } of scalars) entries.push(decodeScalar(part, raw >> BigInt(offset)));
  return entries;
}
