// The designs on which the simulators race, each with data for a few seconds of work.

import {
  compile,
  compileCircuit,
  cores,
  type Design,
  dibrParameters,
  dibrWorkload,
  kernel,
  programWords,
  sint,
  sum,
  type Workload,
} from '../../../src/index.js';
import { seeded } from '../../../src/support/index.js';
import { PAIR, sceneFrom } from '../../dibr/scene.js';
import { fourier } from '../../state-vector/programs.js';

export interface Race {
  readonly design: Design;
  readonly data: Workload;
  /** The same data, if a bare loop can feed it. */
  readonly stream?: ArrayLike<number>;
}

const HD = { width: 1920, height: 1080 };
const FRAMES = 10;

function fir(): Race {
  const random = seeded(1);
  const x = new Int16Array(FRAMES * 2 ** 21).map(random);
  const weights = Array.from({ length: 16 }, (_, tap) =>
    Math.round(4096 * Math.sin((Math.PI * (tap + 0.5)) / 16) ** 2),
  );
  const outline = { name: 'fir', shape: [2 ** 21], inputs: { x: sint(16) }, outputs: { y: sint(16) } };
  const filter = kernel(outline, ({ x }) => ({
    y: sum(weights.map((weight, tap) => x.at(-tap).mul(weight)))
      .shr(15)
      .to(sint(16), { overflow: 'saturate' }),
  }));
  return { design: compile(filter), data: { x }, stream: x };
}

function onNoise(design: Design): Race {
  const pixel = new Uint8Array(FRAMES * HD.width * HD.height).map(seeded(2));
  return { design, data: { pixel }, stream: pixel };
}

function twoViews(): Race {
  const scene = sceneFrom({ width: 1024, height: 768 }, PAIR, {});
  const design = compile(cores.dibr, dibrParameters(scene));
  return { design, data: dibrWorkload(design, scene) };
}

function fourierTransform(): Race {
  const design = compile(cores['state-vector'], { maxQubits: 14, device: 'xcu55c' });
  return { design, data: { program: programWords(compileCircuit(fourier(14, 12_345))) } };
}

export const RACES: Readonly<Record<string, () => Race>> = {
  fir,
  sobel: () => onNoise(compile(cores.sobel, HD)),
  'union-retire': () => onNoise(compile(cores['union-retire'], HD)),
  dibr: twoViews,
  'state-vector': fourierTransform,
};
