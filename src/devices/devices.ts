import { z } from 'zod';
import { MillraceError, suggest } from '../support/index.js';
import { FAMILY_NAMES, type FamilyName } from './families.js';

export interface Device {
  /** The version of this description's format. */
  readonly version?: 1;
  readonly name: string;
  readonly family: FamilyName;
  readonly luts: number;
  readonly ffs: number;
  readonly brams: number;
  readonly dsps: number;
  /** Bytes a second to and from the memory that streams come from. Without it, bandwidth is taken to be ample. */
  readonly bandwidth?: number;
  /** How nextpnr-ice40 names the part and its package. A device without this stops at synthesis. */
  readonly nextpnr?: { readonly part: string; readonly package: string };
}

export const DEVICES: readonly Device[] = [
  {
    name: 'ice40-hx8k',
    family: 'ice40hx',
    luts: 7680,
    ffs: 7680,
    brams: 32,
    dsps: 0,
    nextpnr: { part: 'hx8k', package: 'ct256' },
  },
  {
    name: 'ice40-up5k',
    family: 'ice40up',
    luts: 5280,
    ffs: 5280,
    brams: 30,
    dsps: 8,
    nextpnr: { part: 'up5k', package: 'sg48' },
  },
  { name: 'ecp5-25f', family: 'ecp5', luts: 24_288, ffs: 24_288, brams: 56, dsps: 28 },
  { name: 'ecp5-45f', family: 'ecp5', luts: 43_848, ffs: 43_848, brams: 108, dsps: 72 },
  { name: 'ecp5-85f', family: 'ecp5', luts: 83_640, ffs: 83_640, brams: 208, dsps: 156 },
  { name: 'xc7a100t', family: 'xc7', luts: 63_400, ffs: 126_800, brams: 135, dsps: 240 },
  { name: 'xc7vx690t', family: 'xc7', luts: 433_200, ffs: 866_400, brams: 1470, dsps: 3600 },
  { name: 'xcu55c', family: 'xcup', luts: 1_303_680, ffs: 2_607_360, brams: 2016, dsps: 9024, bandwidth: 460e9 },
];

const count = z.int().nonnegative();
const toolWord = z.string().regex(/^[a-z0-9][a-z0-9:]*$/);
const description = z.strictObject({
  version: z.literal(1).optional(),
  name: z.string().min(1),
  family: z.enum(FAMILY_NAMES),
  luts: count,
  ffs: count,
  brams: count,
  dsps: count,
  bandwidth: z.number().positive().optional(),
  nextpnr: z.strictObject({ part: toolWord, package: toolWord }).optional(),
});

/** Looks a name up, or checks a user's own description. The default is the iCE40 HX8K. */
export function resolveDevice(device: string | Device = 'ice40-hx8k'): Device {
  if (typeof device === 'string') {
    const known = DEVICES.find(({ name }) => name === device);
    if (known) return known;
    const names = DEVICES.map(({ name }) => name);
    throw new MillraceError('unknown-device', `There is no device \`${device}\`. ${suggest(device, names)}`);
  }
  if (DEVICES.includes(device)) return device;
  const parsed = description.safeParse(device);
  if (parsed.success) return parsed.data;
  throw new MillraceError('bad-device', `The device description is not valid:\n${z.prettifyError(parsed.error)}`);
}
