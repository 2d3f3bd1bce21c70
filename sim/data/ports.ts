import type { Design, StreamPort } from '../../src/hdl/index.js';
import { collectedFrom, filledBy, resultsOf } from './stored.js';

export type DataPort = Pick<StreamPort, 'name' | 'type' | 'shape'>;

/** The arrays that a run takes and gives, whether they pass through streams, memories or registers. */
export function dataPortsOf(design: Design): { inputs: DataPort[]; outputs: DataPort[] } {
  return {
    inputs: [...design.inputs, ...filledBy(design)],
    outputs: [...design.outputs, ...collectedFrom(design), ...resultsOf(design)],
  };
}
