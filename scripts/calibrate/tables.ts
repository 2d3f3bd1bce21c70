// From measurements to the tables of `src/devices/calibrated.ts`.
import type { Calibration, Delays, FamilyName } from '../../src/devices/index.js';
import { fitDelays, fitLutWeights, type Point } from './fit.js';
import { PRIORS, scaled, ULTRASCALE_SHARE } from './priors.js';
import { routedMHz } from './store.js';

const LOGIC = ['lut', 'wideMux', 'carryIn', 'carryStep', 'carryOut', 'setup', 'deepControl', 'dsp'] as const;
const ROUTING = [
  'route',
  'fanout',
  'chainRoute',
  'controlRoute',
  'blockRoute',
  'globalRoute',
  'globalDetour',
  'spread',
  'crowding',
] as const;

/** These map logic almost as another family does, and so borrow its larger corpus. */
const SIBLINGS: Partial<Record<FamilyName, FamilyName>> = { ice40up: 'ice40hx', xcup: 'xc7' };

function fitToRouting(family: FamilyName, points: readonly Point[]): Delays {
  const prior = PRIORS[family];
  const free = [...LOGIC, ...ROUTING].filter((name) => prior[name] > 0 && name !== 'dsp');
  return fitDelays(family, prior, free, points, (measured) => {
    // nextpnr does not time a path through a DSP.
    const rate = measured.dsps > 0 ? undefined : routedMHz(measured);
    return rate && 1000 / rate;
  });
}

/** Fits the cells with every route taken out, and then puts the assumed routes back. */
function fitToLogic(points: readonly Point[]): Delays {
  const bare = { ...PRIORS.xc7, ...Object.fromEntries(ROUTING.map((name) => [name, 0])) };
  const fitted = fitDelays('xc7', bare, LOGIC, points, ({ logicDelay }) => logicDelay);
  return { ...PRIORS.xc7, ...Object.fromEntries(LOGIC.map((name) => [name, fitted[name]])) };
}

export function calibrate(
  family: FamilyName,
  pointsOf: (family: FamilyName) => readonly Point[],
  tools: string,
): Calibration {
  const points = pointsOf(family);
  const sibling = SIBLINGS[family];
  const lutWeights = fitLutWeights(family, sibling ? [...points, ...pointsOf(sibling)] : points);
  switch (family) {
    case 'ice40hx':
    case 'ice40up':
      return { tools, lutWeights, delays: fitToRouting(family, points), timedBy: 'routing' };
    case 'xc7':
      return { tools, lutWeights, delays: fitToLogic(points), timedBy: 'logic' };
    case 'xcup':
      return { tools, lutWeights, delays: scaled(fitToLogic(pointsOf('xc7')), ULTRASCALE_SHARE), timedBy: 'library' };
    case 'ecp5':
      return { tools, lutWeights, delays: PRIORS.ecp5, timedBy: 'library' };
  }
}

export function tableSource(tables: Readonly<Record<string, Calibration>>): string {
  const rounded = JSON.stringify(
    tables,
    (_, value) => (typeof value === 'number' ? Number(value.toFixed(value < 0.2 ? 3 : 2)) : value),
    2,
  );
  return [
    '// Written by `npm run calibrate`.',
    "import type { Calibration } from './calibration.js';",
    "import type { FamilyName } from './families.js';",
    '',
    `export const CALIBRATIONS: Readonly<Record<FamilyName, Calibration>> = ${rounded
      .replace(/"(\w+)":/g, '$1:')
      .replaceAll('"', "'")
      .replace(/([^,{])\n/g, '$1,\n')};`,
    '',
  ].join('\n');
}
