import { EventEmitter } from 'node:events';
import {
  bool,
  compile,
  cores,
  counter,
  fixed,
  inputStream,
  kernel,
  module,
  output,
  outputStream,
  simulate,
  sint,
  uint,
  vector,
} from 'millrace';
import { describe, expect, it } from 'vitest';
import { sampleWorkload } from '../../../sim/index.js';
import { decodeUart, encodeUart, runOverUart } from '../../../sim/uart/index.js';
import { CRC_START, nextCrc } from '../../../src/blocks/index.js';
import { times } from '../../support/random.js';
import { bright, lookUp } from '../../support/stateful.js';
import { SimulatedBoard } from './board.js';

const copy = compile(kernel({ name: 'copy', inputs: { x: uint(8) }, outputs: { y: uint(8) } }, ({ x }) => ({ y: x })));
const few = { x: [1, 0xdb, 0xdb, 0, 0xff, 2, 0x41, 7] };

const mixer = compile(
  kernel(
    {
      name: 'mixer',
      shape: [7],
      inputs: { a: sint(11), b: fixed(3, 2) },
      scalars: { gain: sint(9), bias: uint(3) },
      outputs: { product: sint(20), above: bool },
    },
    ({ a, b, gain, bias }) => ({ product: a.mul(gain), above: b.gt(bias) }),
  ),
  { lanes: 3 },
);

/** Takes nothing from `first` until all of `second` has passed, which no fixed interleaving survives. */
const ports = {
  first: inputStream(uint(8)),
  second: inputStream(uint(8)),
  out: outputStream(uint(8)),
  turned: output(bool),
};
const secondFirst = compile(
  module({ name: 'second_first', ports }, (m, io) => {
    const turned = m.register('turn', bool, { reset: 0 });
    const passes = io.second.valid.and(io.second.ready);
    turned.set(turned.or(passes.and(counter(m, 'count', { length: 40, enable: passes }).last)));
    io.first.ready.set(io.out.ready.and(turned));
    io.second.ready.set(io.out.ready.and(turned.not()));
    io.out.valid.set(turned.and(io.first.valid).or(turned.not().and(io.second.valid)));
    io.out.data.set(io.first.data.mul(turned).or(io.second.data.mul(turned.not())));
    io.turned.set(turned);
  }),
  { model: ({ first, second }) => ({ out: [...second, ...first] }) },
);
const both = { first: times(40, (index) => index), second: times(40, (index) => 200 + index) };

const ramp = compile(
  module({ name: 'ramp', ports: { out: outputStream(uint(10)) } }, (m, io) => {
    io.out.data.set(counter(m, 'count', { length: 1000, enable: io.out.ready }).value);
    io.out.valid.set(1);
  }),
  { streams: { out: { shape: [3] } } },
);

const modelOf = async (design, data) => (await simulate(design, data, { simulator: 'model' })).outputs;
const blind = (design, data, board = new SimulatedBoard(design)) =>
  decodeUart(design, data, board.exchange(encodeUart(design, data)));

describe('the framing', () => {
  it('has the published checksum', () => {
    expect([...Buffer.from('123456789')].reduce(nextCrc, CRC_START)).toBe(0x29b1);
  });

  it('is the one that the manual shows', () => {
    const data = { x: [0x10, 0xdb] };
    const sent = encodeUart(copy, data);
    const hex = (bytes) => Buffer.from(bytes).toString('hex');
    expect(hex(sent)).toBe('ff db01 00 db02 db40 10 db00 db04 b5f9 db05'.replaceAll(' ', ''));
    const answer = 'db02 01 .{8} 00 09 .. ffff db40 10 db00 db05 01 .{8} 00 09 00 646a'.replaceAll(' ', '');
    expect(hex(new SimulatedBoard(copy, { queueBytes: 512 }).exchange(sent))).toMatch(new RegExp(`^${answer}$`));
  });
});

