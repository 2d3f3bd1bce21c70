import { type Device, type FamilyName, resolveDevice } from '../../devices/index.js';
import { operatorDelay, registerDelay } from '../../estimator/index.js';
import {
  apply,
  BIT,
  isConstant,
  type Net,
  type Node,
  type Primitive,
  sourceNode,
  unsignedRange,
} from '../../hdl/index.js';
import { locate, MillraceError, type Site } from '../../support/index.js';
import type { TargetOptions } from '../compile/options.js';

/** Clocks that ordinary control logic reaches with ease. */
const USUAL_MHZ: Readonly<Record<FamilyName, number>> = { ice40hx: 90, ice40up: 36, ecp5: 125, xc7: 175, xcup: 300 };

/** The device and the clock. It also remembers the slowest path that could not be cut. */
export class Target {
  readonly device: Device;
  readonly clockMHz: number | undefined;
  /** The clock that was asked for, or else a usual one. */
  readonly aimMHz: number;
  /** Nanoseconds of logic that fit between two registers. */
  readonly budget: number;
  private slowest: { delay: number; path: string; site: Site | undefined } | undefined;

  constructor({ device, clockMHz }: TargetOptions) {
    this.device = resolveDevice(device);
    this.clockMHz = clockMHz;
    this.aimMHz = clockMHz ?? USUAL_MHZ[this.device.family];
    this.budget = 1000 / this.aimMHz - registerDelay(this.device);
  }

  /** The same device at another clock. */
  at(clockMHz: number): Target {
    return new Target({ device: this.device, clockMHz });
  }

  /** Of a primitive, a constant or a source. */
  delayOf(node: Node): number {
    return isConstant(node) ? 0 : operatorDelay(node as Net, this.device);
  }

  /** Of an operator on unknown operands of this width. */
  typicalDelay(op: Extract<Primitive, 'add' | 'lt' | 'eq' | 'mux'>, width: number): number {
    const operands = [sourceNode(unsignedRange(width)), sourceNode(unsignedRange(width))];
    return this.delayOf(apply(op, op === 'mux' ? [sourceNode(BIT), ...operands] : operands));
  }

  /** Notes logic that has to fit in one cycle. */
  require(delay: number, path: () => string, site?: Site): void {
    if (delay > (this.slowest?.delay ?? this.budget)) this.slowest = { delay, path: path(), site };
  }

  /** The clock that the slowest such logic allows: infinite if all of it fits. */
  get bestMHz(): number {
    const { slowest, device } = this;
    return slowest ? Math.floor(1000 / (slowest.delay + registerDelay(device))) : Number.POSITIVE_INFINITY;
  }

  /** Fails if a clock was asked for, and something does not fit it. */
  check(): void {
    const { slowest, clockMHz, device } = this;
    if (!slowest || clockMHz === undefined) return;
    const period = slowest.delay + registerDelay(device);
    throw new MillraceError(
      'clock-unreachable',
      `${clockMHz} MHz is out of reach on the ${device.name}: ${slowest.path} takes an estimated ` +
        `${period.toFixed(1)} ns and cannot be cut further. The best reachable clock is ${this.bestMHz} MHz.`,
      { kind: 'failure', location: locate(slowest.site) },
    );
  }
}
