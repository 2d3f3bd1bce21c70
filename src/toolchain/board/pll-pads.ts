// The PLLs of each iCE40 package. The facts are from IceStorm's `icebox.py`, to which the acceptance suite holds them.
import type { Device } from '../../devices/index.js';

/** IceStorm's name for the die in each of nextpnr's parts. */
const DIES: Readonly<Record<string, string>> = {
  lp384: '384',
  lp1k: '1k',
  hx1k: '1k',
  lp4k: '8k',
  hx4k: '8k',
  lp8k: '8k',
  hx8k: '8k',
  up3k: '5k',
  up5k: '5k',
  u1k: 'u4k',
  u2k: 'u4k',
  u4k: 'u4k',
};

/** By die and package. Small packages leave a PLL of the die without its supply, and that one is not listed. */
const PLL_PADS: Readonly<Record<string, readonly string[]>> = {
  '1k-cb121': ['L9'],
  '1k-cb132': ['P7'],
  '1k-cb81': [],
  '1k-cm121': ['J5'],
  '1k-cm36': [],
  '1k-cm49': [],
  '1k-cm81': ['H4'],
  '1k-qn84': ['A14'],
  '1k-swg16tr': [],
  '1k-tq144': ['49'],
  '1k-vq100': [],
  '384-cm36': [],
  '384-cm49': [],
  '384-qn32': [],
  '5k-sg48': ['35'],
  '5k-uwg30': ['B3'],
  '8k-bg121': ['L5', 'B6'],
  '8k-bg121:4k': ['L5', 'B6'],
  '8k-cb132': ['P7', 'A6'],
  '8k-cb132:4k': ['P7', 'A6'],
  '8k-cm121': ['L5', 'B6'],
  '8k-cm121:4k': ['L5', 'B6'],
  '8k-cm225': ['N7', 'D8'],
  '8k-cm225:4k': ['N7', 'D8'],
  '8k-cm81': ['G4'],
  '8k-cm81:4k': ['G4'],
  '8k-ct256': ['R9', 'F7'],
  '8k-tq144:4k': ['49', '129'],
  'u4k-sg48': ['35'],
};

/** The pin that each usable PLL has for its own. Nothing if IceStorm does not know the package. */
export function pllPadsOf({ nextpnr }: Device): readonly string[] | undefined {
  if (!nextpnr) return undefined;
  // A 4K is the die of an 8K, bonded in its own way.
  const bonding = /^(lp|hx)4k$/.test(nextpnr.part) ? ':4k' : '';
  return PLL_PADS[`${DIES[nextpnr.part]}-${nextpnr.package}${bonding}`];
}
