import { expect, test } from 'vitest';
import { buildSpace, compareFronts, openStore } from '../../scripts/explore/fronts.js';
import { ROUTED_SPACES } from '../../scripts/explore/routed-spaces.js';

test.each(ROUTED_SPACES)('the estimated front of $name lies near the routed one', async (space) => {
  const [{ routed, distance }] = await compareFronts(space, buildSpace(space), openStore());
  expect(routed, 'Run `npm run explore:fronts`').toBeGreaterThanOrEqual(40);
  expect(distance).toBeLessThanOrEqual(0.03);
});
