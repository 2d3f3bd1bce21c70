import { describe, expect, it } from 'vitest';
import { simulate } from '../../sim/index.js';
import { axiLiteSlave, axiMaster, registerFile, registerMap } from '../../src/blocks/index.js';
import { all, bool, module, mux, uint } from '../../src/hdl/index.js';
import { compile } from '../../src/ir/index.js';
import { copier } from '../blocks/axi/designs.js';

const A = { name: 'a', type: uint(32), shape: [2048], direction: 'input', address: 0 };
const Y = { name: 'y', type: uint(8), shape: [7], direction: 'output', address: 0x4000 };

/** Reads two words and writes two. `fault` replaces what it drives. */
function master(fault = (_) => ({}), memories = [A, Y]) {
  const map = registerMap({ results: { seen: uint(32) } });
  const top = module(
    { name: 'master', ports: { control: axiLiteSlave(map), mem: axiMaster() } },
    (m, { control, mem }) => {
      const file = registerFile(m, control, map);
      const until = (name, end) => {
        const flag = m.register(name, bool, { reset: 0 });
        flag.set(file.start.or(flag.and(end.not())));
        return flag;
      };
      const tick = m.register('tick', bool, { reset: 0 });
      tick.set(tick.not());
      const second = m.register('second', bool, { reset: 0 });
      m.when(mem.wvalid.and(mem.wready), () => second.set(second.not()));
      const address = (channel, addr) =>
        Object.entries({ addr, len: 1, size: 2, burst: 1, cache: 0, prot: 0 }).map(([field, value]) => [
          channel + field,
          value,
        ]);
      const sound = {
        ...Object.fromEntries([...address('ar', 0), ...address('aw', 0x4000)]),
        arvalid: until('asking', mem.arvalid.and(mem.arready)),
        awvalid: until('addressing', mem.awvalid.and(mem.awready)),
        wvalid: until('writing', all([mem.wvalid, mem.wready, second])),
        wdata: 0x04030201,
        wstrb: mux(second, 0b0111, 0b1111),
        wlast: second,
        rready: 1,
        bready: 1,
        finish: until('reading', all([mem.rvalid, mem.rready, mem.rlast]))
          .or(until('waiting', mem.bvalid))
          .or(file.start)
          .not(),
      };
      const { finish, ...driven } = { ...sound, ...fault({ ...sound, tick, m, mem }) };
      for (const [name, value] of Object.entries(driven)) mem[name].set(value);
      file.finish.set(finish);
      file.results.seen.set(m.delay('kept', mem.rdata, { enable: mem.rvalid }));
    },
  );
  return compile(top, { memories });
}

const data = { a: Array.from({ length: 2048 }, (_, index) => 1000 + index) };

