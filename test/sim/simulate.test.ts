import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { simulate } from '../../sim/index.js';
import { outputStream } from '../../src/blocks/index.js';
import { fixed, float, input, module, mux, output, sint, struct, uint, vector } from '../../src/hdl/index.js';
import { designOf, HARDWARE, ramp, stage, stream } from './designs.js';

const plain = stage();
const x = ramp(20);

test('both simulators take the same cycles for a seed, across many buffers', async () => {
  const data = { x: Uint8Array.from(ramp(150_000)), mode: 0 };
  const counts = [];
  for (const options of [{ stall: 0.3, seed: 1 }, { stall: 0.3, seed: 2, resetAfter: 7 }, {}]) {
    const [ours, theirs] = await Promise.all(
      HARDWARE.map((simulator) => simulate(plain, data, { ...options, simulator, typed: true })),
    );
    expect([theirs.ports, theirs.matchesModel]).toEqual([ours.ports, true]);
    for (const { outputs } of [ours, theirs]) expect(Buffer.compare(outputs.y, data.x)).toBe(0);
    counts.push(ours.cycles);
  }
  expect(counts[0]).not.toBe(counts[1]);
  expect(counts[0]).toBeGreaterThan(150_000 / 0.7);
  expect(counts[2]).toBe(150_001);
});

test('counts cycles and transfers', async () => {
  expect(await simulate(plain, { x, mode: 0 })).toEqual({
    outputs: { y: x },
    cycles: 21,
    matchesModel: true,
    ports: {
      inputs: { x: { transfers: 20, first: 1, last: 20 } },
      outputs: { y: { transfers: 20, first: 2, last: 21 } },
    },
  });
  expect((await simulate(plain, { x, mode: 0 }, { stall: { input: 'alternate' } })).cycles).toBe(40);
  expect((await simulate(plain, { x, mode: 0 }, { stall: { output: 0.999 } })).ports.inputs.x.first).toBe(1);
});

test.each(HARDWARE)('%s packs structs into lanes, frame by frame', async (simulator) => {
  const type = struct({ a: sint(5), b: vector(fixed(3, 2), 2), c: sint(70), d: uint(32) });
  const item = (n) => [n - 16, -n / 4, 0.75, -(BigInt(n) << 60n), 2 ** 32 - 1 - n];
  const data = ramp(14).flatMap(item);
  const result = await simulate(stage({ type, lanes: 3, shape: [7] }), { x: data, mode: 0 }, { simulator, stall: 0.4 });
  expect(result.outputs.y).toEqual(data.map((value) => (value === 0 ? 0 : value)));
  expect(result.ports.outputs.y.transfers).toBe(6);
});

test('NaN equals NaN, and a float alone has a negative zero', async () => {
  const floats = { type: float(8, 23), shape: [4] };
  const data = { x: [Number.NaN, -0, Number.NEGATIVE_INFINITY, 0.1], mode: 0 };
  expect((await simulate(stage(floats), data)).outputs.y).toEqual(data.x.map(Math.fround));
  const unsigned = stage({ ...floats, model: (frame) => ({ y: frame.x.with(1, 0) }) });
  await expect(simulate(unsigned, data)).rejects.toThrow('expected 0, but got -0');
  const integers = stage({ shape: [1], model: () => ({ y: [-0] }) });
  expect((await simulate(integers, { x: [0], mode: 0 })).matchesModel).toBe(true);
});

test('a reset in mid-frame exposes state that it does not clear', async () => {
  const change = (data, m, io) => {
    const seen = m.ram('seen', { type: uint(8), depth: 1, initial: [0] });
    seen.write(0, data, { enable: io.x.valid });
    return seen.readNow(0);
  };
  const design = stage({ change, model: (frame) => ({ y: [0, ...frame.x.slice(0, -1)] }) });
  const options = { check: 'report', stall: { input: 'alternate' } };
  const first = async (resetAfter) =>
    (await simulate(design, { x: x.map(() => 0).with(2, 9), mode: 0 }, { ...options, resetAfter })).outputs.y[0];
  expect([await first(undefined), await first(5)]).toEqual([0, 9]);
});

test('idle data and padding lanes are junk', async () => {
  const late = stage({ change: (data, m) => m.delay('earlier', data), model: undefined });
  const run = await simulate(late, { x: x.map(() => 0), mode: 0 }, { stall: { input: 'alternate' } });
  expect(new Set(run.outputs.y).size).toBeGreaterThan(10);
  const padding = stage({ lanes: 2, shape: [1], change: (data) => data.shr(8), model: undefined });
  expect(new Set((await simulate(padding, { x: x.map(() => 0), mode: 0 })).outputs.y).size).toBeGreaterThan(10);
});

