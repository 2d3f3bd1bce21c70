import {
  bool,
  compile,
  connect,
  input,
  inputStream,
  module,
  output,
  outputStream,
  simulate,
  testbench,
  uint,
} from 'millrace';
import {
  activity,
  addressBits,
  delayTaps,
  demultiplex,
  drive,
  mergeExclusive,
  multiplex,
  offer,
  pipelineRegisters,
  rasterCounter,
  route,
  sticky,
  valueBits,
} from 'millrace/blocks';
import { describe, expect, it } from 'vitest';
import { Random } from '../support/random.js';

const byte = uint(8);

/** The output `y` in each cycle, with the inputs `a` and `b` as given. */
function trace(body, a, b = a) {
  const ports = { a: input(bool), b: input(bool), y: output(byte) };
  const bench = testbench(module({ name: 'traced', ports }, (m, io) => io.y.set(body(m, io))));
  return a.map((value, cycle) => {
    const y = Number(bench.poke('a', value).poke('b', b[cycle]).peek('y'));
    bench.step();
    return y;
  });
}

it('an address and a value differ by a bit at powers of two', () => {
  expect([1, 2, 7, 8, 9, 2 ** 40].map(addressBits)).toEqual([0, 1, 3, 3, 4, 40]);
  expect([0, 1, 2, 7, 8, 2 ** 40].map(valueBits)).toEqual([1, 1, 2, 3, 4, 41]);
});

describe('control blocks', () => {
  it('a raster counter goes along rows, holds without its enable, and wraps', () => {
    const position = (m, { a }) => {
      const { x, y, last } = rasterCounter(m, 'at', { width: 3, height: 2, enable: a });
      return last.mul(100).add(y.value.mul(10)).add(x.value);
    };
    expect(trace(position, [1, 1, 0, 1, 1, 1, 0, 1, 1])).toEqual([0, 1, 2, 2, 10, 11, 112, 112, 0]);
  });

  it('pipeline registers hold without their enable', () => {
    const twoSteps = (m, { a, b }) => {
      const { flag } = pipelineRegisters(m, b);
      return flag('second', flag('first', a));
    };
    expect(trace(twoSteps, [1, 0, 0, 0, 0], [1, 0, 1, 1, 1])).toEqual([0, 0, 0, 1, 0]);
  });

  it('tap n is n cycles late', () => {
    const taps = (m, { a }) =>
      delayTaps(m, 'tap', a, { cycles: 2, reset: 0 }).reduce((word, tap) => word.mul(2).add(tap));
    expect(trace(taps, [1, 0, 0, 0])).toEqual([4, 2, 1, 0]);
  });

  it('a start wins over an end, and a sticky flag has no end', () => {
    const starts = [1, 0, 1, 0, 0, 0];
    expect(trace((m, { a, b }) => activity(m, 'busy', a).until(b), starts, [0, 0, 1, 0, 1, 0])).toEqual([
      0, 1, 1, 1, 1, 0,
    ]);
    expect(trace((m, { a }) => sticky(m, 'seen', a), [0, 1, 0, 0])).toEqual([0, 0, 1, 1]);
  });

  it('an activity that is given no end is refused', () => {
    expect(() => trace((m, { a }) => activity(m, 'busy', a).active, [])).toThrow('`busy.until` is never driven');
  });
});

describe('streams that part and meet again lose nothing under stalls', () => {
  const items = new Random(5).bytes(100);
  const ports = { in: inputStream(byte), out: outputStream(byte) };
  const inverted = (stream) => ({ ...stream, data: stream.data.not() });
  const WAYS = {
    'by conditions': (m, source, isOdd) => {
      const { odd, even } = route(m, 'parity', source, { odd: isOdd, even: isOdd.not() });
      return mergeExclusive(m, 'merged', [even, inverted(odd)]);
    },
    'by an index': (m, source, index) => {
      const [even, odd] = demultiplex(m, 'parity', source, { count: 2, index });
      return multiplex(m, 'merged', [even, inverted(odd)], index);
    },
  };

  it.each(Object.entries(WAYS))('%s', async (_, body) => {
    const inner = module({ name: 'inner', ports }, (m, io) => connect(body(m, io.in, io.in.data.bit(0)), io.out));
    const top = module({ name: 'top', ports }, (m, io) => {
      const offered = offer(m, 'offered', io.in.data, io.in.valid);
      io.in.ready.set(offered.ready);
      drive(io, { out: drive(m.instance('inner', inner), { in: offered }).out });
    });
    const expected = items.map((item) => (item & 1 ? 255 - item : item));
    const { outputs } = await simulate(
      compile(top, { model: () => ({ out: expected }) }),
      { in: items },
      { stall: 0.5 },
    );
    expect(outputs.out).toEqual(expected);
  });
});