describe('the bridge', () => {
  it('loads several tables beside the scalars, afresh in each run', () => {
    const tables = { low: vector(uint(8), 2), high: vector(uint(9), 4) };
    const outline = { name: 'two', inputs: { x: uint(2) }, scalars: { k: uint(8) }, tables, outputs: { y: uint(10) } };
    const design = compile(kernel(outline, ({ x, k, low, high }) => ({ y: low.get(x).add(high.get(x)).add(k) })));
    const [board, x] = [new SimulatedBoard(design), [0, 1, 2, 3]];
    expect(blind(design, { x, k: 1, low: [0xdb, 1], high: [0, 100, 300, 500] }, board).outputs.y).toEqual([
      220, 102, 302, 502,
    ]);
    expect(blind(design, { x, k: 0, low: [5, 6], high: [10, 20, 30, 40] }, board).outputs.y).toEqual([15, 26, 36, 46]);
  });

  it('takes frames of unknown length from a design with no input', () => {
    const odd = kernel({ name: 'odd', shape: [5], inputs: {}, outputs: { y: uint(3) } }, (_, frame) => ({
      y: frame.where(frame.index[0].bit(0), frame.index[0]),
    }));
    const design = compile(odd);
    const answer = new SimulatedBoard(design).exchange(encodeUart(design, {}, { frames: 2 }));
    expect(decodeUart(design, {}, answer, { frames: 2 }).outputs.y).toEqual([1, 3, 1, 3]);
  });

  const size = { width: 7, height: 3 };
  it.each([
    ['several streams, lanes, odd widths and scalars', mixer, 2],
    ['video marks and a size set at run time', compile(cores.sobel, { ...size, video: true, resizable: true }), 1],
    ['continuous frames', compile(cores.sobel, { ...size, lanes: 2, continuous: true }), 1],
    [
      'masked lanes',
      compile(cores.swim, { width: 5, height: 3, lanes: 2, windowWidth: 2, windowHeight: 2, border: 'none' }),
      1,
    ],
    ['an output of data-dependent length', compile(cores['union-retire'], size), 2],
    ['frames of unknown length', compile(bright([3]), { lanes: 2 }), 3],
    ['a table', compile(lookUp), 1],
    ['an output that outruns the line', compile(cores['super-resolution'], { width: 8, height: 4 }), 1],
  ])('carries %s, blind and with credits', async (_, design, frames) => {
    const once = Object.entries(sampleWorkload(design));
    const data = Object.fromEntries(
      once.map(([name, each]) => [name, Array.isArray(each) ? times(frames, () => each).flat() : each]),
    );
    const expected = await modelOf(design, data);
    const board = new SimulatedBoard(design);
    expect(blind(design, data, board).outputs).toEqual(expected);
    expect((await runOverUart(design, data, board)).outputs).toEqual(expected);
  });

  it('lets the design choose the order of its inputs, and reports its flags', async () => {
    const board = new SimulatedBoard(secondFirst);
    expect(() => blind(secondFirst, both, board)).toThrow(/some was lost. Send it with `runOverUart`/);
    expect(board.fault).toBe(1);
    const result = await runOverUart(secondFirst, both, board);
    expect(result).toEqual({ outputs: { out: [...both.second, ...both.first] }, flags: { turned: true } });
    expect(board.fault).toBe(0);
  });

  it('goes round a queue in block RAM at the rate of the line', async () => {
    const data = { x: times(1100, (index) => (index * 7) % 219) };
    const board = new SimulatedBoard(copy, { queueBytes: 512 });
    expect((await runOverUart(copy, data, board)).outputs.y).toEqual(data.x);
    expect(board.cycles / 40).toBeLessThan(1.15 * data.x.length);
  });

  it('takes the frames asked for from a design with no input', async () => {
    const { outputs } = await runOverUart(ramp, {}, new SimulatedBoard(ramp), { frames: 2 });
    expect(outputs.out).toEqual([0, 1, 2, 3, 4, 5]);
  });

  it('ends an output of unknown length by silence', async () => {
    const open = { ...copy, model: undefined };
    expect((await runOverUart(open, few, new SimulatedBoard(open), { timeoutSeconds: 0.05 })).outputs.y).toEqual(few.x);
  });

  it.each([
    [4, 0.98],
    [4, 1.02],
    [4.45, 0.98],
    [6.5, 1.02],
    [17.3, 0.97],
  ])('works at %s cycles a bit with a host whose bits are %s as long', (cyclesPerBit, skew) => {
    expect(blind(copy, few, new SimulatedBoard(copy, { cyclesPerBit, skew })).outputs.y).toEqual(few.x);
  });

  it('starts afresh wherever the run before was cut off', () => {
    const board = new SimulatedBoard(copy);
    const other = encodeUart(copy, { x: [9, 0xdb, 9] });
    for (let cut = 2; cut < other.length; cut += 2) {
      const answer = board.exchange([...other.subarray(0, cut), ...encodeUart(copy, few)]);
      expect(decodeUart(copy, few, answer).outputs.y).toEqual(few.x);
    }
  });

  it("passes over an earlier run's answer", async () => {
    const board = new SimulatedBoard(copy);
    const stale = board.exchange(encodeUart(copy, { x: times(8, () => 5) }));
    const running = runOverUart(copy, few, board);
    board.emit('data', stale);
    expect((await running).outputs.y).toEqual(few.x);
  });
});