describe('the memory model', () => {
  it('serves a sound master, after the latency', async () => {
    const { outputs, cycles, memory } = await simulate(master(), data);
    expect(outputs).toEqual({ y: [1, 2, 3, 4, 1, 2, 3], seen: [1001] });
    expect(memory).toEqual({ mem: { bytesRead: 8, bytesWritten: 8, readBursts: 1, writeBursts: 1 } });
    expect((await simulate(master(), data, { memory: { latency: 108 } })).cycles).toBe(cycles + 100);
    expect((await simulate(master(), data, { stall: 0.7 })).outputs).toEqual(outputs);
  });

  it('serves narrow beats, and leaves junk where nothing is written', async () => {
    const design = master(({ wlast }) => ({ awaddr: 0x4002, awsize: 1, wstrb: mux(wlast, 0b0011, 0b1100) }));
    const [first, second] = await Promise.all([1, 2].map((seed) => simulate(design, data, { seed })));
    expect(first.outputs.y.slice(2, 6)).toEqual([3, 4, 1, 2]);
    expect(first.outputs.y).not.toEqual(second.outputs.y);
  });

  it('lays rows out at their strides', async () => {
    const rows = { ...A, type: uint(16), shape: [2, 2], strides: [2, 4] };
    expect((await simulate(master(undefined, [rows, Y]), { a: [1, 2, 3, 4] })).outputs.seen).toEqual([0x00040002]);
  });

  it('keeps to its bandwidth', async () => {
    const bytes = Array(8000).fill(1);
    const run = (memory) => simulate(copier(8000), { a: bytes, y: bytes, skip: 0, length: 8000 }, { memory });
    expect((await run({})).cycles).toBeLessThan(2060);
    expect((await run({ bandwidth: 2.5 })).cycles / 6400).toBeCloseTo(1, 1);
  });

  const pulsed = (name) => (now) => ({ [name]: now[name].and(now.tick) });
  it.each([
    ['withdrew ARVALID', pulsed('arvalid')],
    ['withdrew AWVALID', pulsed('awvalid')],
    ['withdrew WVALID', pulsed('wvalid')],
    ['changed its AR channel', ({ tick }) => ({ araddr: tick.mul(4) })],
    ['changed its AW channel', ({ tick }) => ({ awprot: tick })],
    ['changed its W channel', ({ tick }) => ({ wdata: tick })],
    ['read burst that is not INCR', () => ({ arburst: 3 })],
    ['write burst that is not INCR', () => ({ awburst: 0 })],
    ['read burst with beats wider', () => ({ arsize: 3 })],
    ['write burst with beats wider', () => ({ awsize: 3 })],
    ['read burst that crosses a 4 KB boundary', () => ({ araddr: 4092 })],
    ['write burst that crosses a 4 KB boundary', () => ({ awaddr: 0x4ffc })],
    ['put WLAST on another beat', () => ({ wlast: 0 })],
    ['put WLAST on another beat', () => ({ wlast: 1 })],
    ['set a strobe for a byte outside', () => ({ awaddr: 0x4001 })],
    ['read outside every memory object', () => ({ araddr: 8192 })],
    ['wrote outside every memory object', () => ({ awaddr: 0x3ff8 })],
    ['wrote past the end of `y`', () => ({ wstrb: 15 })],
    ['wrote to the input `a`', () => ({ awaddr: 0 })],
    ['the design says that it is done', () => ({ finish: 1 })],
    ['does not take the data that it asked for', () => ({ rready: 0 })],
    ['left a write without its address', () => ({ wvalid: 0 })],
    ['does not say that it is done', ({ wvalid, awvalid }) => ({ wvalid: wvalid.and(awvalid.not()) })],
  ])('catches a master: %s', async (message, fault) => {
    await expect(simulate(master(fault), data, { stall: 0.5, watchdog: 500 })).rejects.toThrow(message);
  });

  it('refuses bad options and descriptions', async () => {
    await expect(simulate(master(), data, { memory: { latency: 1 } })).rejects.toThrow('from 2 to 2000');
    await expect(simulate(master(), data, { memory: { faulty: 'b' } })).rejects.toThrow('no external memory `b`');
    await expect(simulate(master(), { a: [1] })).rejects.toThrow('`a` has 1 values, but needs 2048');
    expect(() => master(undefined, [A, { ...Y, address: 8188 }])).toThrow('`a` and `y` overlap');
    expect(() => master(undefined, [{ ...Y, address: 2 }])).toThrow('not a multiple of the bus word');
    expect(() => master(undefined, [{ ...Y, address: 'seen' }])).toThrow('no read-write register');
  });
});

describe('the control host', () => {
  const slave = (driven) => {
    const top = module({ name: 'slave', ports: { control: axiLiteSlave(registerMap({})) } }, (m, { control }) => {
      const answer = (name, asked, taken) => {
        const flag = m.register(name, bool, { reset: 0 });
        flag.set(asked.or(flag.and(taken.not())));
        return flag;
      };
      const bvalid = answer('written', control.wvalid, control.bready);
      const rvalid = answer('read', control.arvalid, control.rready);
      const sound = { awready: 1, wready: 1, arready: 1, bresp: 0, rresp: 0, rdata: 2, irq: 1, bvalid, rvalid };
      for (const [name, value] of Object.entries({ ...sound, ...driven })) control[name].set(value);
    });
    return simulate(compile(top), {}, { watchdog: 100 });
  };

  it('passes a sound slave', async () => expect((await slave({})).outputs).toEqual({}));
  it.each([
    ['answered a write before', { bvalid: 1 }],
    ['answered a read before', { rvalid: 1 }],
    ['refused a write', { bresp: 2 }],
    ['refused a read', { rresp: 3 }],
    ['error flag', { rdata: 6 }],
    ['does not answer', { bvalid: 0 }],
  ])('catches a slave: %s', (message, driven) => expect(slave(driven)).rejects.toThrow(message));
});
