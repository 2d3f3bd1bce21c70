import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { resolveDevice } from '../../src/devices/index.js';
import { pllPadsOf } from '../../src/toolchain/board/pll-pads.js';

const DUMP = `
import json, sys
sys.path.append('/usr/share/fpga-icestorm/python')
import icebox
print(json.dumps([icebox.pinloc_db, icebox.pllinfo_db, icebox.noplls_db]))`;

/** nextpnr's parts for each die. It has none for the iCE40LM. */
const PARTS = {
  384: ['lp384'],
  '1k': ['lp1k', 'hx1k'],
  '8k': ['lp8k', 'hx8k'],
  '5k': ['up3k', 'up5k'],
  u4k: ['u1k', 'u2k', 'u4k'],
  lm4k: [],
};

it("the PLLs and their pads are IceStorm's, in every package", () => {
  const [pinouts, plls, absent] = JSON.parse(execFileSync('/usr/bin/python3', ['-c', DUMP], { encoding: 'utf8' }));
  expect(Object.keys(pinouts).length).toBeGreaterThan(30);
  for (const key of Object.keys(pinouts)) {
    const [die, name] = key.split('-');
    const pads = Object.keys(plls)
      .filter((pll) => pll.split('_')[0] === die && !absent[key]?.includes(pll))
      .map((pll) => pinouts[key].find(([, ...site]) => String(site) === String(plls[pll].PLLOUT_A))[0]);
    const spellings = PARTS[die].map((part) => ({ part, package: name }));
    if (name.endsWith(':4k')) spellings.push(...['lp4k', 'hx4k'].map((part) => ({ part, package: name.slice(0, -3) })));
    for (const nextpnr of spellings) {
      expect(pllPadsOf({ ...resolveDevice(), nextpnr }), `${nextpnr.part} ${nextpnr.package}`).toEqual(pads);
    }
  }
});
