// What the host sees: the frames in memory, the registers and the AXI4 masters.
import type { AxiBus } from '../../../blocks/index.js';
import { bool, pack, type Signal, sint, type Type, uint } from '../../../hdl/index.js';
import { addressOf, coefficientName, type DibrPlan, type Projection, type Side, TERMS } from '../plan.js';
import { WEIGHT } from './high.js';
import { orderFields } from './order.js';
import { PIXEL } from './parts.js';
import { coefficientsType } from './projection.js';

export type Settings = Readonly<Record<string, Signal>>;
export type Buses = Readonly<Record<string, AxiBus>>;

export const warpedFrame = ({ composes }: DibrPlan, side: Side): string => (composes ? `${side}_warped` : 'out');

/** The frames in external memory. */
export function framesOf(plan: DibrPlan): Record<string, 'input' | 'output' | 'scratch'> {
  const { sides, high } = plan;
  const scratch = [...sides.map((side) => warpedFrame(plan, side)), ...(high ? ['prepared'] : [])];
  return Object.fromEntries([
    ...sides.map((side) => [side, 'input']),
    ...scratch.map((name) => [name, 'scratch']),
    ['out', 'output'],
  ]);
}

export function settingTypes(plan: DibrPlan): Record<string, Type> {
  const { sides, high, warp, back, addressBits } = plan;
  const terms = (side: Side, each: Projection): [string, Type][] =>
    each.rows.flatMap((row) =>
      TERMS.map((term): [string, Type] => [coefficientName(side, each, row, term), sint(each.termBits[term])]),
    );
  return Object.fromEntries([
    ...Object.keys(framesOf(plan)).map((frame) => [addressOf(frame), uint(addressBits)]),
    ...sides.flatMap((side) => [
      ...Object.entries({ ...orderFields(plan), skips_zero: bool }).map(([name, type]) => [`${side}_${name}`, type]),
      ...terms(side, warp),
      ...(high ? terms(side, back) : []),
    ]),
    ...(high && sides.length === 2 ? [['right_weight', WEIGHT]] : []),
  ]);
}

/** The AXI4 masters and their widths. Most move one pixel a clock, and need no more than 32 bits. */
export function portWidths({ sides, high, busBits, fetchPixels }: DibrPlan): Record<string, number> {
  return {
    main: PIXEL.width,
    cache: busBits,
    ...(sides.length === 2 && { second: PIXEL.width }),
    ...Object.fromEntries(high ? sides.map((side) => [`${side}_colour`, fetchPixels * PIXEL.width]) : []),
  };
}

export function coefficientsIn(settings: Settings, side: Side, projection: Projection): Signal {
  const row = (name: string): Record<string, Signal> =>
    Object.fromEntries(TERMS.map((term) => [term, settings[coefficientName(side, projection, name, term)]]));
  return pack<Type>(coefficientsType(projection), projection.rows.map(row));
}
