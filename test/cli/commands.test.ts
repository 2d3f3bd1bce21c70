import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, cores, readImage, writeImage } from 'millrace';
import { describe, expect, it } from 'vitest';
import { millrace, ROOT, scratchFolder } from '../support/files.js';
import { Random } from '../support/random.js';

function scratchFile(name: string, content: string) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

async function noiseFile(name: string, width = 9, height = 5, channels = 1) {
  const image = { width, height, channels, bits: 8, data: new Random(1).bytes(width * height * channels) };
  const path = join(scratchFolder(), name);
  await writeImage(path, image);
  return { path, image };
}

const USER_KERNEL = `
import { kernel, uint, type Signal } from 'millrace';
const brighten = (pixel: Signal, gain: Signal): Signal => pixel.mul(gain).to(uint(8), { overflow: 'saturate' });
export default kernel(
  { name: 'brighten', shape: [480, 640], inputs: { pixel: uint(8) }, scalars: { gain: uint(2) }, outputs: { out: uint(8) } },
  ({ pixel, gain }) => ({ out: brighten(pixel, gain) }),
);
`;

const userCore = (model: string) => `
import { compile, core, kernel, uint } from 'millrace';
import { z } from 'zod';
export default core({
  name: 'offset',
  summary: 'Adds a constant.',
  parameters: z.object({ by: z.int().default(1) }),
  hardware: ({ by }, target) =>
    compile(kernel({ name: 'offset', inputs: { x: uint(8) }, outputs: { y: uint(10) } }, ({ x }) => ({ y: x.add(by) })), target),
  model: ({ by }) => ({ x }) => ({ y: Array.from(x, (value) => ${model}) }),
});
`;

describe('list', () => {
  it('shows the catalogue, and one design', async () => {
    expect((await millrace('list', '--json')).json.map(({ name }) => name)).toEqual(Object.keys(cores));
    const { json } = await millrace('list', 'sobel', '-p', 'lanes=2', '--json');
    expect(json.parameters).toContainEqual(expect.objectContaining({ name: 'width', default: 640 }));
    expect(json.ports).toContainEqual(
      expect.objectContaining({ name: 's_axis_pixel_tdata', direction: 'input', width: 16 }),
    );
    expect((await millrace('list', 'sobel')).stdout).toMatch(
      /border +replicate +constant, replicate, reflect, reflect101/,
    );
  });
});

describe('estimate', () => {
  it('gives the cost, with -p over --params', async () => {
    const params = scratchFile('params.json', '\ufeff{ "width": 100, "height": 7, "device": "ecp5-25f" }');
    const { status, json } = await millrace('estimate', 'sobel', '--params', params, '-p', 'height=10', '--json');
    expect(status).toBe(0);
    expect(json.cycles).toBe(compile(cores.sobel, { width: 100, height: 10, device: 'ecp5-25f' }).timing.cycles());
    expect(Object.keys(json)).toEqual(
      expect.arrayContaining(['luts', 'ffs', 'brams', 'dsps', 'memoryBits', 'fmaxMHz', 'ewgt', 'fits', 'breakdown']),
    );
  });

  it("takes a user's own device", async () => {
    const device = scratchFile(
      'tiny.json',
      '{ "version": 1, "name": "tiny", "family": "ice40hx", "luts": 50, "ffs": 50, "brams": 9, "dsps": 0 }',
    );
    expect((await millrace('estimate', 'sobel', '--device', device)).stdout).toContain('does not fit the tiny');
  });
});

