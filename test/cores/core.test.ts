import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { sampleWorkload } from '../../sim/index.js';
import {
  bool,
  compile,
  connect,
  core,
  cores,
  inputStream,
  kernel,
  module,
  output,
  outputStream,
  simulate,
  uint,
} from '../../src/index.js';
import { millrace } from '../support/files.js';

function guard(extra) {
  return core({
    name: 'guard',
    summary: 'Passes bytes on, up to a limit.',
    parameters: z.object({ most: z.int().default(9) }),
    hardware({ most }, target) {
      const ports = { a: inputStream(uint(8)), y: outputStream(uint(8)), high: output(bool) };
      const top = module({ name: 'guard', ports }, (m, io) => {
        connect(io.a, io.y);
        io.high.set(m.delay('seen', io.a.valid.and(io.a.data.gt(most)), { reset: 0 }));
      });
      return compile(top, target);
    },
    model:
      () =>
      ({ a }) => ({ y: a }),
    ...extra,
  });
}

describe("a core's faults", () => {
  const faults = ({ most }) => ({ high: `A byte is above ${most}: raise \`most\`.` });

  it('fail the run in which their flag rises, even in its last cycle', async () => {
    const design = compile(guard({ faults }));
    expect((await simulate(design, { a: [1, 9] })).flags).toEqual({ high: false });
    await expect(simulate(design, { a: [1, 10] })).rejects.toMatchObject({
      code: 'fault',
      kind: 'failure',
      message: expect.stringContaining('`high` was raised. A byte is above 9: raise `most`.'),
    });
  });

  it('must name flags', () => {
    expect(() => compile(guard({ faults: () => ({ hihg: '' }) }))).toThrow('Did you mean `high`?');
  });
});

describe('a sample workload', () => {
  it("is the core's own if it has one", () => {
    const design = compile(guard({ sample: ({ most }, random) => ({ a: [most, Math.floor(random() * most)] }) }));
    expect(sampleWorkload(design, 3).a[0]).toBe(9);
    expect(sampleWorkload(design, 3)).toEqual(sampleWorkload(design, 3));
  });

  it.each([{}, { resizable: true }, { channels: 3, lanes: 2 }])('is otherwise random by type: %j', async (options) => {
    const design = compile(cores.sobel, { width: 8, height: 6, ...options });
    expect(sampleWorkload(design, 1)).not.toEqual(sampleWorkload(design, 2));
    expect((await simulate(design, sampleWorkload(design))).matchesModel).toBe(true);
  });
});

describe('an error from inside a catalogue core', () => {
  it("names the user's line", () => {
    expect(() => compile(cores.sobel, { clockMHz: 0 })).toThrow(/^test.cores.core\.test\.ts:\d+:\d+: `clockMHz` must/);
  });

  it('names no line on the command line', async () => {
    const { stderr } = await millrace('estimate', 'sobel', '-p', 'clockMHz=0');
    expect(stderr).toBe('error: `clockMHz` must be a number above zero, not 0.');
  });
});

it("checks a kernel that remembers against the core's own model, from reset in each run", async () => {
  const total = kernel(
    { name: 'total', shape: [2], inputs: { x: uint(4) }, outputs: { y: uint(8) } },
    ({ x }, frame) => {
      const state = frame.state('state', uint(8), { keep: true });
      return { y: state.set(state.last.add(x), { overflow: 'wrap' }) };
    },
  );
  const running = core({
    name: 'running',
    summary: 'A running total.',
    parameters: z.object({ modelStart: z.int().default(0) }),
    hardware: (_, target) => compile(total, target),
    model({ modelStart }) {
      let sum = modelStart;
      const add = (item) => {
        sum += item;
        return sum;
      };
      return ({ x }) => ({ y: Array.from(x, add) });
    },
  });
  const [right, wrong] = [0, 1].map((modelStart) => compile(running, { modelStart }));
  const data = { x: [1, 2, 3, 4] };
  for (let run = 0; run < 2; run++) expect((await simulate(right, data)).outputs.y).toEqual([1, 3, 6, 10]);
  await expect(simulate(wrong, data)).rejects.toMatchObject({ code: 'mismatch' });
});
