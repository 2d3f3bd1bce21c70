// Cones against a streaming chain, for four Gaussian iterations. The chain is the faster for as long as its lines fit.
import { compile, cores, type Design, explore } from 'millrace';

const BUILDS = {
  'a chain': { architecture: 'chain' },
  'a chain of 2 lanes': { architecture: 'chain', lanes: 2 },
  '1 x 1 cones': { window: 1 },
  '2 x 2 cones': { window: 2 },
} as const;

const blur = ({ build, width }: { build: keyof typeof BUILDS; width: number }): Design =>
  compile(cores['gaussian-cones'], { ...BUILDS[build], width, height: 480, iterations: 4 });

// With the width as an objective too, the front has the fastest build that fits at each width.
const { front } = await explore(blur, {
  sweep: { build: Object.keys(BUILDS), width: [512, 4096] },
  maximize: ['ewgt', 'width'],
  out: 'out/sweep-cones',
});

for (const { params, cost } of front) {
  console.log(
    `At ${params.width} pixels a line, the fastest on the HX8K is ${params.build}: about ${cost.ewgt?.toFixed(0)} frames a second, with ${cost.brams} block RAMs.`,
  );
}
