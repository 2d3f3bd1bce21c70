import { describe, expect, it } from 'vitest';
import { Campaign } from '../../../scripts/kernels/campaign.js';
import { times } from '../../support/random.js';

async function failuresOf(campaign, seeds) {
  const failures = [];
  for (const seed of seeds) failures.push(await campaign.run(seed));
  return failures.filter(Boolean).map(({ seed, error }) => `Seed ${seed}: ${error.message}`);
}

// `npm run kernels` tries many more, and shrinks what fails.
describe('random kernels and graphs', () => {
  it('mean in the interpreter what they do as plain loops', async () => {
    expect(await failuresOf(new Campaign({ builds: 0 }), times(60, Number))).toEqual([]);
  });

  it('give those items in hardware, in the stated cycles and under stalls', async () => {
    const campaign = new Campaign({ builds: 1 });
    expect(
      await failuresOf(
        campaign,
        times(8, (index) => 30 + index),
      ),
    ).toEqual([]);
    expect(campaign.counts.builds).toBeGreaterThanOrEqual(7);
  });
});
