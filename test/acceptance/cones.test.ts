import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { blurWithOpenCv } from '../../scripts/cones/opencv.js';
import { readData } from '../../src/formats/index.js';
import { compile, cores, readImage, simulate } from '../../src/index.js';
import { lintVerilog } from '../../src/toolchain/index.js';
import { millrace, scratchFolder, sharedData } from '../support/files.js';
import { noise, trafficOf } from '../systems/cones/support.js';

const camera = sharedData('images', 'camera.png');
const coins = sharedData('images', 'coins.png');

/** scikit-image stops before it uses its last update, so it needs one iteration more. */
function denoiseWithScikit({ width, height, data }, iterations: number): Float64Array {
  const program = [
    'import sys, numpy',
    'from skimage.restoration import denoise_tv_chambolle',
    'rows, columns, count = map(int, sys.argv[1:])',
    'image = numpy.frombuffer(sys.stdin.buffer.read(), numpy.uint8).reshape(rows, columns).astype(float)',
    'sys.stdout.buffer.write(denoise_tv_chambolle(image, weight=32, eps=0, max_num_iter=count + 1).tobytes())',
  ].join('\n');
  const args = ['-c', program, height, width, iterations].map(String);
  const bytes = execFileSync('/usr/bin/python3', args, { input: Uint8Array.from(data), maxBuffer: 2 ** 26 });
  return new Float64Array(Uint8Array.from(bytes).buffer);
}

function worstError(ours: ArrayLike<number | bigint>, theirs: Float64Array) {
  expect(ours).toHaveLength(theirs.length);
  return theirs.reduce((worst, value, index) => Math.max(worst, Math.abs(value - Number(ours[index]))), 0);
}

describe('gaussian-cones', () => {
  test.each([
    { width: 35, height: 23, border: 'constant', depth: 3, instances: 1 },
    { width: 35, height: 23, border: 'reflect101', depth: 2, instances: 3 },
    { width: 5, height: 3, border: 'reflect', depth: 5, instances: 1 },
  ] as const)('%j equals OpenCV under Verilator, with a stalling memory', async (parameters) => {
    const data = noise(parameters.width * parameters.height);
    const design = compile(cores['gaussian-cones'], { ...parameters, tile: 12 });
    const { outputs } = await simulate(design, { pixel: data }, { simulator: 'verilator', stall: 0.6 });
    expect(outputs.out).toEqual(await blurWithOpenCv({ ...parameters, data }, parameters.border, 10));
  });

  test('blurs a photograph as OpenCV does, in the predicted cycles and words', async () => {
    const image = await readImage(coins);
    const design = compile(cores['gaussian-cones'], { width: image.width, height: image.height, window: 4, tile: 64 });
    const result = await simulate(design, { pixel: image.data }, { simulator: 'verilator' });
    expect(result.outputs.out).toEqual(await blurWithOpenCv(image, 'replicate', 10));
    expect(result.cycles).toBe(design.timing.cycles());
    expect(design.timing.traffic()).toMatchObject(trafficOf(result));
    expect(await lintVerilog(design)).toEqual([]);
  });

  test.each([
    [[], 10],
    [['-p', 'runTimeIterations=true', '-p', 'iterations=3'], 3],
  ])('runs from the command line with %j', async (flags, iterations) => {
    const out = join(scratchFolder(), 'blurred.png');
    const { status, json, stderr } = await millrace(
      'run',
      'gaussian-cones',
      '--in',
      coins,
      '--out',
      out,
      '--json',
      ...flags,
    );
    expect([status, json?.matchesModel], stderr).toEqual([0, true]);
    expect(Array.from((await readImage(out)).data)).toEqual(
      await blurWithOpenCv(await readImage(coins), 'replicate', iterations),
    );
  });
});

describe('chambolle', () => {
  test('denoises a photograph from the command line to within half a grey level of scikit-image', async () => {
    const out = join(scratchFolder(), 'denoised.npy');
    const { status, json, stderr } = await millrace(
      'run',
      'chambolle',
      '--in',
      camera,
      '--out',
      out,
      '--sim',
      'verilator',
      '--json',
      '--device',
      'xc7a100t',
    );
    expect([status, json?.matchesModel], stderr).toEqual([0, true]);
    expect(worstError((await readData(out)).data, denoiseWithScikit(await readImage(camera), 10))).toBeLessThan(0.5);
  });

  test('stays as close for 50 iterations, in several passes with a stalling memory', async () => {
    const whole = await readImage(camera);
    const parameters = { iterations: 50, outputFractionBits: 8, device: 'xc7a100t', tile: 48 };
    const model = compile(cores.chambolle, { ...parameters, width: 512, height: 512 }).model({ pixel: whole.data });
    expect(worstError(model.out, denoiseWithScikit(whole, 50))).toBeLessThan(0.5);

    const size = { width: 90, height: 70 };
    const data = Array.from(
      { length: 90 * 70 },
      (_, index) => whole.data[(120 + Math.floor(index / 90)) * 512 + 220 + (index % 90)],
    );
    const design = compile(cores.chambolle, { ...parameters, ...size });
    const { outputs, matchesModel } = await simulate(design, { pixel: data }, { simulator: 'verilator', stall: 0.3 });
    expect(matchesModel).toBe(true);
    expect(worstError(outputs.out, denoiseWithScikit({ ...size, data }, 50))).toBeLessThan(0.5);
    expect(await lintVerilog(design)).toEqual([]);
  });
});

test.each(['gaussian-cones', 'chambolle'])('%s builds with no parameters, and Icarus reads it', async (name) => {
  const folder = scratchFolder();
  const { status, json } = await millrace('build', name, '--out', folder, '--json');
  expect([status, json.estimate.fits]).toEqual([0, true]);
  const args = ['-g2005', '-o', join(folder, 'compiled'), join(folder, `${json.top}.v`)];
  expect(execFileSync('iverilog', args, { encoding: 'utf8' })).toBe('');
});
