import type { Builder, Signal, Type } from '../../hdl/index.js';
import type { Geometry } from './parameters.js';
import type { Tables } from './tables.js';

/** What all the units share. They move together, so a stall on either side changes nothing but the time. */
export interface Pipeline {
  readonly m: Builder;
  readonly given: Geometry;
  readonly tables: Tables;
  /** This cycle is a step. */
  readonly enable: Signal;
  /** A value, one step later. */
  later<T extends Type>(name: string, value: Signal<T>): Signal<T>;
  /** The same for a bit that a reset clears. */
  flag(name: string, value: Signal): Signal;
}

export function pipelineOf(m: Builder, given: Geometry, tables: Tables, enable: Signal): Pipeline {
  return {
    m,
    given,
    tables,
    enable,
    later: (name, value) => m.delay(name, value, { enable }),
    flag: (name, value) => m.delay(name, value, { enable, reset: 0 }),
  };
}
