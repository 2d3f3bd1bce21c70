import type { Design, StreamPort } from '../../src/hdl/index.js';
import { carrierOfTable, collectedFrom, filledBy, resultsOf } from './stored.js';

export interface DataPort
  extends Pick<StreamPort, 'name' | 'type' | 'shape' | 'rate'>,
    Partial<Pick<StreamPort, 'signals'>> {
  /** It is loaded once for a whole run. */
  readonly isTable?: boolean;
}

/** The arrays that a run takes and gives, whether they pass through streams, memories, tables or registers. */
export function dataPortsOf(design: Design): { inputs: DataPort[]; outputs: DataPort[] } {
  const tables = (design.tables ?? []).map((table) => ({ ...carrierOfTable(table), isTable: true }));
  return {
    inputs: [...design.inputs, ...filledBy(design), ...tables],
    outputs: [...design.outputs, ...collectedFrom(design), ...resultsOf(design)],
  };
}