describe('run', () => {
  it.each(['builtin', 'verilator', 'model'])('takes the size from the image, on %s', async (simulator) => {
    const { path, image } = await noiseFile('in.pgm');
    const out = join(scratchFolder(), 'out.png');
    const { json } = await millrace(
      'run',
      'convolution',
      '-p',
      'weights=[[0,0,1]]',
      '--in',
      path,
      '--out',
      out,
      '--sim',
      simulator,
      '--json',
    );
    expect(json.matchesModel).toBe(true);
    expect(json.cycles).toBe(compile(cores.convolution, { width: 9, height: 5, weights: [[0, 0, 1]] }).timing.cycles());
    expect([...(await readImage(out)).data]).toEqual(
      image.data.map((_, index) => image.data[index % 9 === 8 ? index : index + 1]),
    );
  });

  it('says when it converts, and writes a waveform', async () => {
    const { path } = await noiseFile('colour.png', 4, 4, 3);
    const vcd = join(scratchFolder(), 'wave.vcd');
    const { status, stderr } = await millrace(
      'run',
      'sobel',
      '-p',
      'channels=1',
      '--in',
      `pixel=${path}`,
      '--stall',
      '0.3',
      '--vcd',
      vcd,
    );
    expect(status).toBe(0);
    expect(stderr).toContain('Colour was converted to grey');
    expect(readFileSync(vcd, 'utf8')).toContain('s_axis_pixel_tdata');
  });

  it("loads a user's TypeScript kernel from a folder with nothing installed", async () => {
    const { path, image } = await noiseFile('in.png');
    const out = join(scratchFolder(), 'out.pgm');
    const design = scratchFile('my design.ts', USER_KERNEL);
    expect((await millrace('run', design, '-p', 'gain=2', '-p', 'lanes=2', '--in', path, '--out', out)).status).toBe(0);
    expect([...(await readImage(out)).data]).toEqual(image.data.map((value) => Math.min(255, 2 * value)));
    expect((await millrace('run', design, '--in', path)).stderr).toContain('pass `-p gain=VALUE`');
    expect((await millrace('estimate', design, '-p', 'gian=2')).stderr).toContain('Did you mean `gain`?');
  });

  it("runs a user's core on a table, and fails with status 1 if it differs from its model", async () => {
    const [input, out] = [scratchFile('x.csv', 'x\n1\n2\n3\n'), join(scratchFolder(), 'y.json')];
    const wrong = await millrace(
      'run',
      scratchFile('core.mjs', userCore('value + by + (value === 3)')),
      '--in',
      input,
      '--out',
      out,
      '--json',
    );
    expect([wrong.status, wrong.json.matchesModel, existsSync(out)]).toEqual([1, false, false]);
    expect(wrong.json.mismatch).toMatchObject({ port: 'y', expected: 5, actual: 4 });
    expect(
      (
        await millrace(
          'run',
          scratchFile('core.js', userCore('value + by')),
          '-p',
          'by=10',
          '--in',
          input,
          '--out',
          out,
        )
      ).status,
    ).toBe(0);
    expect(JSON.parse(readFileSync(out, 'utf8'))).toEqual([11, 12, 13]);
  });

  it('runs a TIR file with memories, under constants from -p', async () => {
    const [input, out] = [scratchFile('a.csv', '0,4,0\n8,99,12\n0,16,0\n'), join(scratchFolder(), 'y.json')];
    const constants = ['NROWS=3', 'NCOLS=3', 'NKITER=2'].flatMap((each) => ['-p', each]);
    const { stderr } = await millrace(
      'run',
      join(ROOT, 'examples/tir/relaxation_c2.tir'),
      ...constants,
      '--in',
      input,
      '--out',
      out,
    );
    expect(stderr).toBe('');
    expect(JSON.parse(readFileSync(out, 'utf8'))).toEqual([
      [0, 4, 0],
      [8, 10, 12],
      [0, 16, 0],
    ]);
  });
});

describe("a user's mistake", () => {
  const expectRefusal = async (args: string[], message: string | RegExp) => {
    const { status, stdout, stderr } = await millrace(...args);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/\n\s+at /);
  };

  it.each([
    [['estimate', 'sobbel'], 'Did you mean `sobel`?'],
    [['estimate', 'sobel', '-p', 'width'], 'takes KEY=VALUE'],
    [['estimate', 'sobel', '-p', 'border=wrap'], '`border` = "wrap"'],
    [['estimate', 'sobel', '--clock', 'fast'], 'It must be a number'],
    [['estimate', 'sobel', '--device', 'hx8k'], 'There is no device `hx8k`'],
    [['estimate', 'missing.ts'], 'there is no such file'],
    [['build', 'sobel'], "'--out <dir>' not specified"],
    [['run', 'sobel'], 'pass `--in pixel=FILE`'],
    [['run', 'sobel', '--in', 'missing.png'], 'there is no such file'],
    [['run', 'sobel', '--in', 'missing.png', '--out', 'out.gif'], 'The extension chooses the format'],
    [['estimat'], 'Did you mean estimate?'],
  ])('gets status 2 and one message: %j', expectRefusal);

  it('in the size or the port of a file is named', async () => {
    const { path } = await noiseFile('in.png');
    await expectRefusal(
      ['run', 'sobel', '-p', 'width=8', '--in', path],
      'It is 9 wide and 5 high, but `pixel` takes frames 8 wide',
    );
    await expectRefusal(['run', 'sobel', '--in', `pixels=${path}`], 'Did you mean `pixel`?');
    await expectRefusal(['run', 'sobel', '--in', path, path], 'No input is left');
  });

  it('in a design file has its line', async () => {
    const estimate = (text: string) => ['estimate', scratchFile('design.ts', text)];
    await expectRefusal(
      estimate(USER_KERNEL.replace(", { overflow: 'saturate' }", '')),
      /design\.ts:3:\d+: .*needs 10 bits/,
    );
    await expectRefusal(
      estimate(USER_KERNEL.replace('pixel.mul', 'pixel.times')),
      /design\.ts:3:\d+: .*times is not a function/,
    );
    await expectRefusal(estimate('\nexport default (;'), /design\.ts:2/);
    await expectRefusal(estimate('export const x = 1;'), 'Its default export must be');
    await expectRefusal(['estimate', scratchFile('bad.tir', 'define void @main( {')], /bad\.tir:1:\d+[\s\S]*\^/);
  });
});

describe('doctor', () => {
  it('finds the tools that come with the package', async () => {
    const { status, json } = await millrace('doctor', '--json');
    expect(status).toBe(0);
    expect(json.tools).toContainEqual(expect.objectContaining({ name: 'yosys', found: true, version: '0.55.944' }));
  });
});
