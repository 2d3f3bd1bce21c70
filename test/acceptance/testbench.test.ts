// The stand-alone testbench, under Icarus.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build, compile, cores, counter, inputStream, kernel, module, outputStream, sint, uint } from 'millrace';
import { describe, expect, it } from 'vitest';
import { sampleWorkload } from '../../sim/index.js';
import { mixed, x, y } from '../ir/language/black-boxes.js';
import { scratchFolder } from '../support/files.js';
import { times } from '../support/random.js';
import { bright, decimator, equaliser, halve, lookUp, ramp, running } from '../support/stateful.js';
import { randomLaunch, relaxation } from '../systems/launch/designs.js';
import { smallCore, twoClocks } from './hand-off-designs.js';

async function prepare(design, testbench: boolean | object = true) {
  const out = scratchFolder();
  const { top, files } = await build(design, { out, testbench });
  const sources = files.filter((file) => /\.s?v$/.test(file));
  const compileAll = () =>
    execFileSync(
      'iverilog',
      [
        sources.some((file) => file.endsWith('.sv')) ? '-g2012' : '-g2005',
        '-s',
        `${top}_tb`,
        '-o',
        'bench.vvp',
        ...sources,
      ],
      { cwd: out },
    );
  const run = (...args: string[]) => spawnSync('vvp', ['-n', 'bench.vvp', ...args], { cwd: out, encoding: 'utf8' });
  /** Runs with one file changed. */
  const runWith = (file: string, change: (text: string) => string) => {
    const before = readFileSync(file, 'utf8');
    expect(change(before)).not.toBe(before);
    writeFileSync(file, change(before));
    if (file.endsWith('.v')) compileAll();
    const result = run();
    writeFileSync(file, before);
    return result;
  };
  compileAll();
  return { run, runWith, files, expected: files.filter((file) => file.endsWith('.expected.hex')) };
}

const PASSED = { status: 0, stdout: expect.stringMatching(/^PASS: [^\n]*\n$/) };
const failed = (message: RegExp) => ({ status: 1, stdout: expect.stringMatching(message) });
const flipLastBit = (text: string) =>
  text.replace(/.(?=\n$)/, (digit) => (Number.parseInt(digit, 16) ^ 1).toString(16));

async function passesUntilChanged(design, data?: object) {
  const { run, runWith, expected } = await prepare(design, data);
  expect(run()).toMatchObject(PASSED);
  const filled = expected.filter((file) => readFileSync(file, 'utf8') !== '');
  expect(filled.length).toBeGreaterThan(0);
  for (const file of filled) expect(runWith(file, flipLastBit)).toMatchObject(failed(/FAIL: item \d+ of/));
}

describe('passes, and fails when one expected value is changed,', () => {
  it.each(Object.keys(cores))('for %s', (name) => passesUntilChanged(smallCore(name)));

  it('for streams beside AXI4 masters', () => passesUntilChanged(smallCore('state-vector', { memory: 'axi4' })));

  it('for black boxes', () => passesUntilChanged(compile(mixed), { x, y }));

  it('for two clocks', () => passesUntilChanged(twoClocks()));

  const size = { width: 7, height: 3 };
  it.each([
    ['padded frames with video marks', cores.sobel, { ...size, lanes: 2, video: true }],
    ['continuous frames', cores.sobel, { ...size, lanes: 4, continuous: true }],
    ['a size set at run time, and no back-pressure', cores.sobel, { ...size, resizable: true, backPressure: false }],
    ['masked lanes', cores.swim, { ...size, lanes: 2, border: 'none' }],
    ['frames of data-dependent length', cores['union-retire'], size],
    ['block RAM behind the control port', relaxation([4, 5], 'bram', 'steps'), { lanes: 2 }],
  ])('for three frames of %s', (_, source, options) => {
    const design = compile(source, options);
    const frames = times(3, (seed) => sampleWorkload(design, seed));
    const joined = Object.entries(frames[0]).map(([port, first]) => [
      port,
      Array.isArray(first) ? frames.flatMap((frame) => frame[port]) : first,
    ]);
    return passesUntilChanged(design, Object.fromEntries(joined));
  });

  it.each([
    ['a table', lookUp, {}],
    ['a state that lasts', running, {}, { x: times(15, (index) => 17 * index) }],
    ['a table of its own and a stored frame', equaliser, {}, { x: times(12, (index) => index % 7) }],
    ['a smaller frame', halve([5, 7]), { lanes: 2, video: true }],
    ['a slow endless output', decimator(100), {}],
    ['an endless stream that stops within a transfer', decimator(3), { lanes: 4 }, { x: times(11, (index) => index) }],
    ['the items that a condition keeps of an endless stream', bright(), { lanes: 2 }],
    ['no input', ramp, { lanes: 2 }],
  ])('for a kernel with %s', (...[, source, options, data]) => passesUntilChanged(compile(source, options), data));

  it.each([1, 2])('for frames of unknown length in %i lanes, and when tlast is out of place', async (lanes) => {
    const design = compile(bright([3]), { lanes });
    const data = { x: [200, 1, 130, 1, 2, 3, 128, 4, 5] };
    await passesUntilChanged(design, data);
    const { runWith, files } = await prepare(design, data);
    const bench = files.find((file) => file.endsWith('_tb.v'));
    const endingAt = (ends) => runWith(bench, (text) => text.replace("{32'd3, 32'd2, 32'd2}", ends));
    expect(endingAt("{32'd3, 32'd3, 32'd2}")).toMatchObject(failed(/ends frame 1 too early/));
    expect(endingAt("{32'd3, 32'd2, 32'd1}")).toMatchObject(failed(/frame 0 of y has too many items/));
  });

  it.each([1, 4, 5])('for the random launch %s', (seed) => {
    const { source, options, dataFor } = randomLaunch(seed);
    const design = compile(source, options);
    return passesUntilChanged(design, dataFor(design, 2));
  });

  it('for a design with no input', () => {
    const ramp = module({ name: 'ramp', ports: { out: outputStream(uint(4)) } }, (m, io) => {
      io.out.data.set(counter(m, 'count', { length: 16, enable: io.out.ready }).value);
      io.out.valid.set(1);
    });
    return passesUntilChanged(compile(ramp, { streams: { out: { shape: [3] } }, model: () => ({ out: [0, 1, 2] }) }));
  });

  it("for names that are the testbench's own, or no names at all", () => {
    const outline = {
      name: 'odd',
      shape: [5],
      inputs: { 'a "%d"': sint(5), A: uint(1), a: uint(1) },
      scalars: { seed: uint(3) },
    };
    const odd = kernel({ ...outline, outputs: { '../y`\\': sint(9) } }, (inputs) => ({
      '../y`\\': inputs['a "%d"'].add(inputs.seed).add(inputs.A).sub(inputs.a),
    }));
    return passesUntilChanged(compile(odd));
  });
});