describe('a damaged run', () => {
  it('is told from a whole one, whichever byte of the answer is changed or lost', () => {
    const answer = new SimulatedBoard(copy).exchange(encodeUart(copy, few));
    const outcome = (bytes) => {
      try {
        return decodeUart(copy, few, bytes).outputs.y.join();
      } catch (error) {
        return error.kind;
      }
    };
    for (const index of answer.keys()) {
      expect(outcome(answer.filter((_, at) => at !== index))).toBe('failure');
      expect(['failure', few.x.join()]).toContain(outcome(answer.with(index, answer[index] ^ 0x10)));
    }
  });

  it.each([
    [(byte) => byte ^ 8, /not what was sent/],
    [() => -1, /no stop bit/],
  ])('is reported by the board', (change, message) => {
    const board = new SimulatedBoard(copy);
    board.damage = (byte, index) => (index === 8 ? change(byte) : byte);
    expect(() => blind(copy, few, board)).toThrow(message);
  });

  it('names the fault of a design that has stopped taking its input', async () => {
    const ports = { x: inputStream(uint(8)), y: outputStream(uint(8)), slip: output(bool) };
    const jamming = module({ name: 'jamming', ports }, (m, io) => {
      const jammed = m.delay('jammed', io.x.valid, { reset: 0, enable: io.x.valid });
      io.slip.set(io.x.valid.and(jammed.not()));
      for (const pin of [io.x.ready, io.y.valid, io.y.data]) pin.set(0);
    });
    const design = compile(jamming);
    const faulty = { ...design, flags: [{ ...design.flags[0], fault: 'It slipped.' }] };
    const run = (each) => runOverUart(each, { x: both.first }, new SimulatedBoard(each), { timeoutSeconds: 0.01 });
    await expect(run(faulty)).rejects.toThrow('`slip` was raised. It slipped.');
    await expect(run(design)).rejects.toThrow('did not take all its input');
  });

  it('names another bitstream, a silent board, a failed port and an abort', async () => {
    expect(() => blind(copy, few, new SimulatedBoard(secondFirst))).toThrow('The board holds another design');
    const silent = Object.assign(new EventEmitter(), { write() {} });
    await expect(runOverUart(copy, few, silent, { timeoutSeconds: 0.01 })).rejects.toMatchObject({ code: 'no-answer' });
    await expect(runOverUart(copy, few, silent, { signal: AbortSignal.timeout(1) })).rejects.toThrow(/timeout/);
    const running = runOverUart(copy, few, silent);
    silent.emit('error', new Error('unplugged'));
    await expect(running).rejects.toThrow('The serial port failed: unplugged');
    expect(silent.eventNames()).toEqual([]);
  });
});

it.each([
  [compile(cores.sobel, { backPressure: false }), /`out` cannot wait for the line/],
  [compile(cores['gaussian-cones'], { width: 8, height: 8, iterations: 1, depth: 1 }), /AXI4 master/],
])('refuses a design that it cannot serve', (design, cause) => {
  expect(() => encodeUart(design)).toThrow(cause);
});
