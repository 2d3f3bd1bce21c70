import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { blackBox, bool, build, compile, cores, input, kernel, output, writeImage } from 'millrace';
import { describe, expect, it } from 'vitest';
import { millrace, ROOT, scratchFolder } from '../support/files.js';
import { relaxation } from '../systems/launch/designs.js';

const SMALL = ['-p', 'width=6', '-p', 'height=4'];
const small = compile(cores.sobel, { width: 6, height: 4 });
const read = (...path: string[]) => readFileSync(join(...path), 'utf8');

describe('build', () => {
  it('writes the whole design, its manifest and its header', async () => {
    const out = join(scratchFolder(), 'new', `it's a "folder"`);
    const { json } = await millrace('build', 'sobel', '--out', out, '--clock', '80', '--json');
    const files = ['sobel.v', 'sobel.manifest.json', 'sobel.h'].map((name) => join(out, name));
    expect(json).toMatchObject({ top: 'sobel', files, changed: files, estimate: { fits: true } });
    expect(read(files[0])).toBe(compile(cores.sobel, { clockMHz: 80 }).verilog);
  });

  it('fails with status 1 for a clock that is out of reach, and writes nothing', async () => {
    const out = scratchFolder();
    const { status, stderr } = await millrace('build', 'sobel', '--out', out, '--clock', '900');
    expect([status, readdirSync(out)]).toEqual([1, []]);
    expect(stderr).toContain('The best reachable clock is');
  });

  it('draws a picture of a TIR file', async () => {
    const out = scratchFolder();
    const { json } = await millrace(
      'build',
      join(ROOT, 'examples/tir/simple_c2.tir'),
      '--out',
      out,
      '--picture',
      '--json',
    );
    expect(read(out, `${json.top}.dot`)).toMatch(/^digraph[\s\S]*Stage 1/);
  });

  it('takes the device and the clock from a board', async () => {
    const out = scratchFolder();
    await millrace('build', 'sobel', ...SMALL, '--board', 'icebreaker', '--out', out);
    expect(JSON.parse(read(out, 'sobel.manifest.json'))).toMatchObject({ device: 'ice40-up5k', clockMHz: 12 });
  });

  it("makes a testbench's vectors of an image and the model, under a prefix", async () => {
    const out = scratchFolder();
    const data = Uint8Array.of(0, 0, 9, 9, 0, 0, 9, 9);
    await writeImage(join(out, 'in.pgm'), { width: 4, height: 2, channels: 1, bits: 8, data });
    const flags = ['--testbench', '--prefix', 'a_', '--in', join(out, 'in.pgm'), '--out', out, '--json'];
    const { json } = await millrace('build', 'sobel', ...flags);
    expect(json.files.map((file) => basename(file)).filter((name) => !name.startsWith('a_sobel'))).toEqual([]);
    expect(read(out, 'a_sobel_tb.pixel.in.hex')).toBe('00\n00\n09\n09\n'.repeat(2));
    expect(read(out, 'a_sobel_tb.out.expected.hex')).toBe('00\n24\n24\n00\n'.repeat(2));
  });

  it.each([
    [['--bitstream'], 'needs `--board`'],
    [['--baud', '9600'], 'are for `--bitstream`'],
    [['--bitstream', '--board', 'icebraker'], 'Did you mean `icebreaker`?'],
    [['--bitstream', '--board', 'icebreaker', '--device', 'ice40-hx8k'], 'has an ice40-up5k'],
    [['--bitstream', '--board', 'nowhere.pcf'], 'there is no such file'],
    [['--bitstream', '--board', 'icebreaker', '--baud', '4000000'], 'from 300 to 3000000'],
    [['--bitstream', '--board', 'icebreaker', '--seeds', '0'], '`--seeds` must be'],
    [['--bitstream', '--board', 'icebreaker', '--clock', '5'], 'Its slowest clock is 12 MHz'],
    [['--bitstream', '--board', 'icebreaker', '-p', 'backPressure=false'], 'cannot wait for the line'],
    [['--project', 'vivado'], 'such as `xc7a100t`'],
    [['--project', 'quartus'], 'vivado, ecp5, fusesoc'],
    [['--prefix', '../up'], 'A prefix is'],
  ])('refuses %j with status 2, and touches nothing', async (flags, message) => {
    const out = scratchFolder();
    writeFileSync(join(out, 'sobel.bin'), '');
    const { status, stderr } = await millrace('build', 'sobel', ...SMALL, ...flags, '--out', out);
    expect(stderr).toContain(message);
    expect([status, readdirSync(out)]).toEqual([2, ['sobel.bin']]);
  });
});

