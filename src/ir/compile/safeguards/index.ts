import type { Device } from '../../../devices/index.js';
import type { Netlist } from '../../../hdl/index.js';
import { fenceDsps } from './dsp-fences.js';
import { splitWideRams } from './wide-rams.js';

/** The same hardware, written around the faults of Yosys that `npm run netlists` has found. */
export function safeguarded(top: Netlist, device: Device): Netlist {
  // Splitting folds the module's logic again, which would take fences out.
  return fenceDsps(splitWideRams(top, device), device);
}
