import { expect, it } from 'vitest';
import { Campaign } from '../../scripts/kernels/campaign.js';

it('runs random kernels and graphs under Verilator as their plain loops do', async () => {
  const campaign = new Campaign({ builds: 1, verilator: true });
  for (let seed = 100; seed < 107; seed++) expect((await campaign.run(seed))?.error, `Seed ${seed}`).toBeUndefined();
  expect(campaign.counts['verilator runs']).toBe(7);
});
