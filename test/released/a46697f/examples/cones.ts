// A ripple tank: two fields that change and one that does not, iterated by cones and by a chain of line buffers.
import { bool, compile, cone, dependencies, estimate, fixed, iterate, kernel, mux, simulate, sum } from 'millrace';

const [ROWS, COLUMNS, STEPS] = [20, 30, 8];
const level = fixed(4, 8);

const ripple = kernel(
  {
    name: 'ripple',
    shape: [ROWS, COLUMNS],
    border: 'reflect',
    inputs: { now: level, before: level, wall: bool },
    outputs: { now: level, before: level },
  },
  ({ now, before, wall }) => {
    const next = sum([now.at(-1, 0), now.at(1, 0), now.at(0, -1), now.at(0, 1)])
      .mul(0.5)
      .sub(before);
    return { now: mux(wall, 0, next.to(level, { round: 'even', overflow: 'saturate' })), before: now };
  },
);

const { classes, index } = dependencies(ripple, { iterations: STEPS })[1];
console.log(`${classes.length} classes of cells, and an optimisation index of ${index.toFixed(0)}.`);
const { inputs, updates } = cone(ripple, { window: 2, depth: 2 });
console.log(`A 2 x 2 cone of depth 2 reads ${inputs} cells and updates ${updates}.`);

const cells = (value: (row: number, column: number) => boolean): number[] =>
  Array.from({ length: ROWS * COLUMNS }, (_, cell) => Number(value(Math.floor(cell / COLUMNS), cell % COLUMNS)));
const drop = cells((row, column) => Math.hypot(row - 10, column - 12) < 2);
const tank = { now: drop, before: drop, wall: cells((row, column) => column === 15 && row !== 10) };

const loop = iterate(ripple, { iterations: STEPS });
for (const options of [{ window: 2, depth: 2, tile: 16 }, { architecture: 'chain' }] as const) {
  const design = compile(loop, { ...options, device: 'ecp5-25f' });
  const { cycles, matchesModel } = await simulate(design, tank);
  const name = 'architecture' in options ? 'The chain' : 'The cones';
  console.log(`${name}: ${cycles} cycles, about ${estimate(design).luts} LUTs; equal to the loop: ${matchesModel}.`);
}