test('a generator gives as many frames as are asked for', async () => {
  const top = module({ name: 'count', ports: { y: outputStream(uint(8)) } }, (m, { y }) => {
    const count = m.register('count', uint(8), { reset: 0, enable: y.ready });
    count.set(count.add(1), { overflow: 'wrap' });
    y.valid.set(1);
    y.data.set(count);
  });
  const design = designOf(top, { outputs: [stream('m', 'y', uint(8), [5])] });
  expect((await simulate(design)).outputs.y).toEqual(ramp(5));
  expect((await simulate(design, {}, { frames: 3, stall: 0.5 })).outputs.y).toEqual(ramp(15));
});

test('an output without a shape ends with the model, or when the design is idle', async () => {
  const odd = (values) => values.filter((value) => value % 2 === 1);
  const drive = ({ valid, data }) => ({ valid: valid.and(data.bit(0)) });
  for (const model of [undefined, (frame) => ({ y: odd(frame.x) })]) {
    const design = stage({ outputs: [stream('m', 'y', uint(8))], drive, model });
    expect((await simulate(design, { x: ramp(40), mode: 0 })).outputs.y).toEqual(odd(ramp(40)));
    expect((await simulate(design, { x, mode: 0 }, { typed: true })).outputs.y).toEqual(Uint8Array.from(odd(x)));
  }
});

test('the model alone gives outputs and the stated cycles', async () => {
  const design = stage({ timing: { latency: 1, interval: 1, cycles: () => 21 } });
  const result = await simulate(design, { x: ramp(40), mode: 0 }, { simulator: 'model' });
  expect([result.outputs.y, result.cycles]).toEqual([ramp(40), 41]);
  await expect(simulate(stage({ model: undefined }), { x, mode: 0 }, { simulator: 'model' })).rejects.toThrow(
    'no software model',
  );
  await expect(simulate(stage({ model: () => ({ y: [1] }) }), { x, mode: 0 })).rejects.toThrow('gave 1 values for `y`');
});

test('the watchdog waits for a design that states its slowness', async () => {
  const drive = ({ ready, valid }, m, io) => {
    const clock = m.register('clock', uint(18), { reset: 0 });
    clock.set(clock.add(1).min(150_000));
    return { ready: ready.and(io.x.valid), valid: valid.and(clock.eq(150_000)) };
  };
  const slow = (timing) =>
    simulate(stage({ shape: [1], drive, timing }), { x: [1], mode: 0 }, { stall: { output: 0.01 } });
  await expect(slow(undefined)).rejects.toThrow('stuck');
  expect((await slow({ latency: 150_000, interval: 1, cycles: () => 150_001 })).outputs.y).toEqual([1]);
});

test.each([
  [{ x }, {}, 'no data for the input `mode`'],
  [{ x, mode: 0, mood: 1 }, {}, 'no input `mood`. Did you mean `mode`?'],
  [{ x: ramp(21), mode: 0 }, {}, '`x` has 21 values, but needs 20 (4 x 5)'],
  [{ x: x.with(7, 256), mode: 0 }, {}, '`x`[7]: 256 is not a value of uint(8)'],
  [{ x: x.with(3, '1'), mode: 0 }, {}, '`x`[3] must be a number'],
  [{ x, mode: 0.5 }, {}, '`mode`[0]: 0.5'],
  [{ x, mode: 0 }, { stall: 1 }, '`stall` must be a chance'],
  [{ x, mode: 0 }, { frames: 2 }, 'the option `frames` is 2'],
  [{ x, mode: 0 }, { vcd: join(import.meta.filename, 'a', 'b.vcd') }, 'Cannot write'],
  [{ x, mode: 0 }, { sed: 2 }, 'Did you mean `seed`?'],
])('refuses bad input: %#', async (data, options, message) => {
  await expect(simulate(plain, data, options)).rejects.toMatchObject({
    kind: 'input',
    message: expect.stringContaining(message),
  });
});

// `mode` picks the fault, so that one Verilator build has them all.
const guard = module(
  { name: 'guard', ports: { value: input(uint(8)), on: input(uint(1)), same: output(uint(8)) } },
  (m, io) => {
    m.assert(io.on.and(io.value.eq(200)).not(), 'a "bad" value');
    m.assert(io.on.and(io.value.eq(9)).not(), 'a "bad" value');
    io.same.set(io.value);
  },
);
const guardLine =
  readFileSync(import.meta.filename, 'utf8')
    .split('\n')
    .findIndex((line) => line.includes('value.eq(9)')) + 1;

