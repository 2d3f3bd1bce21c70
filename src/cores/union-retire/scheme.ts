import type { Stream } from '../../blocks/index.js';
import type { Builder, Signal } from '../../hdl/index.js';
import type { Combiner } from '../objects/features.js';
import type { Findings } from '../objects/ports.js';
import type { Parameters } from './parameters.js';

/**
 * A way to link runs into objects. Its findings are taken in each cycle in which `enable` is 1, and wait otherwise.
 * `stalls` says that the scheme itself holds up the scan.
 */
export type Scheme = (
  m: Builder,
  pixels: Stream,
  given: Parameters,
  combiner: Combiner,
  enable: Signal,
) => Findings & { readonly stalls?: Signal };
