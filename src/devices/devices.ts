import {
  ANYTHING,
  checkOptions,
  designError,
  MillraceError,
  oneOf,
  type Rule,
  type Rules,
  suggest,
  wholeNumber,
} from '../support/index.js';
import { FAMILY_NAMES, type FamilyName } from './families.js';

/** An FPGA: its family and its resources. Give one as `device` for a part that Millrace does not know by name. */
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
  /** How nextpnr names the part and its package. An iCE40 without this stops at synthesis. */
  readonly nextpnr?: { readonly part: string; readonly package: string };
}

const BUILT_IN = [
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
] as const satisfies readonly Device[];

/** The devices that can be chosen by name. */
export const DEVICES: readonly Device[] = BUILT_IN;

/** The name of one of `DEVICES`. */
export type DeviceName = (typeof BUILT_IN)[number]['name'];

const REQUIRED = ['name', 'family', 'luts', 'ffs', 'brams', 'dsps'] as const;
const COUNT = wholeNumber(0);
/** It goes into command lines and scripts as it is. */
const TOOL_WORD: Rule = [
  "nextpnr's own word for it, such as hx1k, um5g-85k or tq144",
  (value) => typeof value === 'string' && /^[a-z0-9][a-z0-9:-]*$/i.test(value),
];
const RULES: Rules<Device> = {
  version: ['1 in this release of Millrace', (value) => value === 1],
  name: ['a string that is not empty', (value) => typeof value === 'string' && value !== ''],
  family: oneOf(FAMILY_NAMES),
  luts: COUNT,
  ffs: COUNT,
  brams: COUNT,
  dsps: COUNT,
  bandwidth: ['a number above 0', (value) => Number.isFinite(value) && Number(value) > 0],
  nextpnr: ANYTHING,
};

function checkFields<T>(
  owner: string,
  fields: T,
  rules: Rules<NoInfer<T>>,
  required: readonly (keyof T & string)[],
): void {
  checkOptions(owner, fields, rules, 'bad-device');
  const missing = required.filter((key) => fields[key] === undefined).map((key) => `\`${key}\``);
  if (missing.length > 0) throw designError('bad-device', `${owner} needs ${missing.join(', ')}.`);
}

/** A copy with its keys in one order and nextpnr's words in one case, so that equal devices have equal digests. */
function checkedDescription(device: Device): Device {
  checkFields('A device description', device, RULES, REQUIRED);
  const { version, name, family, luts, ffs, brams, dsps, bandwidth, nextpnr } = device;
  if (nextpnr !== undefined) {
    checkFields("A device's `nextpnr`", nextpnr, { part: TOOL_WORD, package: TOOL_WORD }, ['part', 'package']);
  }
  return {
    ...(version && { version }),
    ...{ name, family, luts, ffs, brams, dsps },
    ...(bandwidth && { bandwidth }),
    ...(nextpnr && { nextpnr: { part: nextpnr.part.toLowerCase(), package: nextpnr.package.toLowerCase() } }),
  };
}

/** Looks a name up, or checks a user's own description. The default is the iCE40 HX8K. */
export function resolveDevice(device: string | Device = 'ice40-hx8k'): Device {
  if (typeof device === 'string') {
    const known = DEVICES.find(({ name }) => name === device);
    if (known) return known;
    const names = DEVICES.map(({ name }) => name);
    throw new MillraceError('unknown-device', `There is no device \`${device}\`. ${suggest(device, names)}`);
  }
  return DEVICES.includes(device) ? device : checkedDescription(device);
}
