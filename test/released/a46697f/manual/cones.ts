import { compile, cone, dependencies, iterate, kernel, simulate, sum, uint } from 'millrace';

const heat = kernel(
  { name: 'heat', shape: [48, 64], border: 'replicate', inputs: { now: uint(8) }, outputs: { next: uint(8) } },
  ({ now }) => ({ next: sum([now.at(-1, 0), now.at(1, 0), now.at(0, -1), now.at(0, 1), 2]).shr(2) }),
);
const loop = iterate(heat, { iterations: 10 });

const design = compile(loop, { window: 2, depth: 4 });
console.log(String(design.parameters.levels)); // 4,4,2
const now = Array.from({ length: 48 * 64 }, (_, cell) => cell % 251);
console.log((await simulate(design, { now }, { stall: 0.3 })).matchesModel); // true

const [, second] = dependencies(heat, { iterations: 10 });
console.log(second.classes.map(({ cells }) => cells).join()); // 2852,62,62,46,46,1,1,1,1
console.log(second.classes[0].formulas.now); // shr(now[-1][0] + now[0][-1] + now[0][1] + now[1][0] + 2, 2)

const report = dependencies({ shape: [8], iterations: 3, fields: { u: uint(8) }, temporaries: ['v'] }, ({ u, v }) => {
  for (let x = 1; x < 7; x++) v.set([x], u.get(x - 1).add(u.get(x + 1)).shr(1));
  for (let x = 1; x < 7; x++) u.set([x], v.get(x));
});
console.log(report[1].uniformity); // 75

import { sweepLoop, twoSynthesisModel } from 'millrace';

console.log(cone(loop, { window: 2, depth: 2 }).updates); // 16
// Take each area from `synthesize(compile(cone(...)))`.
const model = twoSynthesisModel({ registers: 4, area: 35 }, { registers: 16, area: 140 });
const space = { window: [1, 2, 4], depth: [1, 2, 5], instances: [1, 2], lanes: [1, 2] };
const { points, front } = sweepLoop(loop, model, space, { device: 'ecp5-25f' });
console.log(points.length, front[0].params.architecture); // 20 cones
