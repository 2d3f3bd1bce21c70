export const FAMILY_NAMES = ['ice40hx', 'ice40up', 'ecp5', 'xc7', 'xcup'] as const;
export type FamilyName = (typeof FAMILY_NAMES)[number];

/** What all the devices of a family have in common. */
export interface Family {
  readonly lutInputs: number;
  /** The size of the block that `brams` counts. */
  readonly blockRamBits: number;
  /** Whether a block RAM can write through two ports. */
  readonly trueDualPort: boolean;
  /** Whether LUTs can serve as small RAMs with an unclocked read. */
  readonly lutRam: boolean;
  /** The widest signed operands of one DSP multiplier, wider first. */
  readonly dsp?: readonly [number, number];
}

export const FAMILIES: Readonly<Record<FamilyName, Family>> = {
  ice40hx: { lutInputs: 4, blockRamBits: 4096, trueDualPort: false, lutRam: false },
  ice40up: { lutInputs: 4, blockRamBits: 4096, trueDualPort: false, lutRam: false, dsp: [16, 16] },
  ecp5: { lutInputs: 4, blockRamBits: 18_432, trueDualPort: true, lutRam: true, dsp: [18, 18] },
  xc7: { lutInputs: 6, blockRamBits: 36_864, trueDualPort: true, lutRam: true, dsp: [25, 18] },
  xcup: { lutInputs: 6, blockRamBits: 36_864, trueDualPort: true, lutRam: true, dsp: [27, 18] },
};

/**
 * What Yosys's command for a family needs for a netlist that computes what the RTL does. Without `-nosrl`, it drops the
 * enable of a shift register.
 */
export const SAFETY_FLAGS: Readonly<Partial<Record<FamilyName, string>>> = { xc7: '-nosrl', xcup: '-nosrl' };