const faulty = stage({
  change: (data, m, { mode, x: { valid } }) => {
    const inner = m.instance('inner', guard);
    inner.value.set(data);
    inner.on.set(mode.eq(7).and(valid));
    for (const message of ['first', 'second']) m.assert(mode.ne(10), message);
    return inner.same.add(mode.eq(1).or(mode.eq(7)).and(data.eq(33)));
  },
  drive: ({ ready, valid, data }, m, { mode, y }) => {
    const tick = m.register('tick', uint(8), { reset: 0 });
    tick.set(tick.add(1), { overflow: 'wrap' });
    const unreset = m.register('unreset', uint(8), { enable: mode.eq(15) });
    unreset.set(tick);
    const sent = m.delay('sent', tick.gt(4), { reset: 0, domain: 'other', crossing: 'stable' });
    const seen = m.delay('seen', sent, { reset: 0, crossing: 'stable' });
    const withheld = mode.eq(2).and(tick.bit(0)).or(mode.eq(4).and(y.ready.not()));
    return {
      ready: ready.and(mode.ne(5)),
      valid: valid
        .and(withheld.not())
        .and(mode.ne(5))
        .or(mode.eq(6).and(tick.eq(60))),
      data: mux(mode.eq(3), tick, mux(mode.eq(8), unreset, mux(mode.eq(9), seen, data))),
    };
  },
});

describe.each(HARDWARE)('%s', (simulator) => {
  const run = (mode, options = {}, data = x) => simulate(faulty, { x: data, mode }, { simulator, ...options });

  test('passes a sound design', async () => {
    expect((await run(0, { stall: 0.5, resetAfter: 9 })).outputs.y).toEqual(x);
  });

  test.each([
    [1, {}, 'mismatch', '`y` differs from the model in frame 1 at [2, 3], in cycle 35: expected 33, but got 34.'],
    [2, { stall: { output: 0.5 } }, 'handshake', '`y` withdrew valid'],
    [3, { stall: 0.5 }, 'handshake', '`y` changed its data'],
    [4, { stall: 0.1 }, 'stuck', '`y` gave 0 of 40 transfers: valid stays low. If the run passes without stalls'],
    [5, {}, 'stuck', '`x` took 0 of 40 transfers: valid is high, but ready stays low'],
    [6, {}, 'surplus-output', 'surplus transfer, after all that were expected, in cycle 61'],
    [7, {}, 'assertion-failed', 'An assertion failed in cycle 10: a "bad" value (in inner)'],
    [7, {}, 'assertion-failed', `simulate.test.ts:${guardLine}:`],
    [10, {}, 'assertion-failed', 'in cycle 1: first'],
  ])('catches fault %i', async (mode, options, code, message) => {
    await expect(run(mode, options, ramp(40))).rejects.toMatchObject({
      code,
      kind: 'failure',
      message: expect.stringContaining(message),
    });
  });

  test('reports a mismatch, although an assertion fails in the run after it', async () => {
    const data = new Array(100_000).fill(0).with(65_000, 33).with(70_000, 9);
    await expect(run(7, {}, data)).rejects.toMatchObject({
      code: 'mismatch',
      message: expect.stringContaining('in cycle 65002'),
    });
    await expect(run(7, { check: 'report' }, data)).rejects.toThrow('An assertion failed in cycle 70001');
  });

  test('reports or skips a mismatch on request', async () => {
    const reported = await run(1, { check: 'report' }, ramp(40));
    expect(reported).toMatchObject({ matchesModel: false, mismatch: { port: 'y', index: 33, cycle: 35, actual: 34 } });
    expect(reported.outputs.y).toEqual(ramp(40).with(33, 34));
    expect((await run(1, { check: 'skip' }, ramp(40))).matchesModel).toBeUndefined();
  });

  test('starts from a state that the seed chooses', async () => {
    const states = [];
    for (const seed of [0, 0, 1, 2, 3]) states.push((await run(8, { seed, check: 'skip' })).outputs.y[0]);
    expect(states[0]).toBe(states[1]);
    expect(new Set(states).size).toBeGreaterThan(2);
  });

  test('ticks every clock domain', async () => {
    expect((await run(9, { check: 'skip' })).outputs.y).toEqual(x.map((index) => Number(index > 5)));
  });

  test('stops when it is aborted', async () => {
    await expect(run(5, { watchdog: 2 ** 40, signal: AbortSignal.timeout(200) })).rejects.toMatchObject({
      name: 'TimeoutError',
    });
  });

  test('writes the waveform of a failed run', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'millrace-'));
    const vcd = join(folder, 'run.vcd');
    await expect(run(7, { vcd })).rejects.toThrow('assertion');
    const text = readFileSync(vcd, 'utf8');
    const [, code] = /\$var wire +8 (\S+) tick /.exec(text);
    expect(text).toContain(`1001 ${code}\n`);
    expect(text).toContain(' s_axis_x_tdata ');
    expect(text).not.toContain('agent');
    expect(readdirSync(folder)).toEqual(['run.vcd']);
    rmSync(folder, { recursive: true });
  });
});
