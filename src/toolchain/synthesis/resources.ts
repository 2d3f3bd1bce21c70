// What each of Yosys's cells counts as.
import type { Device, FamilyName } from '../../devices/index.js';

const RESOURCE_NAMES = ['luts', 'ffs', 'brams', 'dsps'] as const;
export type Resources = Readonly<Record<(typeof RESOURCE_NAMES)[number], number>>;
export type CellCounts = Readonly<Record<string, number>>;

type Rule = readonly [cell: RegExp, resource: keyof Resources, amount: number];

const ICE40: readonly Rule[] = [
  [/^SB_LUT4$/, 'luts', 1],
  [/^SB_DFF/, 'ffs', 1],
  [/^SB_RAM40_4K/, 'brams', 1],
  [/^SB_MAC16$/, 'dsps', 1],
];

const ECP5: readonly Rule[] = [
  [/^LUT4$/, 'luts', 1],
  [/^CCU2C$/, 'luts', 2],
  // Four LUTs hold the bits, and the write port takes two more.
  [/^TRELLIS_DPR16X4$/, 'luts', 6],
  [/^TRELLIS_FF$/, 'ffs', 1],
  [/^(DP16KD|PDPW16KD)$/, 'brams', 1],
  [/^MULT18X18D$/, 'dsps', 1],
];

const XILINX: readonly Rule[] = [
  [/^(LUT[1-6]|SRLC?(16|32)E?|RAM(16|32|64)X1S)$/, 'luts', 1],
  [/^(RAM128X1S|RAM(16|32|64)X1D)$/, 'luts', 2],
  [/^(RAM256X1S|RAM128X1D|RAM(32|64)M)$/, 'luts', 4],
  [/^(RAM512X1S|RAM256X1D|RAM32M16|RAM64M8|RAM64X8SW|RAM32X16DR8)$/, 'luts', 8],
  [/^(FD[RSCP]E(_1)?|LD[CP]E)$/, 'ffs', 1],
  [/^RAMB18E[12]$/, 'brams', 0.5],
  [/^RAMB36E[12]$/, 'brams', 1],
  [/^DSP48E[12]$/, 'dsps', 1],
];

const RULES: Readonly<Record<FamilyName, readonly Rule[]>> = {
  ice40hx: ICE40,
  ice40up: ICE40,
  ecp5: ECP5,
  xc7: XILINX,
  xcup: XILINX,
};

export function countResources(family: FamilyName, cells: CellCounts): Resources {
  const total = { luts: 0, ffs: 0, brams: 0, dsps: 0 };
  for (const [type, count] of Object.entries(cells)) {
    for (const [cell, resource, amount] of RULES[family]) if (cell.test(type)) total[resource] += amount * count;
  }
  return total;
}

const LABELS = { luts: 'LUTs', ffs: 'flip-flops', brams: 'block RAMs', dsps: 'DSPs' };

/** What the device has too little of, as in `128 LUTs of 100`. Empty if the design fits. */
export function shortageOf(resources: Resources, device: Device): string {
  return RESOURCE_NAMES.filter((name) => resources[name] > device[name])
    .map((name) => `${resources[name]} ${LABELS[name]} of ${device[name]}`)
    .join(' and ');
}
