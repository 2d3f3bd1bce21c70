// Checks a run's data against the design's ports, and divides it into frames.

import {
  type Design,
  decodeScalar,
  describeType,
  encodeScalar,
  itemsIn,
  type PortData,
  rangeOfType,
  type Scalar,
  type ScalarType,
  type StreamPort,
  scalarsOf,
  type TablePort,
  type Type,
  type Workload,
} from '../../src/hdl/index.js';
import { MillraceError, suggest } from '../../src/support/index.js';
import { type Carrier, isSmallInteger, rangeOfArray } from './items.js';
import { filledBy, settingsOf } from './stored.js';

/** What a stream carries in a run. */
export interface Traffic<P extends Carrier = StreamPort> {
  readonly port: P;
  readonly data: PortData;
  /** The items in each frame. */
  readonly frames: readonly number[];
}

export interface Inputs {
  readonly frames: number;
  readonly streams: readonly Traffic[];
  /** The entries of each of the design's `scalars`. */
  readonly scalars: readonly PortData[];
  /** The words of each of its `tables`. */
  readonly tables: readonly PortData[];
  /** One frame, as a model takes it. */
  frame(index: number): Workload;
}

const badData = (message: string): MillraceError => new MillraceError('bad-data', message);

export function isArrayLike(value: unknown): value is PortData {
  return typeof value === 'object' && value !== null && typeof Reflect.get(value, 'length') === 'number';
}

/** The value as the hardware holds it: a fixed-point number is rounded to its step. */
export function representable(type: ScalarType, value: Scalar): Scalar {
  return decodeScalar(type, encodeScalar(type, value));
}

function allFit(type: ScalarType, data: PortData, first: number, step: number): boolean {
  const range = rangeOfType(type);
  const [min, max] = [Number(range.min), Number(range.max)];
  const possible = rangeOfArray(data);
  if (possible && possible.min >= min && possible.max <= max) return true;
  for (let index = first; index < data.length; index += step) {
    const value = data[index];
    if (!Number.isInteger(value) || value < min || value > max) return false;
  }
  return true;
}