describe('a design with a fault', () => {
  const passing = module({ name: 'pass', ports: { x: inputStream(uint(8)), y: outputStream(uint(8)) } }, (m, io) => {
    m.assert(io.x.valid.and(io.x.data.eq(99)).not(), 'x is 99');
    io.y.data.set(io.x.data);
    io.y.valid.set(io.x.valid);
    io.x.ready.set(io.y.ready);
  });
  const design = compile(passing, { model: ({ x }) => ({ y: x }) });
  const drive = (port: string, value: string) => (text: string) =>
    text.replace(new RegExp(`assign ${port} = (.*);`), `assign ${port} = ${value};`);

  it('fails for an unknown, a stall, a surplus or a broken handshake, but not for unknown idle data', async () => {
    const { runWith, files } = await prepare(design, { x: times(40, (index) => index) });
    const outcome = (port: string, value: string) => runWith(files[0], drive(`m_axis_y_t${port}`, value));
    expect(outcome('data', "m_axis_y_tvalid ? $1 : 8'bx")).toMatchObject(PASSED);
    expect(outcome('data', "$1 == 7 ? 8'b0000x111 : $1")).toMatchObject(failed(/item 7 of y is 0X/));
    expect(outcome('valid', "$1 ? 1'b1 : 1'bx")).toMatchObject(failed(/tvalid of y is unknown/));
    expect(outcome('valid', '$1 && s_axis_x_tdata < 39')).toMatchObject(
      failed(/Unfinished: the output y[\s\S]*nothing has moved/),
    );
    expect(outcome('data', 'm_axis_y_tready ? $1 : ~$1')).toMatchObject(failed(/did not hold its transfer/));
    expect(outcome('valid', '$1 || pass_tb.source_x.done')).toMatchObject(
      failed(/more than its 40 items|did not hold/),
    );
  });

  it('fails for an assertion', async () => {
    expect((await prepare(design, { x: [1, 99] })).run()).toMatchObject(failed(/x is 99/));
  });

  it('fails for an unknown byte that is written, but not for one that is masked', async () => {
    const { runWith, files } = await prepare(compile(relaxation([3, 3], 'external', 1), { lanes: 2 }));
    const masked = "m_axi_mem0_wstrb[7] ? $1 : $1 ^ {8'bx, 56'b0}";
    expect(runWith(files[0], drive('m_axi_mem0_wdata', masked))).toMatchObject(PASSED);
    const unknown = runWith(files[0], drive('m_axi_mem0_wdata', "$1 ^ {8'bx, 56'b0}"));
    expect(unknown).toMatchObject(failed(/wrote an unknown byte/));
  });

  it('takes its arguments, and says when its vectors are not found', async () => {
    const { run, files } = await prepare(design, { x: times(40, (index) => index) });
    const cycles = (...args: string[]) => Number(/in (\d+) cycles/.exec(run(...args).stdout)[1]);
    expect(cycles('+stall=0')).toBeLessThan(52);
    expect(cycles('+stall=80')).toBeGreaterThan(200);
    expect(cycles('+stall=80', '+seed=2')).not.toBe(cycles('+stall=80'));
    expect(run('+vectors=elsewhere')).toMatchObject(failed(/elsewhere\/pass_tb\..*is missing or short/));
    expect(run(`+vectors=${dirname(files[0])}`)).toMatchObject(PASSED);
  });
});

it('lets two prefixed designs share one compilation', async () => {
  const out = scratchFolder();
  const built = await Promise.all(
    Object.entries({ left_: 6, right_: 9 }).map(([prefix, width]) =>
      build(compile(cores.sobel, { width, height: 4 }), { out, prefix, testbench: true }),
    ),
  );
  const sources = built.flatMap(({ files }) => files).filter((file) => file.endsWith('.v'));
  for (const { top } of built) {
    execFileSync('iverilog', ['-s', `${top}_tb`, '-o', join(out, 'both.vvp'), ...sources]);
    expect(execFileSync('vvp', ['both.vvp'], { cwd: out, encoding: 'utf8' })).toContain(`PASS: ${top} `);
  }
});
