import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { resolveDevice } from '../../../src/devices/index.js';
import { withPrefix } from '../../../src/hdl/index.js';
import {
  compile,
  core,
  cores,
  dataflow,
  estimate,
  input,
  inputStream,
  kernel,
  launch,
  module,
  output,
  outputStream,
  pipelined,
  sint,
  sum,
  uint,
  workGroupThroughput,
} from '../../../src/index.js';
import { millrace } from '../../support/files.js';

const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
const messageOf = ({ warnings }, code) => warnings.find((each) => each.code === code)?.message;
const advisedClock = (design, code) => Number(/Ask for ([\d.]+) MHz/.exec(messageOf(design, code))[1]);

const productOf = (bits) =>
  kernel({ name: 'mul', inputs: { a: sint(bits), b: sint(bits) }, outputs: { y: sint(2 * bits) } }, ({ a, b }) => ({
    y: a.mul(b),
  }));
const product = productOf(16);
const copyOf = (shape) =>
  kernel({ name: 'copy', shape, inputs: { x: uint(16) }, outputs: { y: uint(16) } }, ({ x }) => ({ y: x.not() }));
const adder = module({ name: 'adder', ports: { a: input(uint(64)), y: output(uint(65)) } }, (m, io) => {
  const held = m.delay('held', io.a);
  io.y.set(m.delay('total', held.add(m.delay('older', held))));
});

describe('a missed clock', () => {
  const gradient = kernel(
    { name: 'gx', shape: [48, 320], border: 'replicate', inputs: { p: uint(8) }, outputs: { y: uint(11) } },
    ({ p }) => ({
      y: sum(
        [-1, 0, 1].map((d) =>
          p
            .at(d, 1)
            .sub(p.at(d, -1))
            .mul(d ? 1 : 2),
        ),
      ).abs(),
    }),
  );

  test.each([
    ['xc7a100t', 150],
    ['xc7a100t', 200],
    ['ecp5-45f', 100],
  ])('is what the estimate says on the %s at %d MHz, and the advised clock is met', (device, clockMHz) => {
    const design = compile(gradient, { device, clockMHz });
    const misses = estimate(design).fmaxMHz < clockMHz;
    expect(codesOf(design)).toEqual(misses ? ['clock-missed'] : []);
    if (misses)
      expect(compile(gradient, { device, clockMHz: advisedClock(design, 'clock-missed') }).warnings).toEqual([]);
  });

  test('names the path of a module', () => {
    const design = compile(adder, { clockMHz: 300 });
    const reached = Math.floor(estimate(design).fmaxMHz);
    expect(messageOf(design, 'clock-missed')).toMatch(
      new RegExp(`is ${reached} MHz: the path from .*warnings.test.ts`),
    );
    expect(advisedClock(design, 'clock-missed')).toBe(reached);
    expect(compile(adder).warnings).toEqual([]);
    for (const same of [{ ...design }, withPrefix(design, 'my_')]) expect(codesOf(same)).toEqual(['clock-missed']);
  });
});

describe('a dropped DSP', () => {
  test.each([
    ['xc7a100t', 175, 200, 16],
    ['ecp5-45f', 150, 175, 16],
    ['xcu55c', 300, 400, 16],
    ['xc7a100t', 175, 200, 30],
  ])('on the %s is kept at %d MHz and reported at %d, for %d bits', (device, slow, fast, bits) => {
    const at = (clockMHz) => compile(productOf(bits), { device, clockMHz });
    expect(codesOf(at(slow))).not.toContain('dsp-dropped');
    const design = at(fast);
    expect(estimate(design).dsps).toBe(0);
    expect(messageOf(design, 'dsp-dropped')).toMatch(
      new RegExp(`A product \\(${bits} x ${bits} bits at .*warnings.test.ts`),
    );
    const advised = advisedClock(design, 'dsp-dropped');
    expect([advised, advised + 1].map((clock) => codesOf(at(clock)).includes('dsp-dropped'))).toEqual([false, true]);
    expect(estimate(at(advised)).dsps).toBeGreaterThan(0);
  });

  test('is found wherever the datapath is placed, and not on a device with none', () => {
    const target = { device: 'xc7a100t', clockMHz: 200 };
    const graph = dataflow({ name: 'graph', shape: [8], inputs: { a: sint(16), b: sint(16) } }, (streams, g) =>
      g.stage(product, streams),
    );
    const caller = module({ name: 'caller', ports: { a: input(sint(16)), y: output(sint(32)) } }, (m, { a, y }) => {
      y.set(pipelined(product, target).call(m, 'square', { a, b: a }).outputs.y);
    });
    const designs = [compile(graph, target), compile(caller, target), compile(product, { ...target, schedule: 'seq' })];
    for (const design of designs) expect(codesOf(design)).toContain('dsp-dropped');
    expect(codesOf(compile(product, { clockMHz: 100 }))).not.toContain('dsp-dropped');
  });
});

