import type { Stream } from '../../blocks/index.js';
import type { Builder, Signal } from '../../hdl/index.js';
import type { Combiner, FeatureVector } from './features.js';
import type { Parameters } from './parameters.js';

/** What a scheme has to say in one step. */
export interface Findings {
  /** An object is complete, with these features. */
  readonly complete: Signal;
  readonly features: FeatureVector;
  /** No more objects of this frame follow. */
  readonly endsFrame: Signal;
  /** The scheme itself holds up the scan in this cycle. */
  readonly stalls?: Signal;
}

/** A way to link runs into objects. Its findings are taken in each cycle in which `enable` is 1, and wait otherwise. */
export type Scheme = (m: Builder, pixels: Stream, given: Parameters, combiner: Combiner, enable: Signal) => Findings;
