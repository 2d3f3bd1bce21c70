// npm run explore:fronts: routes every point that is new or has changed, and compares the fronts.
import { measure } from '../calibrate/measure.js';
import { routedMHz } from '../calibrate/store.js';
import { buildSpace, compareFronts, openStore } from './fronts.js';
import { ROUTED_SPACES } from './routed-spaces.js';

const MOST_SEEDS = 4;

const store = openStore();
const spaces = ROUTED_SPACES.map((space) => ({ space, built: buildSpace(space) }));
const all = spaces.flatMap(({ built }) => built);
for (const built of all) {
  const known = store.get(built);
  let entry = await measure(store, built, 1);
  // On a few netlists the router never ends with the first seed.
  for (let seeds = 2; seeds <= MOST_SEEDS && !routedMHz(entry); seeds++) entry = await measure(store, built, seeds);
  if (entry !== known) console.error(`Routed ${built.name}.`);
}
store.compact(new Set(all.map(({ name }) => name)));

const rows: object[] = [];
for (const { space, built } of spaces) {
  for (const { distance, ...rest } of await compareFronts(space, built, store)) {
    rows.push({ space: space.name, ...rest, distance: `${(100 * distance).toFixed(2)}%` });
  }
}
console.table(rows);
console.log('Target: an average distance from the true front of at most 3%.');