describe('the files in a folder', () => {
  it('are left alone if they have not changed', async () => {
    const options = { out: scratchFolder(), testbench: true, projects: ['fusesoc'] } as const;
    const { files } = await build(small, options);
    for (const file of files) utimesSync(file, 1000, 1000);
    expect((await build(compile(cores.sobel, { width: 6, height: 4 }), options)).changed).toEqual([]);
    const { changed } = await build(compile(cores.sobel, { width: 6, height: 4, border: 'constant' }), options);
    expect(changed).toContain(files[0]);
    expect(changed).not.toContain(join(options.out, 'sobel.h'));
    expect(files.filter((file) => statSync(file).mtimeMs !== 1_000_000)).toEqual(changed);
  });

  it("keep a black box's own source, whose copy would have other line ends", async () => {
    const out = scratchFolder();
    const text = '\ufeffmodule flip (input wire a, output wire y);\r\n  assign y = !a;\r\nendmodule\r\n';
    writeFileSync(join(out, 'flip.v'), text);
    const ports = { a: input(bool), y: output(bool) };
    const box = blackBox({ name: 'flip', source: join(out, 'flip.v'), ports, latency: 0 });
    const outline = { name: 'flipped', inputs: { a: bool }, outputs: { y: bool } };
    const { files } = await build(compile(kernel(outline, ({ a }) => box.call({ a }))), { out });
    expect(files).toContain(join(out, 'flip.v'));
    expect(read(out, 'flip.v')).toBe(text);
  });

  it('all stay as they were if one cannot be written', async () => {
    const out = scratchFolder();
    writeFileSync(join(out, 'sobel.v'), 'old');
    mkdirSync(join(out, 'sobel.h'));
    await expect(build(small, { out })).rejects.toThrow('sobel.h: it is a folder');
    expect([readdirSync(out).sort(), read(out, 'sobel.v')]).toEqual([['sobel.h', 'sobel.v'], 'old']);
  });

  it('lose a bitstream that a failed build was to replace', async () => {
    const out = scratchFolder();
    writeFileSync(join(out, 'a_sobel.bin'), '');
    const flags = ['--bitstream', '--board', 'icebreaker', '--clock', '270', '--prefix', 'a_', '--out', out];
    expect([(await millrace('build', 'sobel', ...SMALL, ...flags)).status, readdirSync(out)]).toEqual([1, []]);
  });

  it("lose a bitstream of ours that was made from other Verilog, but not the user's own", async () => {
    const out = scratchFolder();
    const survives = async () => {
      await build(small, { out });
      return existsSync(join(out, 'sobel.bin'));
    };
    writeFileSync(join(out, 'sobel.bin'), '');
    expect(await survives()).toBe(true);
    writeFileSync(join(out, 'sobel.board.json'), JSON.stringify({ format: 'millrace-board', version: 1, digest: '0' }));
    expect(await survives()).toBe(false);
  });
});

describe('the manifest', () => {
  const manifestOf = async (design) => JSON.parse(read((await build(design, { out: scratchFolder() })).files[1]));

  it('has a version, the parameters, the latency and every port of the Verilog', async () => {
    const manifest = await manifestOf(small);
    expect(manifest).toMatchObject({
      format: 'millrace-manifest',
      version: 1,
      generator: expect.stringMatching(/^millrace \d+\.\d+/),
      parameters: { width: 6, height: 4 },
      latency: small.timing.latency,
      inputs: [{ name: 'pixel', type: 'uint(8)', shape: [4, 6], signals: { data: 's_axis_pixel_tdata' } }],
      control: null,
    });
    const declared = [
      .../module sobel \(([^;]*)\);/.exec(small.verilog)[1].matchAll(/(\w+) +wire (?:\[(\d+):0\] )?(\w+)/g),
    ];
    expect(manifest.ports).toEqual(
      declared.map(([, direction, top = 0, name]) => ({ name, direction, width: +top + 1, domain: 'main' })),
    );
  });

  it('has the register map and the memories', async () => {
    const { registers, memories, control } = await manifestOf(compile(relaxation([3, 3], 'external', 'steps')));
    expect(control.bits).toEqual({ start: 0, busy: 0, done: 1, error: 2 });
    expect(registers).toContainEqual(expect.objectContaining({ name: 'steps', access: 'read-write', width: 32 }));
    expect(registers.map(({ offset }) => offset)).toEqual([0x10, 0x14, 0x18, 0x1c]);
    expect(memories[0]).toMatchObject({ name: 'a', address: 'a_address', bytes: 36, itemBytes: 4 });
  });
});

it.each([
  [cores.sobel, { out: 'x' }, 'Pass a kernel, a module or a core to `compile` first'],
  [small, { out: 'x', project: ['vivado'] }, 'has no option `project`'],
  [small, undefined, '`out` must be the path of a folder'],
  [small, { out: 'x', testbench: { pixel: [1] } }, '`pixel` has 1 values'],
  [{ ...small, model: undefined }, { out: 'x', testbench: true }, 'no software model'],
  [small, { out: 'x', bitstream: { board: 'icebreaker' } }, 'Build it for the device `ice40-up5k`'],
])('the library names what is wrong with a call (%#)', async (design, options, message) => {
  await expect(build(design, options)).rejects.toThrow(message);
});