/** The data itself if it is small integers, else a copy with the values that the hardware will see. */
function checkValues(name: string, type: Type, data: PortData): PortData {
  const scalars = scalarsOf(type);
  if (scalars.every((each, index) => isSmallInteger(each.type) && allFit(each.type, data, index, scalars.length))) {
    return data;
  }
  return Array.from(data, (value, index) => {
    const scalar = scalars[index % scalars.length];
    const where = (): string => `\`${name}\`[${index}]${scalar.name && ` (its \`${scalar.name}\`)`}`;
    if (typeof value !== 'number' && typeof value !== 'bigint') {
      throw badData(
        `${where()} must be a number or a bigint, but is ${value === null ? value : typeof value}. Data is flat: one entry for each scalar.`,
      );
    }
    try {
      return representable(scalar.type, value);
    } catch (cause) {
      if (!(cause instanceof MillraceError)) throw cause;
      throw badData(`${where()}: ${cause.message.slice(cause.location ? cause.location.length + 2 : 0)}`);
    }
  });
}

function checkNames(design: Design, data: Workload): void {
  const { inputs, scalars, tables = [], top } = design;
  const names = [...inputs, ...filledBy(design), ...scalars, ...tables, ...settingsOf(design)].map(({ name }) => name);
  if (typeof data !== 'object' || data === null || Array.isArray(data) || ArrayBuffer.isView(data)) {
    throw badData(`The data must be an object with an entry for each input: { ${names.join(', ')} }.`);
  }
  const unknown = Object.keys(data).find((name) => !names.includes(name));
  if (unknown !== undefined) throw badData(`\`${top}\` has no input \`${unknown}\`. ${suggest(unknown, names)}`);
  const missing = names.find((name) => !Object.hasOwn(data, name) || data[name] === undefined);
  if (missing !== undefined) throw badData(`There is no data for the input \`${missing}\`.`);
}

function checkStream<P extends Carrier>(port: P, given: PortData | Scalar): Traffic<P> {
  const { name, type, shape, lanes } = port;
  if (!isArrayLike(given)) throw badData(`The input \`${name}\` takes an array or a typed array.`);
  const scalars = scalarsOf(type).length;
  const unit = scalars * (shape ? itemsIn(shape) : lanes);
  if (given.length % unit !== 0 || (shape && given.length === 0)) {
    const parts = `${(shape ?? [lanes]).join(' x ')}${scalars > 1 ? ` items of ${scalars} scalars` : ''}`;
    throw badData(
      `\`${name}\` has ${given.length} values, but needs ${unit} (${parts}) for each ${shape ? 'frame' : 'transfer'}.`,
    );
  }
  const frames = shape ? new Array<number>(given.length / unit).fill(itemsIn(shape)) : [given.length / scalars];
  return { port, data: checkValues(name, type, given), frames };
}

function checkScalar(name: string, type: Type, given: PortData | Scalar): PortData {
  const data = isArrayLike(given) ? given : [given];
  const { length } = scalarsOf(type);
  if (data.length === length) return checkValues(name, type, data);
  throw badData(`\`${name}\` has ${data.length} values, but a scalar port of ${describeType(type)} takes ${length}.`);
}

function checkTable({ name, type, depth }: TablePort, given: PortData | Scalar): PortData {
  if (!isArrayLike(given)) throw badData(`The table \`${name}\` takes an array or a typed array.`);
  const length = depth * scalarsOf(type).length;
  if (given.length === length) return checkValues(name, type, given);
  throw badData(
    `\`${name}\` has ${given.length} values, but a table of ${depth} words of ${describeType(type)} takes ${length}.`,
  );
}

/** A register is written before each frame, and so may have a value for each. */
function checkSetting(name: string, type: Type, given: PortData | Scalar, frames: number): PortData {
  const { length } = scalarsOf(type);
  if (!isArrayLike(given) || frames === 1 || given.length === length) return checkScalar(name, type, given);
  if (given.length === frames * length) return checkValues(name, type, given);
  throw badData(
    `\`${name}\` has ${given.length} values, but a register of ${describeType(type)} takes ${length}, or ${frames * length} for ${frames} frames.`,
  );
}

function part(data: PortData, index: number, parts: number): PortData {
  if (parts === 1) return data;
  const size = data.length / parts;
  const [start, end] = [index * size, (index + 1) * size];
  // Every kind of typed array shares this method.
  return ArrayBuffer.isView(data)
    ? Uint8Array.prototype.subarray.call(data, start, end)
    : Array.prototype.slice.call(data, start, end);
}

export function checkInputs(design: Design, data: Workload, wantedFrames: number | undefined): Inputs {
  checkNames(design, data);
  const streams = design.inputs.map((port) => checkStream(port, data[port.name]));
  const arrays = [...streams, ...filledBy(design).map((port) => checkStream(port, data[port.name]))];
  const scalars = design.scalars.map(({ name, type }) => checkScalar(name, type, data[name]));
  const tables = (design.tables ?? []).map((table) => checkTable(table, data[table.name]));
  // Like a register, a memory that is only read may be given once for all runs.
  const constants = (design.memories ?? []).filter(({ direction }) => direction === 'input').map(({ name }) => name);
  const varying = arrays.filter(({ port, frames }) => frames.length > 1 || !constants.includes(port.name));
  const frames = wantedFrames ?? varying[0]?.frames.length ?? 1;
  const odd = varying.find((stream) => stream.frames.length !== frames);
  if (odd) {
    const other = wantedFrames === undefined ? `\`${varying[0].port.name}\` has` : 'the option `frames` is';
    const hint = streams.some(({ port }) => !port.shape) ? ' A stream without a shape is one frame.' : '';
    throw badData(`\`${odd.port.name}\` has data for ${odd.frames.length} frame(s), but ${other} ${frames}.${hint}`);
  }
  if (frames > 1 && !design.control && design.memories?.length) {
    throw badData(`\`${design.top}\` has memories but no control port to start it again, so it takes one frame.`);
  }
  const singles = [...design.scalars, ...settingsOf(design)].map(({ name, type }, index) => {
    const values = scalars[index] ?? checkSetting(name, type, data[name], frames);
    return { name, values, parts: values.length > scalarsOf(type).length ? frames : 1 };
  });
  const frame = (index: number): Workload => {
    const held = singles.map(({ name, values, parts }) => {
      const own = part(values, index, parts);
      return [name, own.length === 1 ? own[0] : own];
    });
    return Object.fromEntries([
      ...held,
      ...(design.tables ?? []).map(({ name }, table) => [name, tables[table]]),
      ...arrays.map((stream) => [stream.port.name, part(stream.data, index, stream.frames.length)]),
    ]);
  };
  return { frames, streams, scalars, tables, frame };
}
