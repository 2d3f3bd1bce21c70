// npm run accuracy: measures whatever in the validation set is new or has changed, and compares the estimates.
import { readFileSync, writeFileSync } from 'node:fs';
import { Command } from 'commander';
import { simulate } from '../../sim/index.js';

import { type Design, itemsIn } from '../../src/hdl/index.js';
import { type Scope, withScope } from '../calibrate/arguments.js';
import { type Built, buildAll, measure } from '../calibrate/measure.js';
import { clockTargets, validationSet } from './designs.js';
import { scatterPlot } from './plot.js';
import { listing, report } from './report.js';
import { clockScore, compare, openStore, SEEDS, staleNames } from './scores.js';
import { reportSpeed } from './speed.js';

const RESULTS = /(?<=<!-- accuracy -->\n)[\s\S]*(?=<!-- end of accuracy -->)/;

/** Each tool runs in a thread of its own, and routing takes most of a gigabyte. */
const AT_ONCE = 2;

const options = withScope(new Command('accuracy'))
  .option('--list', 'show each design: estimated/measured')
  .option('--docs', 'write the results and the plot into docs/')
  .option('--speed', 'only time the estimator against Yosys')
  .parse()
  .opts<Scope & { list?: boolean; docs?: boolean; speed?: boolean }>();

/** One unstalled frame of zeros, for a design whose cycles do not depend on the data. */
async function simulatedCycles(design: Design): Promise<number | undefined> {
  const { timing, inputs, scalars } = design;
  if (!timing || timing.dependsOnData || inputs.length === 0) return undefined;
  const frames = inputs.map(({ name, shape = [1] }) => [name, new Uint8Array(itemsIn(shape))]);
  const data = Object.fromEntries([...frames, ...scalars.map(({ name }) => [name, 0])]);
  return (await simulate(design, data)).cycles;
}

async function campaign(): Promise<void> {
  const store = openStore();
  const designs = buildAll(validationSet(), options.family);
  const targets = buildAll(clockTargets(), ['ice40hx']);
  const run = async (all: readonly Built[], seeds: (built: Built) => number): Promise<void> => {
    const waiting = all
      .filter(({ name, family }) => options.family.includes(family) && options.only.test(name))
      .values();
    const work = async (): Promise<void> => {
      for (const built of waiting) {
        const known = store.get(built);
        const entry = await measure(store, built, seeds(built));
        const cycles = entry.cycles ?? (await simulatedCycles(built.design));
        if (cycles !== entry.cycles) store.add({ ...entry, cycles });
        if (entry !== known) console.error(`Measured ${built.name} on ${built.family}.`);
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, work));
  };
  if (options.measure) {
    await run(designs, ({ routed }) => (routed ? SEEDS : 0));
    await run(targets, () => 1);
    store.compact(new Set([...validationSet(), ...clockTargets()].map(({ name }) => name)));
  }

  const comparisons = compare(store, designs);
  const table = report(comparisons, clockScore(store, targets, clockTargets().length));
  const results = `${table} The table rests on ${comparisons.length} of the ${designs.length} pairs of design and family in the set.`;
  if (options.list) console.log(`${listing(comparisons)}\n`);
  console.log(results);
  const stale = staleNames(store, designs, targets);
  if (stale.length > 0) {
    console.error(`These are stale, so the figures leave them out:\n  ${stale.join('\n  ')}`);
    process.exitCode = 1;
  }
  if (!options.docs) return;
  const page = new URL('../../docs/reference/estimates.md', import.meta.url);
  writeFileSync(page, readFileSync(page, 'utf8').replace(RESULTS, `${results}\n`));
  writeFileSync(new URL('../images/estimates.svg', page), scatterPlot(comparisons));
}

await (options.speed ? reportSpeed() : campaign());
