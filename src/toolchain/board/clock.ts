// The clock that a board can make. The PLL's limits are those of IceStorm's icepll, for simple feedback.
import type { Board } from '../../devices/index.js';
import { MillraceError } from '../../support/index.js';
import { pllPadsOf } from './pll-pads.js';

export interface Pll {
  /** The oscillator's pin is the PLL's own, and then cannot reach it through the fabric. */
  readonly onPad: boolean;
  readonly parameters: Readonly<Record<'DIVR' | 'DIVF' | 'DIVQ' | 'FILTER_RANGE', number>>;
}

export interface BoardClock {
  readonly clockMHz: number;
  /** Absent if the oscillator is used as it is. */
  readonly pll?: Pll;
}

type Limits = readonly [least: number, most: number];
const REFERENCE_MHZ: Limits = [10, 133];
const VCO_MHZ: Limits = [533, 1066];
const OUTPUT_MHZ: Limits = [16, 275];
/** The filter's range is one more than the number of these that the compared frequency reaches. */
const FILTER_STEPS_MHZ = [17, 26, 44, 66, 101];

const within = (value: number, [least, most]: Limits): boolean => value >= least && value <= most;

function* pllClocks({ oscillatorMHz, device, pins }: Board): Generator<BoardClock> {
  if (!within(oscillatorMHz, REFERENCE_MHZ)) return;
  const onPad = pllPadsOf(device)?.includes(pins.oscillator.pin) ?? false;
  for (let DIVR = 0; DIVR < 16 && within(oscillatorMHz / (DIVR + 1), REFERENCE_MHZ); DIVR++) {
    const compared = oscillatorMHz / (DIVR + 1);
    const FILTER_RANGE = 1 + FILTER_STEPS_MHZ.filter((step) => compared >= step).length;
    for (let DIVF = 0; DIVF < 128; DIVF++) {
      const vco = compared * (DIVF + 1);
      for (let DIVQ = 1; DIVQ <= 6 && within(vco, VCO_MHZ); DIVQ++) {
        // To the hertz, so that equal clocks compare equal and the lowest DIVR, with the least jitter, stays first.
        const clockMHz = Math.round((1e6 * vco) / 2 ** DIVQ) / 1e6;
        if (within(clockMHz, OUTPUT_MHZ))
          yield { clockMHz, pll: { onPad, parameters: { DIVR, DIVF, DIVQ, FILTER_RANGE } } };
      }
    }
  }
}

/** A PLL drives the fabric through its pad's input cell, so no other input can have that pin. */
function whyNoPll({ device, pins }: Board): string | undefined {
  const pads = pllPadsOf(device);
  if (pads?.length === 0) return `the ${device.nextpnr?.part} has no PLL in the package ${device.nextpnr?.package}`;
  const isTaken = (pad: string): boolean => pad === pins.rx.pin || pad === pins.reset?.pin;
  return pads?.every(isTaken) ? `the PLL cannot be used with another input on pin ${pads.join(' and ')}` : undefined;
}

/** The fastest clock that is not above `wantedMHz`, since the design was pipelined for no more. */
export function boardClock(board: Board, wantedMHz: number = board.oscillatorMHz): BoardClock {
  const clocks = [{ clockMHz: board.oscillatorMHz }, ...pllClocks(board)].sort((a, b) => b.clockMHz - a.clockMHz);
  const found = clocks.find(({ clockMHz }) => clockMHz <= wantedMHz);
  const obstacle = (!found || found.pll) && whyNoPll(board);
  if (obstacle) {
    const remedy = `Build for its oscillator's ${board.oscillatorMHz} MHz.`;
    throw new MillraceError('bad-clock', `${board.name} cannot make ${wantedMHz} MHz: ${obstacle}. ${remedy}`);
  }
  if (found) return found;
  const slowest = clocks[clocks.length - 1].clockMHz;
  throw new MillraceError(
    'bad-clock',
    `${board.name} cannot make ${wantedMHz} MHz. Its slowest clock is ${slowest} MHz.`,
  );
}
