// `tsx scripts/dibr/matrix.ts [COUNT] [FIRST_SEED]`: random builds against the model, with stalls and a reset in
// mid-frame, and their cycles against the prediction.

import { simulate } from '../../sim/index.js';
import { cores, dibrParameters, dibrWorkload } from '../../src/cores/index.js';
import { compile } from '../../src/ir/index.js';
import { seeded } from '../../src/support/index.js';
import { inTurn, type Pose, sceneFrom } from './scene.js';

const [count = 30, first = 1] = process.argv.slice(2).map(Number);

for (let seed = first; seed < first + count; seed++) {
  const next = seeded(seed);
  const random = (): number => next() / 2 ** 32;
  const pick = <const T>(choices: readonly T[]): T => choices[Math.floor(random() * choices.length)];
  const size = { width: pick([2, 7, 16, 17, 18, 32, 33, 63, 64, 90, 130]), height: pick([2, 3, 8, 16, 17, 33, 64]) };
  const rectified = random() < 0.3;
  const spread = (most: number): number => most * (2 * random() - 1);
  const pose = (): Pose =>
    rectified
      ? { at: [spread(0.6), pick([0, 0.2]), 0] }
      : { at: [0.6, 0.4, 1].map(spread), turn: [6, 4, 25].map(spread) };
  const sources = pick([[pose()], [pose(), pose()]]);
  const scenes = [pose(), pose()].map((target) => sceneFrom(size, sources, target));
  const given = {
    quality: pick(['standard', 'high']),
    filter: random() < 0.7,
    rounding: pick(['nearest', 'floor']),
    tile: pick([8, 16, 32]),
    lanes: pick([1, 2, 4]),
    cacheLines: pick([1, 2, 4, 8, 16, 32]),
    busBits: pick([32, 64, 128, 256]),
    integerBits: 4,
  };
  const device = pick(['ice40-hx8k', 'ecp5-45f', 'xcu55c']);
  const design = compile(cores.dibr, { ...dibrParameters(scenes[0], given), device });
  const frames = scenes.map((scene) => dibrWorkload(design, scene));
  const memory = { latency: pick([2, 8, 70]) };
  await simulate(design, inTurn(frames), { seed, stall: pick([0.1, 0.6]), memory, resetAfter: 300 + 97 * seed });
  const { cycles } = await simulate(design, frames[0]);
  const error = (100 * ((design.timing?.cycles(frames[0]) ?? 0) / cycles - 1)).toFixed(1);
  console.log(
    `${seed}: ${cycles} cycles, predicted ${error}% off. ${Object.values({ ...size, views: sources.length, ...given, device })}`,
  );
}
