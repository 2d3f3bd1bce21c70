import { describe, expect, it } from 'vitest';
import { simulate } from '../../sim/index.js';
import { axiLiteSlave, axiMaster, registerFile, registerMap, tieOff } from '../../src/blocks/index.js';
import { module, mux, uint } from '../../src/hdl/index.js';
import { compile } from '../../src/ir/index.js';
import { copier } from '../blocks/axi/designs.js';

const READS = 128;

/** Reads bursts of `beats` 32-byte words, `stride` bytes apart, as fast as they are taken. */
function strider(timing = undefined) {
  const map = registerMap({ settings: { stride: uint(16), beats: uint(8) } });
  const ports = { control: axiLiteSlave(map), mem: axiMaster({ dataBits: 256 }) };
  const top = module({ name: 'strider', ports }, (m, { control, mem }) => {
    const { settings, busy, finish } = registerFile(m, control, map);
    const count = (name, event) => {
      const done = m.register(name, uint(8), { reset: 0 });
      done.set(mux(busy, done.add(event), 0), { overflow: 'wrap' });
      return done;
    };
    const asked = count('asked', mem.arvalid.and(mem.arready));
    const fields = {
      addr: asked.mul(settings.stride),
      len: settings.beats.sub(1).max(0),
      size: 5,
      burst: 1,
      cache: 0,
      prot: 0,
    };
    for (const [field, value] of Object.entries(fields)) mem[`ar${field}`].set(value);
    mem.arvalid.set(busy.and(asked.lt(READS)));
    mem.rready.set(1);
    finish.set(count('answered', mem.rvalid.and(mem.rlast)).eq(READS));
    tieOff(mem, 'write');
  });
  const memories = [{ name: 'a', type: uint(8), shape: [READS * 2 ** 15], direction: 'scratch', address: 0 }];
  return compile(top, { memories, timing });
}

describe('the HBM preset', () => {
  const design = strider();
  const memory = { preset: 'hbm' };
  const cycles = async (stride, beats, options = memory) =>
    (await simulate(design, { stride, beats }, { memory: options })).cycles;
  const share = async (stride, beats) => (READS * beats) / ((await cycles(stride, beats)) - 108);

  it.each([
    [64, 1],
    [1024, 1],
    [2048, 0.8],
    [4096, 0.4],
    [16384, 0.1],
    [32768, 0.1],
  ])('gives 64-byte reads %i bytes apart %d of the rate', async (stride, expected) => {
    expect((await share(stride, 2)) / expected).toBeCloseTo(1, 1);
  });

  it('charges a whole access for half of one', async () => {
    expect(await share(64, 1)).toBeCloseTo(0.5, 1);
  });

  it('gives the whole rate to whole accesses of many beats', async () => {
    expect(await cycles(256, 8, { ...memory, accessBytes: 128 })).toBe(await cycles(256, 8));
  });

  it('takes single figures over its own', async () => {
    expect((await cycles(64, 2, { ...memory, latency: 128 })) - (await cycles(64, 2))).toBe(20);
    expect(await cycles(16384, 2, { ...memory, pageMiss: 0 })).toBe(await cycles(64, 2));
  });

  it("is used where the design's timing assumes it, unless another preset is given", async () => {
    const assuming = strider({ latency: 0, interval: 1, cycles: () => 0, memory });
    const run = async (options) => (await simulate(assuming, { stride: 4096, beats: 2 }, options)).cycles;
    expect(await run({})).toBe(await cycles(4096, 2));
    expect(await run({ memory: { preset: 'ideal' } })).toBe(await cycles(4096, 2, {}));
  });

  it('refuses a page size that is no power of two, and a misspelt figure', async () => {
    await expect(cycles(64, 2, { pageBytes: 1000 })).rejects.toThrow('`pageBytes` must be a power of two');
    await expect(cycles(64, 2, { turnarund: 3 })).rejects.toThrow('Did you mean `turnaround`?');
  });
});

describe('turnaround', () => {
  const BYTES = 4096;
  const design = copier(BYTES);
  const a = Array.from({ length: BYTES }, (_, index) => (index * 7) % 251);
  const copy = (memory, stall = 0) =>
    simulate(design, { a, y: a.toReversed(), skip: 0, length: BYTES }, { memory, stall });

  it('makes reads and writes take turns, and costs its cycles at each', async () => {
    const [free, short, long] = await Promise.all(
      [0, 1, 21].map(async (turnaround) => (await copy({ turnaround })).cycles),
    );
    const words = BYTES / 4;
    expect(free).toBeLessThan(1.1 * words);
    expect(short).toBeGreaterThan(2 * words);
    expect(long - short).toBeGreaterThan((20 * words) / 16);
  });

  it('changes only the timing', async () => {
    expect((await copy({ preset: 'hbm' }, 0.3)).outputs.y).toEqual(a);
  });
});