describe('lanes that gain nothing', () => {
  const external = { type: uint(16), shape: [4096], location: 'external' };
  const moving = (bus) => launch({ kernel: copyOf([4096]), memories: { x: external, y: external }, bus });

  test('are not those of an ordinary kernel or launch', () => {
    for (const source of [copyOf([4096]), copyOf(undefined), copyOf([12]), moving({})])
      for (const lanes of [2, 4]) expect(compile(source, { lanes }).warnings).toEqual([]);
    expect(compile(copyOf(undefined), { lanes: 4, schedule: 'seq' }).warnings).toEqual([]);
  });

  test('are not those of a core whose streams have none', () => {
    expect(compile(cores['state-vector'], { lanes: 2, maxQubits: 10 }).warnings).toEqual([]);
  });

  test('are those past the bus', () => {
    expect(messageOf(compile(moving({ dataBits: 32 }), { lanes: 8 }), 'lanes-idle')).toMatch(
      /^8 lanes gain nothing over 2: the 32-bit bus .* 128 bits\. Set `lanes` to 2/,
    );
  });

  test("are those past the device's bandwidth, or the frame", () => {
    const device = { ...resolveDevice('ice40-hx8k'), bandwidth: 400e6 };
    const starved = compile(copyOf([4096]), { device, clockMHz: 50, lanes: 8 });
    expect(messageOf(starved, 'lanes-idle')).toMatch(/over 2: the memory .* 400 MB\/s/);
    expect(messageOf(compile(copyOf([4]), { lanes: 16 }), 'lanes-idle')).toMatch(/over 4: a frame has only 4 items/);
  });

  test("are found by a core's cycle model, and only when someone looks", () => {
    let builds = 0;
    const idle = core({
      name: 'idle',
      summary: '',
      parameters: z.object({ lanes: z.int().default(1) }),
      hardware(_, target) {
        builds++;
        return compile(adder, { ...target, timing: { latency: 1, interval: 1, cycles: () => 100 } });
      },
      model: () => () => ({}),
    });
    const design = withPrefix(compile(idle, { lanes: 2 }), 'my_');
    expect(builds).toBe(1);
    expect(messageOf(design, 'lanes-idle')).toMatch(/^2 lanes gain nothing over 1/);
    expect([design.warnings.length, builds]).toEqual([1, 2]);
  });
});

test('commands print warnings to standard error, and give them as JSON', async () => {
  const slow = ['label-recycling', '-p', 'width=16', '-p', 'height=8', '--clock', '200'];
  const { status, json, stderr } = await millrace('estimate', ...slow, '--json');
  expect([status, codesOf(json)]).toEqual([0, ['clock-missed']]);
  expect(stderr).toContain(`warning: ${json.warnings[0].message}`);
  expect((await millrace('estimate', ...slow)).stdout).toContain('short of the 200 MHz asked for');
  expect(codesOf((await millrace('list', ...slow, '--json')).json)).toEqual(['clock-missed']);
});

describe('arguments', () => {
  const design = compile(product);
  const passing = module(
    { name: 'passing', ports: { x: inputStream(uint(8)), y: outputStream(uint(8)) } },
    (_, { x, y }) => {
      y.data.set(x.data);
      y.valid.set(x.valid);
      x.ready.set(y.ready);
    },
  );

  test.each([
    [() => estimate(design, { device: 'xc7a100t' }), 'Write `estimate(compile(source, { device }))`'],
    [() => estimate(design, { aa: [1] }), 'Did you mean `a`?'],
    [() => estimate(design, [1, 2]), 'takes an object here'],
    [() => estimate(design, {}, { device: 'xc7a100t' }), 'has no place for'],
    [() => estimate(product), 'takes a compiled design'],
    [() => compile(product, 'xc7a100t'), '`compile` takes an object here, { device, clockMHz }'],
    [() => compile(product, {}, { lanes: 2 }), 'has no place for { lanes: 2 }'],
    [() => compile(adder, { timings: {} }), 'Did you mean `timing`?'],
    [() => compile(adder, { timing: { latncy: 1 } }), 'Did you mean `latency`?'],
    [() => compile(passing, { streams: { x: { shap: [4] } } }), 'Did you mean `shape`?'],
    [() => compile(passing, { streams: { xx: { shape: [4] } } }), 'Did you mean `x`?'],
    [() => workGroupThroughput({ items: 1, clockMHz: 1, lane: 2 }), 'Did you mean `lanes`?'],
    [() => workGroupThroughput({ items: 1 }), 'needs both'],
  ])('are never ignored: %#', (call, message) => {
    expect(call).toThrow(message);
  });

  test("may be Millrace's own objects, or data that only a cycle model reads", () => {
    const [port] = compile(copyOf([4])).inputs;
    expect(compile(passing, { streams: { x: port } }).inputs[0].shape).toEqual([4]);
    const timing = { latency: 1, interval: 1, cycles: (workload) => workload?.count ?? 1 };
    expect(estimate(compile(adder, { timing }), { count: 9 }).cycles).toBe(9);
  });
});
