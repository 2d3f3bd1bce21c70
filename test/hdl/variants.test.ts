import { describe, expect, it } from 'vitest';
import { netLocator, withPrefix, withVivadoAttributes } from '../../src/hdl/index.js';
import {
  axiLiteSlave,
  axiMaster,
  compile,
  connect,
  fifo,
  inputStream,
  mapStream,
  module,
  outputStream,
  registerFile,
  registerMap,
  simulate,
  tieOff,
  uint,
} from '../../src/index.js';
import { lintVerilog } from '../../src/toolchain/index.js';

const lineHere = () => Number(/:(\d+):\d+\)?$/.exec(new Error().stack.split('\n')[2])[1]);
const lines = { queue: 0, tripled: 0 };
const queue = (depth) =>
  compile(
    module({ name: 'tripler', ports: { x: inputStream(uint(8)), y: outputStream(uint(10)) } }, (m, io) => {
      lines.queue = lineHere() + 1;
      const queued = fifo(m, 'buffer', io.x, { depth });
      lines.tripled = lineHere() + 1;
      const tripled = queued.data.mul(3).named('tripled');
      connect(
        mapStream(queued, () => tripled),
        io.y,
      );
    }),
    { streams: { y: { shape: [2] } } },
  );
const modulesIn = ({ verilog }) => [...verilog.matchAll(/^module (\w+)/gm)].map(([, name]) => name);

describe('withPrefix', () => {
  it('renames every module, and nothing else', async () => {
    const plain = queue(4);
    const left = withPrefix(plain, 'left_');
    expect(modulesIn(left)).toEqual(['left_tripler', 'left_fifo']);
    expect(left.top).toBe('left_tripler');
    expect(left.verilog.replaceAll('left_', '')).toBe(plain.verilog);
    expect((await simulate(left, { x: [1, 2] })).outputs.y).toEqual([3, 6]);
  });

  it.each(['1st', 'a b', 'a__b', 'a;', 'x'.repeat(41), undefined])('refuses the prefix %j', (prefix) => {
    expect(() => withPrefix(queue(4), prefix)).toThrow('A prefix is a letter');
  });
});

describe('withVivadoAttributes', () => {
  it('marks clock, reset and every bus, and stays clean Verilog', async () => {
    const ports = { x: inputStream(uint(8)), y: outputStream(uint(8)), mem: axiMaster() };
    const control = axiLiteSlave(registerMap({}));
    const buses = module({ name: 'buses', ports: { ...ports, control } }, (m, io) => {
      connect(io.x, io.y);
      tieOff(io.mem, 'read');
      tieOff(io.mem, 'write');
      const file = registerFile(m, io.control, control.map);
      file.finish.set(file.start);
    });
    const design = withVivadoAttributes(compile(buses));
    const above = (port) => new RegExp(`((?: *\\(\\*.*\\n)+) *(?:in|out)put.* ${port}\\b`).exec(design.verilog)[1];
    expect(above('clk')).toContain('ASSOCIATED_BUSIF s_axis_x:m_axis_y:m_axi_mem:s_axi_control, ASSOCIATED_RESET rst');
    expect(above('rst')).toContain('POLARITY ACTIVE_HIGH');
    expect(above('m_axis_y_tready')).toContain('"xilinx.com:interface:axis:1.0 m_axis_y TREADY"');
    expect(above('m_axi_mem_awaddr')).toContain('XIL_INTERFACENAME m_axi_mem, PROTOCOL AXI4,');
    expect(above('s_axi_control_awaddr')).toContain('PROTOCOL AXI4LITE');
    expect(above('control_irq')).toContain('xilinx.com:signal:interrupt:1.0 control_irq INTERRUPT');
    expect(design.verilog.match(/X_INTERFACE_INFO/g)).toHaveLength(design.netlist.ports.length + 2);
    expect(await lintVerilog(design)).toEqual([]);
  });
});

describe('netLocator', () => {
  it("leads from a routed net's name to the user's line", () => {
    const origin = netLocator(queue(4));
    const at = (line) => expect.stringContaining(`variants.test.ts:${line}:`);
    expect(origin('tripled_SB_LUT4_O_I3[2]')).toEqual({ name: 'tripled', location: at(lines.tripled) });
    expect(origin('buffer.any_stored_SB_DFF_Q_D')).toEqual({ name: 'buffer.any_stored', location: at(lines.queue) });
    expect(origin('buffer.items.0.0_RDATA[1]')).toEqual({ name: 'buffer.items', location: at(lines.queue) });
    expect(origin('$abc$12$new_n7')).toBeUndefined();
  });
});
