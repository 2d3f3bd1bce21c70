import { execFileSync } from 'node:child_process';
import { build, compile, cores, estimate, readImage, simulate } from 'millrace';
import { expect, it } from 'vitest';
import { draw, gradientOf, hardFrames, plateauPixels, randomFrames } from '../../scripts/watershed/frames.js';
import { outputText, runYosys } from '../../src/toolchain/index.js';
import { scratchFolder, sharedData } from '../support/files.js';
import { Random, times } from '../support/random.js';

/** What `expression` makes of each frame, as `image`. */
function withScikit(expression: string, width: number, height: number, pixel: number[]) {
  const program = [
    'import sys, numpy',
    'from skimage.measure import label',
    'from skimage.morphology import local_minima',
    'from skimage.segmentation import watershed',
    `for image in numpy.frombuffer(sys.stdin.buffer.read(), numpy.uint16).reshape(-1, ${height}, ${width}).copy():`,
    `    sys.stdout.buffer.write(${expression}.astype(numpy.uint32).tobytes())`,
  ].join('\n');
  const bytes = execFileSync('/usr/bin/python3', ['-c', program], {
    input: Uint16Array.from(pixel),
    maxBuffer: 2 ** 26,
  });
  return new Uint32Array(Uint8Array.from(bytes).buffer);
}

const differences = (ours, theirs) =>
  Math.abs(ours.length - theirs.length) + theirs.filter((value, at) => value !== ours[at]).length;

async function gradient(name: string) {
  const { width, height, data } = await readImage(sharedData('images', `${name}.png`), { channels: 1 });
  return { width, height, pixel: gradientOf(width, height, data) };
}

it.each([
  ['camera', 13_286],
  ['coins', 7281],
])("finds scikit-image's minima in the gradient of %s, under Verilator with stalls", async (name, count) => {
  const { width, height, pixel } = await gradient(name);
  const design = compile(cores.watershed, { width, height, arrows: true });
  const { outputs } = await simulate(design, { pixel }, { simulator: 'verilator', stall: 0.3 });
  const minima = withScikit('label(local_minima(image, connectivity=1), connectivity=1)', width, height, pixel);
  expect(
    differences(
      outputs.arrows.map((arrow) => Math.max(Number(arrow), 0)),
      minima,
    ),
  ).toBe(0);
  const [basins, arrowing, labelling] = outputs.summary.map(Number);
  expect(basins).toBe(count);
  expect(arrowing).toBeLessThanOrEqual(pixel.length + 2.5 * plateauPixels(width, pixel));
  expect(labelling).toBeLessThan(3 * pixel.length);
});

it("gives scikit-image's labels where no two pixels are equal, under Verilator with stalls", async () => {
  const [width, height, random] = [127, 101, new Random(1)];
  const ranksOf = (values: number[]) => {
    const ranks = values.map(() => 0);
    for (const [rank, at] of [...values.keys()].sort((a, b) => values[a] - values[b]).entries()) ranks[at] = rank;
    return ranks;
  };
  const frames = times(4, () => times(width * height, () => random.next()));
  for (const name of ['camera', 'coins', 'chelsea', 'grass']) {
    const { width: whole, data } = await readImage(sharedData('images', `${name}.png`), { channels: 1 });
    const crop = draw(width, height, (row, column) => Number(data[(row + 100) * whole + column + 150]));
    frames.push(gradientOf(width, height, crop));
  }
  const pixel = frames.flatMap(ranksOf);
  const design = compile(cores.watershed, { width, height, bits: 14 });
  const { outputs } = await simulate(design, { pixel }, { simulator: 'verilator', stall: 0.3 });
  expect(differences(outputs.out, withScikit('watershed(image, connectivity=1)', width, height, pixel))).toBe(0);
});

it('shows Yosys one copy of the padded frame, and the memory bits that were estimated', async () => {
  const design = compile(cores.watershed, { width: 30, height: 21, arrows: true });
  const script = 'read_verilog d.v; hierarchy -top watershed; proc; flatten; memory_collect; write_json d.json';
  const { cells } = JSON.parse(outputText(await runYosys(script, { 'd.v': design.verilog }), 'd.json')).modules
    .watershed;
  const memories = Object.entries<{ type: string; parameters }>(cells)
    .filter(([, { type }]) => type === '$mem_v2')
    .map(([name, { parameters }]) => {
      const [width, size, reads] = ['WIDTH', 'SIZE', 'RD_PORTS'].map((key) => Number.parseInt(parameters[key], 2));
      return { name, bits: width * size, reads };
    });
  const banks = memories.filter(({ name }) => name.includes('frame'));
  expect(banks.map(({ bits }) => bits)).toEqual(times(8, () => 32 * 22));
  // A second read port would be a second copy in block RAM.
  expect(memories.filter(({ reads }) => reads !== 1)).toEqual([]);
  expect(memories.reduce((total, { bits }) => total + bits, 0)).toBe(estimate(design).memoryBits);
});

it('gives no unknown value under Icarus, although the padding of its tiles is never written', async () => {
  const [out, pixel] = [scratchFolder(), [...hardFrames(5, 3), ...randomFrames(5, 3, 7, 1)].flat()];
  const { files } = await build(compile(cores.watershed, { width: 5, height: 3, arrows: true }), {
    out,
    testbench: { pixel },
  });
  execFileSync('iverilog', ['-o', 'bench.vvp', ...files.filter((file) => file.endsWith('.v'))], { cwd: out });
  expect(execFileSync('vvp', ['-n', 'bench.vvp'], { cwd: out, encoding: 'utf8' })).toMatch(/^PASS/);
});
