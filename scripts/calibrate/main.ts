// npm run calibrate: measures whatever in the corpus is new or has changed, and fits the tables again.
import { writeFileSync } from 'node:fs';
import { Command } from 'commander';
import { FABRICS, FAMILY_NAMES, type FamilyName } from '../../src/devices/index.js';
import { mapNetlist } from '../../src/estimator/index.js';
import { type Scope, withScope } from './arguments.js';
import { corpus } from './corpus.js';
import type { Point } from './fit.js';
import { type Built, buildAll, measure, measureTogether, TOOLS, timeTogether } from './measure.js';
import { Store } from './store.js';
import { calibrate, tableSource } from './tables.js';

const BATCH = 30;
/** A fit to less of the corpus than this would be worse than the tables that it replaces. */
const LEAST_MEASURED = 2 / 3;

const scope = withScope(new Command('calibrate')).parse().opts<Scope>();
const store = new Store(new URL('measurements.jsonl', import.meta.url), TOOLS);
const built = buildAll(corpus(), FAMILY_NAMES);

async function inBatches(
  what: string,
  all: readonly Built[],
  run: (batch: Built[]) => Promise<unknown>,
  size = BATCH,
): Promise<void> {
  for (let done = 0; done < all.length; done += size) {
    console.error(`${what}: ${done} of ${all.length}`);
    await run(all.slice(done, done + size));
  }
}

async function measureFamily(family: FamilyName): Promise<void> {
  const wanted = built.filter((each) => each.family === family && scope.only.test(each.name));
  const unrouted = wanted.filter((each) => each.routed && !store.get(each)?.fmaxMHz);
  await inBatches(`Routing for ${family}`, unrouted, ([one]) => measure(store, one, 1), 1);
  const unmapped = wanted.filter((each) => !store.get(each));
  await inBatches(`Synthesising for ${family}`, unmapped, (batch) => measureTogether(store, batch));
  const untimed = wanted.filter((each) => family === 'xc7' && each.design.clockMHz && !store.get(each)?.logicDelay);
  await inBatches(`Timing logic for ${family}`, untimed, (batch) => timeTogether(store, batch));
}

function pointsOf(family: FamilyName): Point[] {
  return built.flatMap((each) => {
    const measured = each.family === family ? store.get(each) : undefined;
    return measured ? [{ measured, mapped: mapNetlist(each.design.netlist, FABRICS[family]) }] : [];
  });
}

if (scope.measure) {
  for (const family of scope.family) await measureFamily(family);
  store.compact(new Set(built.map(({ name }) => name)));
}

const current = built.filter((each) => store.get(each)).length;
console.log(`${current} of ${built.length} measurements are current.`);
if (current < LEAST_MEASURED * built.length) {
  console.error('That is too few to fit to, so the tables stay as they are.');
  process.exitCode = 1;
} else {
  const tables = Object.fromEntries(FAMILY_NAMES.map((family) => [family, calibrate(family, pointsOf, TOOLS)]));
  writeFileSync(new URL('../../src/devices/calibrated.ts', import.meta.url), tableSource(tables));
  console.log('Wrote src/devices/calibrated.ts.');
}
