import { readFileSync } from 'node:fs';
import { compile, dataflow, kernel, uint, vector } from 'millrace';
import { describe, expect, it } from 'vitest';

const byte = uint(8);
const wrap = { overflow: 'wrap' };
const LINES = readFileSync(new URL(import.meta.url), 'utf8').split('\n');

const ports = { name: 'k', inputs: { x: byte }, outputs: { y: uint(32) } };
const framed = (body, more = {}) =>
  kernel({ ...ports, shape: [4, 6], ...more }, (io, frame) => ({ y: body(io.x, frame, io) }));
const endless = (body) => framed(body, { shape: undefined });

/** The error has this code, gives this remedy, and points to the line of this file that has `culprit`. */
function refuses(what, code, culprit, remedy, misuse) {
  it(`refuses ${what}`, () => {
    let error: { code: string; message: string; location: string };
    try {
      misuse();
    } catch (thrown) {
      error = thrown;
    }
    expect(error?.code, error?.message).toBe(code);
    expect(error.message).toMatch(remedy);
    const line = /misuse\.test\.ts:(\d+)/.exec(error.location)?.[1];
    expect(LINES[line - 1], error.message).toContain(culprit);
    expect(LINES[line - 1]).not.toContain('refuses(');
  });
}

describe('a state', () => {
  for (const offset of [
    [0, 0],
    [0, 1],
    [1, -1],
  ]) {
    refuses(`the offset ${offset}, which is not earlier`, 'future-state', 's.at(', /use what `s.set` returns/, () =>
      framed((x, frame) => {
        const s = frame.state('s', byte);
        const later = s.at(...offset);
        return s.set(later.add(x), wrap);
      }),
    );
  }
  refuses('a later item of its last value', 'loop-through-cut', 's.set(', /look back with `s.at`/, () =>
    compile(
      framed((x, frame) => {
        const s = frame.state('s', byte);
        const later = s.last.at(0, 2);
        return s.set(later.add(x), wrap);
      }),
    ),
  );
  refuses('a loop through a change of rate', 'loop-through-cut', 's.set(', /must stay on one grid/, () =>
    compile(
      framed((x, frame) => {
        const s = frame.state('s', byte);
        const held = frame.spread([1, 2], frame.every([1, 2], s.last));
        return s.set(held.add(x), wrap);
      }),
    ),
  );
  refuses('one that is never set', 'state-never-set', 'frame.state(', /total.set\(value\)/, () =>
    endless((x, frame) => {
      const total = frame.state('total', byte);
      return total.last.add(x);
    }),
  );
  refuses('a second value', 'set-twice', 's.set(0)', /`mux`/, () =>
    endless((x, frame) => {
      const s = frame.state('s', byte);
      s.set(x);
      return s.set(0);
    }),
  );
  refuses('a value that may overflow', 'lossy-narrowing', 's.set(', /overflow/, () =>
    endless((x, frame) => {
      const s = frame.state('s', byte);
      return s.set(s.last.add(x));
    }),
  );
  refuses('too few offsets', 'bad-offset', 's.at(-1)', /4 x 6 takes 2 whole offsets/, () =>
    framed((x, frame) => {
      const s = frame.state('s', byte);
      const before = s.at(-1);
      return s.set(before.add(x), wrap);
    }),
  );
  refuses('no name', 'bad-name', 'frame.state(', /needs a name first/, () => {
    endless((x, frame) => frame.state(byte).set(x));
  });
  refuses('a misspelt option', 'unknown-option', 'frame.state(', /`initial`/, () => {
    endless((x, frame) => frame.state('s', byte, { intial: 1 }).set(x));
  });
  refuses('its use as a value', 'bad-operand', 'x.add(s)', /`s.last`/, () =>
    endless((x, frame) => {
      const s = frame.state('s', byte);
      return s.set(x.add(s), wrap);
    }),
  );
  refuses('one that is set after its kernel is made', 'foreign-signal', 'leaked.set(', /its own kernel's body/, () => {
    let leaked: ReturnType<typeof Object>;
    endless((x, frame) => {
      leaked = frame.table('t', byte, 4);
      return leaked.get(x);
    });
    leaked.set(0, 1);
  });
});

