// What the type checker knows about a design's ports. None of this exists at run time.
import type { PortData } from './design.js';
import type { Scalar } from './language/encoding.js';
import type { KeysAmong, OtherKeys } from './language/names.js';
import type { Fields, FloatType, NarrowType, StructType, Type, VectorType } from './language/types.js';
import type { Direction } from './structure/ports.js';

/** An entry in the data of a port of type `T`: a `number`, unless some part of `T` may need a `bigint`. */
export type Entry<T> = Type extends T
  ? Scalar
  : T extends StructType<infer F>
    ? Entry<F[keyof F]>
    : T extends VectorType<infer E>
      ? Entry<E>
      : T extends FloatType
        ? number
        : keyof NarrowType extends keyof T
          ? number
          : Scalar;

/** A `Workload` for the inputs of these names. */
export type WorkloadFor<Inputs extends PropertyKey> = KeysAmong<Inputs, PortData | Scalar>;

/** The data of the outputs `O`, by name: an array of entries for each, unless it is an `Other` kind of array. */
export type Results<O, Other = never> = { -readonly [K in keyof O]: Entry<O[K]>[] | Other } & OtherKeys<
  keyof O,
  Scalar[] | Other
>;

// These patterns leave out a port's type, so that they also match inside a function that is generic in it.
interface AnyPort<D extends Direction = Direction> {
  readonly direction: D;
}

interface AnyStream<D extends Direction = Direction> {
  readonly members: { readonly data: AnyPort<D>; readonly valid: AnyPort; readonly ready: AnyPort };
}

/** The names of the ports `P` that match a pattern. */
type Matching<P, Pattern> = { [K in keyof P]-?: NonNullable<P[K]> extends Pattern ? K : never }[keyof P];

/** The type of a stream's items. With several lanes, a transfer is a vector and an item is its element. */
type ItemOf<Stream> = Stream extends { readonly members: { readonly data: { readonly type: infer T } } }
  ? T | (T extends VectorType<infer E> ? E : never)
  : never;

/** `Known` if the ports `P` are only single ports and streams. A bus brings names that the types do not show. */
export type IfPlainPorts<P, Known, Otherwise> = string extends keyof P
  ? Otherwise
  : NonNullable<P[keyof P]> extends AnyPort | AnyStream
    ? Known
    : Otherwise;

/** The names of a module's input streams and scalars. */
export type ModuleInputs<P> = IfPlainPorts<P, Matching<P, AnyPort<'input'> | AnyStream<'input'>>, string>;

/** The item types of a module's output streams. */
export type ModuleOutputs<P> = IfPlainPorts<P, { [K in Matching<P, AnyStream<'output'>>]: ItemOf<P[K]> }, Fields>;
