// What the outputs should be, and how they are handed back.
import {
  type Design,
  itemsIn,
  type PortData,
  type Scalar,
  type ScalarType,
  type StreamPort,
  scalarsOf,
} from '../../src/hdl/index.js';
import { MillraceError } from '../../src/support/index.js';
import { type Inputs, isArrayLike, representable } from './inputs.js';
import { type Carrier, isSmallInteger, placeOf } from './items.js';
import { collectedFrom, resultsOf } from './stored.js';

export type TypedData = Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float64Array;
export type OutputData = Scalar[] | TypedData;

/** The first output that differs from the model's. */
export interface Mismatch {
  readonly port: string;
  /** The position in the port's data. */
  readonly index: number;
  readonly frame: number;
  /** Slowest dimension first. */
  readonly coordinate: readonly number[];
  /** The path within a struct or vector, or empty. */
  readonly field: string;
  readonly cycle: number;
  readonly expected: Scalar;
  readonly actual: Scalar;
  readonly message: string;
}

export interface Expectation<P extends Carrier = Carrier> {
  readonly port: P;
  /** The items in each frame. Unknown for a port with no shape and no model. */
  readonly frames?: readonly number[];
  /** The model's data for each frame. */
  readonly model?: readonly PortData[];
}

export interface Expectations {
  readonly streams: Expectation<StreamPort>[];
  /** The memory objects and registers that a host reads. */
  readonly stored: Expectation[];
}

function modelData({ name, type, shape }: Carrier, outputs: Readonly<Record<string, PortData>>): PortData {
  const data = outputs?.[name];
  const unit = scalarsOf(type).length * itemsIn(shape ?? []);
  if (isArrayLike(data) && (shape ? data.length === unit : data.length % unit === 0)) return data;
  const given = isArrayLike(data) ? `${data.length} values` : 'no array';
  throw new MillraceError(
    'bad-model',
    `The model gave ${given} for \`${name}\`, whose frame takes ${shape ? '' : 'a multiple of '}${unit}.`,
  );
}

/** Runs the model if its values are `wanted`, or if only it knows the length of an output. */
export function expectationsOf(design: Design, inputs: Inputs, wanted: boolean): Expectations {
  const { outputs } = design;
  const model = design.model && (design.startModel?.() ?? design.model);
  const needed = model && (wanted || outputs.some(({ shape }) => !shape));
  const results = needed ? Array.from({ length: inputs.frames }, (_, index) => model(inputs.frame(index))) : undefined;
  const expect = <P extends Carrier>(port: P, optional: boolean): Expectation<P> => {
    const unsaid = optional && results?.[0]?.[port.name] === undefined;
    const data = unsaid ? undefined : results?.map((result) => modelData(port, result));
    const { length: scalars } = scalarsOf(port.type);
    const lengths = port.shape
      ? new Array<number>(inputs.frames).fill(itemsIn(port.shape))
      : data?.map(({ length }) => length / scalars);
    // The stretches of an endless stream follow each other with no padding.
    const frames = port.rate ? lengths && [lengths.reduce((total, items) => total + items, 0)] : lengths;
    return { port, frames, model: wanted ? data : undefined };
  };
  // A model need not predict every register: some count cycles or misses.
  const registers = resultsOf(design).map((port) => expect(port, true));
  return {
    streams: outputs.map((port) => expect(port, false)),
    stored: [...collectedFrom(design).map((port) => expect(port, false)), ...registers],
  };
}

/** The narrowest typed array that holds the port's values; a plain one if they are `bigint`s. */
export function allocate({ type }: Carrier, length: number, typed: boolean): OutputData {
  const types = scalarsOf(type).map((scalar) => scalar.type);
  if (!typed || types.some((each) => typeof representable(each, 0) === 'bigint')) return new Array<Scalar>(length);
  if (!types.every(isSmallInteger)) return new Float64Array(length);
  const isSigned = (each: ScalarType): boolean => each.kind === 'number' && each.signed;
  const signed = types.some(isSigned);
  const width = Math.max(...types.map((each) => each.width + Number(signed && !isSigned(each))));
  if (width <= 8) return signed ? new Int8Array(length) : new Uint8Array(length);
  if (width <= 16) return signed ? new Int16Array(length) : new Uint16Array(length);
  if (width <= 32) return signed ? new Int32Array(length) : new Uint32Array(length);
  return new Float64Array(length);
}

/** The model's value as the port would carry it, if it can. */
function carried(type: ScalarType, value: Scalar): Scalar | undefined {
  try {
    return representable(type, value);
  } catch (error) {
    if (error instanceof MillraceError) return undefined;
    throw error;
  }
}

/** The model's frames as one array, with the values that the hardware would give. */
export function modelOutput({ port, model = [] }: Expectation, typed: boolean): OutputData {
  const scalars = scalarsOf(port.type);
  const output = allocate(
    port,
    model.reduce((total, { length }) => total + length, 0),
    typed,
  );
  const entries: { [index: number]: Scalar } = output;
  const passes = scalars.map(({ type }) => (isSmallInteger(type) ? 2 ** (type.width - 1) : 0));
  let position = 0;
  for (const data of model) {
    for (let index = 0; index < data.length; index++, position++) {
      const given = data[index];
      const slot = index % scalars.length;
      const plain = Number.isInteger(given) && given > 0 && given < passes[slot];
      const value = plain ? given : carried(scalars[slot].type, given);
      if (value === undefined) {
        throw new MillraceError(
          'bad-model',
          `The model gave ${given} for \`${port.name}\`[${position}], which its type cannot hold.`,
        );
      }
      entries[position] = value;
    }
  }
  return output;
}

const show = (value: Scalar): string => (Object.is(value, -0) ? '-0' : String(value));

/** Compares an output with the model's as it arrives. */
export class Comparison {
  private readonly types: ScalarType[];
  private position = 0;
  private frame = 0;
  private frameStart = 0;

  constructor(private readonly expectation: Expectation) {
    this.types = scalarsOf(expectation.port.type).map(({ type }) => type);
  }

  /** Checks the entries before `end`. `cycleOf` is asked only about a transfer that is new since the last call. */
  async advance(
    data: PortData,
    end: number,
    cycleOf: (transfer: number, index: number) => Promise<number>,
  ): Promise<Mismatch | undefined> {
    const { port, frames = [], model } = this.expectation;
    if (!model || this.agrees(model, data, end)) return undefined;
    const index = this.position;
    const [expected, actual] = [model[this.frame][index - this.frameStart], data[index]];
    const { frame, coordinate, field, transfer } = placeOf(port, frames, index);
    const cycle = await cycleOf(transfer, index);
    const message =
      `\`${port.name}${field && `.${field}`}\` differs from the model in frame ${frame} at [${coordinate.join(', ')}], ` +
      `in cycle ${cycle}: expected ${show(expected)}, but got ${show(actual)}.`;
    return { port: port.name, index, frame, coordinate, field, cycle, expected, actual, message };
  }

  private agrees(model: readonly PortData[], data: PortData, end: number): boolean {
    const { types } = this;
    for (; this.position < end; this.position++) {
      while (this.position - this.frameStart === model[this.frame].length)
        this.frameStart += model[this.frame++].length;
      const expected = model[this.frame][this.position - this.frameStart];
      const actual = data[this.position];
      if (expected === actual && actual !== 0) continue;
      if (!Object.is(expected, actual) && !Object.is(carried(types[this.position % types.length], expected), actual))
        return false;
    }
    return true;
  }
}
