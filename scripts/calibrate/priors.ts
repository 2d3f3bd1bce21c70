// Where each fit starts. Cell delays are from Yosys's libraries; routes are typical figures, and so are guesses
// wherever nothing can be routed. Yosys has no delays for UltraScale+, so those are 7-series delays scaled down.
import type { Delays, FamilyName } from '../../src/devices/index.js';

const HX: Delays = {
  clockToOutput: 0.54,
  setup: 0.1,
  lut: 0.38,
  wideMux: 0,
  carryIn: 0.26,
  carryStep: 0.15,
  carryOut: 0.5,
  route: 0.6,
  fanout: 0.12,
  chainRoute: 0.1,
  controlRoute: 0.8,
  blockRoute: 0.4,
  globalRoute: 2.6,
  globalDetour: 0.5,
  spread: 0.1,
  crowding: 0.08,
  deepControl: 0.5,
  ram: 2.15,
  dsp: 0,
};

const XC7: Delays = {
  clockToOutput: 0.3,
  setup: 0.1,
  lut: 0.3,
  wideMux: 0.2,
  carryIn: 0.4,
  carryStep: 0.029,
  carryOut: 0.3,
  route: 0.4,
  fanout: 0.1,
  chainRoute: 0,
  controlRoute: 0.2,
  blockRoute: 0.4,
  globalRoute: 2,
  globalDetour: 0,
  spread: 0.05,
  crowding: 0.03,
  deepControl: 0.5,
  ram: 2.45,
  dsp: 3.2,
};

const SHARES = ['spread', 'deepControl'];

export function scaled(delays: Delays, factor: number): Delays {
  const entries = Object.entries(delays).map(([name, value]) => [name, SHARES.includes(name) ? value : value * factor]);
  return Object.fromEntries(entries);
}

export const ULTRASCALE_SHARE = 0.5;

export const PRIORS: Readonly<Record<FamilyName, Delays>> = {
  ice40hx: HX,
  ice40up: { ...scaled(HX, 2.7), clockToOutput: 1.39, lut: 1.15, carryStep: 0.345, ram: 1.18, dsp: 7 },
  ecp5: {
    ...XC7,
    clockToOutput: 0.52,
    lut: 0.26,
    carryStep: 0.036,
    carryOut: 0.43,
    route: 0.65,
    fanout: 0.15,
    globalRoute: 2.5,
    ram: 5.6,
    dsp: 3.9,
  },
  xc7: XC7,
  xcup: scaled(XC7, ULTRASCALE_SHARE),
};
