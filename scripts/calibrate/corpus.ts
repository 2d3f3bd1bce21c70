// What the model is developed and fitted on. Nothing here may also be in the validation set of `scripts/accuracy`.
import { FAMILY_NAMES, type FamilyName } from '../../src/devices/index.js';
import { controller } from './controllers.js';
import { datapath } from './expressions.js';
import { randomKernel, styleOf } from './kernels.js';
import { crossbar, plumbing } from './plumbing.js';
import { circuit, type Sample } from './sample.js';
import { LOGIC_FAMILIES, structures } from './structures.js';

/** Targets on the HX8K, and how much faster each family is asked to be. */
const CLOCKS = [50, 125, 100, 80, 125];
const SPEEDS: Readonly<Record<FamilyName, number>> = { ice40hx: 1, ice40up: 0.36, ecp5: 1, xc7: 1.8, xcup: 3 };

const numbered = (count: number, make: (index: number) => Sample): Sample[] =>
  Array.from({ length: count }, (_, index) => make(index));

export function corpus(): Sample[] {
  return [
    ...structures(),
    ...numbered(24, (index) => ({
      name: `controller-${index}`,
      build: circuit(controller(`calibration controller ${index}`, 1 + (index % 4))),
      families: LOGIC_FAMILIES,
      routed: index < 6 ? ['ice40hx'] : [],
    })),
    ...numbered(30, (index) => ({
      name: `datapath-${index}`,
      build: circuit(datapath(`calibration datapath ${index}`, 5 + 3 * (index % 6))),
      families: index < 12 ? FAMILY_NAMES : LOGIC_FAMILIES,
      routed: index < 3 ? ['ice40hx', 'ice40up'] : index < 8 ? ['ice40hx'] : [],
    })),
    ...numbered(8, (index) => ({
      name: `plumbing-${index}`,
      build: circuit(plumbing(`calibration plumbing ${index}`, 3 + index)),
      families: LOGIC_FAMILIES,
      routed: index % 2 === 0 ? ['ice40hx'] : [],
    })),
    ...numbered(8, (index) => ({
      name: `crossbar-${index}`,
      build: circuit(crossbar(`calibration crossbar ${index}`)),
      families: LOGIC_FAMILIES,
    })),
    ...numbered(33, (index) => ({
      name: `kernel-${index}-${styleOf(index)}`,
      build: (device) => {
        const clockMHz = CLOCKS[index % CLOCKS.length] * SPEEDS[device.family];
        return randomKernel('calibration', index, { clockMHz })(device);
      },
      families: index < 11 ? FAMILY_NAMES : ['ice40hx', 'ecp5', 'xc7'],
      routed: index < 7 ? ['ice40hx', 'ice40up'] : index < 22 ? ['ice40hx'] : [],
    })),
  ];
}
