import type { Design, Fields } from '../../hdl/index.js';
import type { Compilable } from '../compile/compile.js';
import type { DataflowOptions } from '../plan/plan.js';
import type { Network } from './network.js';

/** A compiled graph. Its `parameters.fifos` has the depth of each FIFO, by `stage.input`. */
export type GraphDesign<I, O, S> = Design<keyof I | keyof S, O, { readonly fifos: Readonly<Record<string, number>> }>;

/** Kernels joined by streams. As for a kernel, `I`, `O` and `S` are the types of its inputs, outputs and scalars. */
export interface DataflowGraph<I = Fields, O = Fields, S = Fields>
  extends Compilable<DataflowOptions, GraphDesign<I, O, S>> {
  readonly kind: 'dataflow';
  readonly name: string;
  /** @internal */
  readonly network: Network;
}
