import { type Device, resolveDevice } from './devices.js';

export interface Pin {
  /** As the package names it. */
  readonly pin: string;
  readonly activeLow?: boolean;
  readonly pullUp?: boolean;
}

/** `rx` and `tx` are the FPGA's own. `running` and `fault` are lamps. */
export interface BoardPins {
  readonly oscillator: Pin;
  readonly rx: Pin;
  readonly tx: Pin;
  readonly reset?: Pin;
  readonly running?: Pin;
  readonly fault?: Pin;
}

export interface Board {
  readonly name: string;
  readonly device: Device;
  readonly oscillatorMHz: number;
  /** The rate of its serial port, unless the user sets one. */
  readonly baud: number;
  readonly pins: BoardPins;
}

/** Both have an FT2232H, which makes 1,000,000 baud exactly. `docs/reference/boards.md` says where the pins come from. */
export const BOARDS: readonly Board[] = [
  {
    name: 'icebreaker',
    device: resolveDevice('ice40-up5k'),
    oscillatorMHz: 12,
    baud: 1_000_000,
    pins: {
      oscillator: { pin: '35' },
      rx: { pin: '6' },
      tx: { pin: '9' },
      reset: { pin: '10', activeLow: true },
      running: { pin: '37', activeLow: true },
      fault: { pin: '11', activeLow: true },
    },
  },
  {
    name: 'hx8k-breakout',
    device: resolveDevice('ice40-hx8k'),
    oscillatorMHz: 12,
    baud: 1_000_000,
    pins: {
      oscillator: { pin: 'J3' },
      rx: { pin: 'B10' },
      tx: { pin: 'B12' },
      running: { pin: 'B5' },
      fault: { pin: 'B4' },
    },
  },
];
