import { expect, it } from 'vitest';
import { simulate } from '../../sim/index.js';
import { compile } from '../../src/ir/index.js';
import { seeded } from '../../src/support/random.js';
import { launch } from '../../src/systems/index.js';
import { lintVerilog } from '../../src/toolchain/index.js';
import { randomGraph, randomKernel } from '../ir/state/random-kernels.js';
import { launchedCase } from '../systems/launch/random-stages.js';
import { CASES, outlineOf, runsOf } from '../systems/launch/staged.js';

it.each([
  ['a histogram of the run before', 'bram'],
  ['an endless decimator over passes', 'bram'],
  ['host tables', 'external'],
  ['kept items', 'external'],
])(
  'the launch of %s from %s is clean Verilog, and equals a plain loop under Verilator',
  async (name, location) => {
    const design = compile(launch(outlineOf(CASES[name], location)), { lanes: 2 });
    expect(await lintVerilog(design)).toEqual([]);
    const { data, expected } = runsOf(CASES[name], design, 4, seeded(1));
    const { outputs, cycles } = await simulate(design, data, { simulator: 'verilator', stall: 0.3 });
    expect(outputs).toEqual(expected);
    if (location === 'bram') expect(cycles).toBe(4 * design.timing.cycles());
  },
  300_000,
);

it.each(Object.keys(CASES).map((name, seed) => [name, seed]))(
  'the launch of %s from external memory equals a plain loop, under stalls and after a reset',
  async (name, seed) => {
    const design = compile(launch(outlineOf(CASES[name], 'external')), { lanes: 1 + (seed % 2) });
    const { data, expected } = runsOf(CASES[name], design, 3, seeded(seed));
    expect((await simulate(design, data, { stall: 0.4, seed, resetAfter: 150 + 20 * seed })).outputs).toEqual(expected);
  },
);

it.each([0, 1, 2, 4, 5, 6, 8, 10, 12, 13, 14, 16])(
  'the launch of a random kernel or graph equals its plain loop, in the stated cycles: seed %i',
  async (seed) => {
    const { source, runs, data, itemsOf, expected } = launchedCase(
      (seed % 3 ? randomKernel : randomGraph)(seed),
      'bram',
    );
    const design = compile(source, {
      device: 'xc7a100t',
      lanes: [1, 2, 3, 4, 1][seed % 5],
      interval: seed % 7 ? 1 : 2,
    });
    const { outputs, cycles } = await simulate(design, data);
    expect(itemsOf(outputs)).toEqual(expected);
    expect(cycles).toBe(runs * design.timing.cycles());
  },
);
