import { describe, expect, it } from 'vitest';
import { simulate, testbench } from '../../../sim/index.js';
import { axiLiteSlave, axiMaster, registerFile, registerMap } from '../../../src/blocks/index.js';
import { bool, input, module, sint, uint } from '../../../src/hdl/index.js';
import { seeded } from '../../../src/support/random.js';
import { lintVerilog } from '../../../src/toolchain/index.js';
import { copier, mover } from './designs.js';

const random = seeded(5);
const bytes = (length: number) => Array.from({ length }, () => random() % 256);

describe('burst reader and writer', () => {
  it.each([
    [8, { burst: 1, outstanding: 2 }],
    [32, { burst: 256, outstanding: 2 }],
    [64, {}],
    [256, { burst: 256, outstanding: 3 }],
  ])('move any bytes on a %i-bit bus with %j', async (dataBits, options) => {
    const size = 12_001;
    const requests = Array.from({ length: 60 }, (_, index) => {
      const length = random() % (index % 20 === 0 ? 9000 : 40);
      return [index % 3 ? random() % (size - length) : Math.min(4096 - (random() % 20), size - length), length];
    }).flat();
    const data = { a: bytes(size), y: bytes(size), requests: [...requests, 7, 0, size - 1, 1] };
    const design = mover(size, dataBits, options);
    for (const stall of [0, 0.5, 'alternate', { bus: 0.8 }, { output: 0.8 }]) {
      expect((await simulate(design, data, { stall })).matchesModel).toBe(true);
    }
  });

  it('move a word a clock, in long requests and in single words', async () => {
    const design = mover(16_000, 32);
    const data = { a: bytes(16_000), y: bytes(16_000) };
    const singles = Array.from({ length: 4000 }, (_, word) => [4 * word, 4]).flat();
    for (const [requests, bursts] of [
      [[0, 16_000], 250],
      [singles, 4000],
    ]) {
      const { ports, memory } = await simulate(design, { ...data, requests });
      expect(ports.outputs.seen.last - ports.outputs.seen.first + 1).toBe(4000);
      expect(memory.source).toEqual({ bytesRead: 16_000, bytesWritten: 0, readBursts: bursts, writeBursts: 0 });
      expect(memory.target).toEqual({ bytesRead: 0, bytesWritten: 16_000, readBursts: 0, writeBursts: bursts });
    }
  });

  it.each(['a', 'y'])('flag an error response from `%s`', async (faulty) => {
    const data = { a: bytes(9), y: bytes(9), skip: 0, length: 1 };
    await expect(simulate(copier(9), data, { memory: { faulty } })).rejects.toMatchObject({ code: 'error-flag' });
  });

  it('pass the linter, and take the same cycles under Verilator', async () => {
    const design = copier(999, 128);
    expect(await lintVerilog(design)).toEqual([]);
    const data = { a: bytes(1998), y: bytes(1998), skip: 5, length: 990 };
    const builtin = await simulate(design, data, { stall: 0.4 });
    expect(await simulate(design, data, { stall: 0.4, simulator: 'verilator' })).toEqual(builtin);
  }, 60_000);

  it('refuse impossible buses', () => {
    expect(() => axiMaster({ dataBits: 24 })).toThrow('`dataBits` must be a power of two, such as 32, not 24');
    expect(() => copier(4, 32, { burst: 512 })).toThrow('from 1 to 256');
  });
});

describe('register file', () => {
  const map = registerMap({ settings: { k: sint(12), wide: uint(40) }, results: { twice: uint(41) } });
  const ports = { control: axiLiteSlave(map), stop: input(bool), fault: input(bool) };
  const top = module({ name: 'registers', ports }, (m, io) => {
    const file = registerFile(m, io.control, map);
    file.results.twice.set(file.settings.wide.mul(2));
    file.finish.set(io.stop);
    file.fail(io.fault);
  });

  function host() {
    const bench = testbench(top);
    const set = (values) => {
      for (const [name, value] of Object.entries(values)) bench.poke(`control.${name}`, value);
    };
    const until = (name) => {
      for (let tries = 0; tries < 20 && !bench.peek(`control.${name}`); tries++) bench.step();
      expect(bench.peek(`control.${name}`)).toBe(1);
    };
    const access = (request, ready, response, fields) => {
      set({ ...request, bready: 1, rready: 1 });
      until(ready);
      bench.step();
      set({ awvalid: 0, wvalid: 0, arvalid: 0 });
      until(response);
      const answer = fields.map((field) => bench.peek(`control.${field}`));
      bench.step();
      return answer;
    };
    return {
      bench,
      write: (awaddr, wdata, wstrb = 15) =>
        access({ awaddr, wdata, wstrb, awvalid: 1, wvalid: 1 }, 'wready', 'bvalid', ['bresp'])[0],
      read: (araddr) => access({ araddr, arvalid: 1 }, 'arready', 'rvalid', ['rresp', 'rdata']),
    };
  }

  it('keeps wide registers, and honours byte strobes', () => {
    expect(map.registers.map(({ offset }) => offset)).toEqual([0x10, 0x14, 0x1c]);
    const { write, read } = host();
    expect([
      write(0x14, 0x91223344),
      write(0x18, 0xffff),
      write(0x14, 0xaabbccdd, 0b0100),
      write(0x10, 0xffffffff),
    ]).toEqual([0, 0, 0, 0]);
    expect([0x10, 0x14, 0x18, 0x1c, 0x20].map((address) => read(address)[1])).toEqual([
      0xfff, 0x91bb3344, 0xff, 0x23766688, 0x1ff,
    ]);
  });

  it('goes from busy to done, and keeps an error until the next start', () => {
    const { bench, write, read } = host();
    const status = () => [read(0)[1], bench.peek('control.irq')];
    expect(status()).toEqual([0, 0]);
    write(0, 1);
    expect(status()).toEqual([0b001, 0]);
    bench.poke('fault', 1).poke('stop', 1).step().poke('fault', 0).poke('stop', 0);
    expect(status()).toEqual([0b110, 1]);
    write(0, 2);
    expect(status()).toEqual([0b100, 0]);
    write(0, 1);
    expect(status()).toEqual([0b001, 0]);
  });

  it('refuses empty addresses, writes to results and writes during a run', () => {
    const { write, read } = host();
    expect([read(0x08)[0], write(0x24, 1), write(0x1c, 1)]).toEqual([2, 2, 2]);
    write(0, 1);
    expect([write(0x10, 5), read(0x10)]).toEqual([2, [0, 0]]);
  });
});