describe('grids', () => {
  refuses('a sum of two rates', 'mixed-grids', 'x.add(half)', /4 x 6.*2 x 3.*frame.every.*frame.spread/, () =>
    framed((x, frame) => {
      const half = frame.every([2, 2], x);
      const both = x.add(half);
      return both.add(1);
    }),
  );
  refuses('a sum of two endless rates', 'mixed-grids', 'x.add(', /1 item for 3 of the input.*frame.every/, () => {
    endless((x, frame) => x.add(frame.every([3], x)));
  });
  refuses('the items of two conditions', 'mixed-grids', 'odd.add(large)', /the same condition/, () =>
    framed((x, frame) => {
      const odd = frame.where(x.bit(0), x);
      const large = frame.where(x.gt(9), x);
      return odd.add(large);
    }),
  );
  refuses('a state that is read at one rate and set at another', 'mixed-grids', 's.last.add(x)', /frame.every/, () =>
    framed((x, frame) => {
      const s = frame.state('s', byte);
      const fast = s.last.add(x);
      s.set(frame.every([2, 2], x));
      return fast;
    }),
  );
  refuses('a table that is used at two rates', 'mixed-grids', 't.get(half)', /`t`.*frame.stored/, () =>
    framed((x, frame) => {
      const t = frame.table('t', byte, 256);
      const half = frame.every([2, 2], x);
      t.set(x, 1);
      return t.get(half);
    }),
  );
  refuses(
    'a reduction within its own frame',
    'reduction-too-late',
    'x.add(total)',
    /frame.stored\(value\).get\(\)/,
    () =>
      framed((x, frame) => {
        const total = frame.sum(x);
        return x.add(total);
      }),
  );
  refuses('too few steps', 'bad-rate', 'frame.every(', /a list of 2.*4 x 6/, () => {
    framed((x, frame) => frame.every([2], x));
  });
  refuses('a start beyond the frame', 'bad-rate', 'frame.every(', /beyond frames of 4 x 6/, () => {
    framed((x, frame) => frame.every([2, 2], x, { from: [4, 0] }));
  });
  refuses('too few values for a block', 'bad-rate', 'frame.spread(', /takes 4 values, or one for all/, () => {
    framed((x, frame) => frame.spread([2, 2], [x, 0]));
  });
  refuses('a later item of an endless stream', 'future-state', 'x.at(1)', /give the kernel a `shape`/, () => {
    endless((x) => x.at(1));
  });
  refuses('a later item of those that are kept', 'future-state', '.at(1)', /before the `where`/, () => {
    framed((x, frame) => frame.where(x.bit(0), x).at(1));
  });
  refuses('the sum of an endless stream', 'no-shape', 'frame.sum(', /`shape`.*`block`/, () => {
    endless((x, frame) => frame.sum(x));
  });
  refuses('a state with the border none', 'impossible-framing', 's.', /kernel of their own/, () => {
    const body = (x, frame) => {
      const s = frame.state('s', byte);
      return s.set(s.last.add(x.at(0, 1)), wrap);
    };
    framed(body, { border: 'none' });
  });
  refuses('a join of two rates in a graph', 'rate-mismatch', 'graph.stage(add', /frame.every/, () => {
    const half = framed((x, frame) => frame.every([2, 2], x));
    const add = kernel({ ...ports, inputs: { a: byte, b: uint(32) } }, ({ a, b }) => ({ y: a.xor(b) }));
    dataflow({ name: 'g', shape: [4, 6], inputs: { x: byte } }, ({ x }, graph) => {
      const { y } = graph.stage(half, { x });
      return graph.stage(add, { a: x, b: y });
    });
  });
});

describe('tables and stored frames', () => {
  refuses('a write to a table of the host', 'not-assignable', 'gamma.set(', /frame.table/, () => {
    const tables = { gamma: vector(byte, 4) };
    framed((x, _, { gamma }) => gamma.set(0, x), { tables });
  });
  refuses('the contents of a table with no frames', 'no-shape', '.contents', /give the kernel a `shape`/, () => {
    endless((_, frame) => frame.table('t', byte, 4).contents);
  });
  refuses('a stored endless stream', 'no-shape', 'frame.stored(', /give the kernel a `shape`/, () => {
    endless((x, frame) => frame.stored(x).get(0));
  });
  refuses('too few coordinates', 'bad-offset', '.get(x)', /takes 2 coordinates/, () => {
    framed((x, frame) => frame.stored(x).get(x));
  });
  refuses('a frame that the device cannot hold', 'too-large', 'frame.stored(', /has 32.*external memory/, () => {
    const transposed = (x, frame) => {
      const whole = frame.stored(x);
      return whole.get(...frame.index.toReversed());
    };
    compile(framed(transposed, { shape: [512, 512] }), { device: 'ice40-hx8k' });
  });
  refuses('a table that the device cannot hold', 'too-large', 'frame.table(', /Make it smaller/, () => {
    const counted = (x, frame) => {
      const bins = frame.table('bins', uint(16), 65536);
      bins.set(x.mul(257), bins.get(x.mul(257)).add(1), wrap);
      return bins.contents;
    };
    compile(framed(counted), { device: 'ice40-hx8k' });
  });
});

describe('loops', () => {
  const squaring = () =>
    endless((x, frame) => {
      const s = frame.state('s', byte);
      return s.set(s.last.mul(s.last).add(x), wrap);
    });
  refuses('lanes that a loop cannot chain through', 'clock-unreachable', 's.set(', /fewer lanes/, () => {
    compile(squaring(), { clockMHz: 40 });
    compile(squaring(), { clockMHz: 40, lanes: 8 });
  });
  refuses('a clock that a loop cannot meet', 'clock-unreachable', 's.set(', /`s`.*interval/, () => {
    compile(squaring(), { clockMHz: 120 });
  });
});
