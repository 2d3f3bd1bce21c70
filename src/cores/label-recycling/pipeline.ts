import type { PipelineRegisters } from '../../blocks/index.js';
import type { Builder, Signal } from '../../hdl/index.js';
import type { Geometry } from './parameters.js';
import type { Tables } from './tables.js';

/** What all the units share. They move together, so a stall on either side changes nothing but the time. */
export interface Pipeline extends PipelineRegisters {
  readonly m: Builder;
  readonly given: Geometry;
  readonly tables: Tables;
  /** This cycle is a step. */
  readonly enable: Signal;
}
