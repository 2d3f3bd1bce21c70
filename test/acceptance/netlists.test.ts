// What Yosys makes of our Verilog, simulated against it. `npm run netlists` is the whole campaign.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bool, compile, concat, cores, input, kernel, module, mux, output, sint, synthesize, uint } from 'millrace';
import { describe, expect, it } from 'vitest';
import { circuit, deviceOf } from '../../scripts/calibrate/sample.js';
import { batchOf, sideBySide, tryBatch } from '../../scripts/netlists/campaign.js';
import { createDesign } from '../../src/hdl/index.js';
import { millrace, scratchFolder } from '../support/files.js';

const wrap = { overflow: 'wrap' } as const;
const bare = { parameters: {}, inputs: [], outputs: [], scalars: [] };

/** By family, the least design that meets each fault of Yosys's. */
const HAZARDS = {
  ice40up: {
    signedCarry: (_, fresh) => [
      fresh(sint(16))
        .mul(fresh(sint(16)))
        .add(fresh(sint(32))),
    ],
    cutProduct: (_, fresh) => [
      fresh(sint(12))
        .mul(fresh(sint(12)))
        .to(sint(16), wrap)
        .add(fresh(sint(16))),
    ],
    sharedRegister: (m, fresh) => [m.delay('both', concat(fresh(uint(4)), fresh(uint(8)).mul(fresh(uint(8)))))],
    twoRegisters: (m, fresh) => [m.delay('second', m.delay('first', fresh(uint(16)).mul(fresh(uint(16)))))],
  },
  xc7: {
    cutProduct: (_, fresh) => [
      fresh(sint(12))
        .mul(fresh(sint(12)))
        .to(sint(16), wrap)
        .add(fresh(sint(12)).mul(fresh(sint(12)))),
    ],
    cutFactor: (_, fresh) => [
      fresh(sint(16))
        .add(fresh(sint(16)))
        .to(sint(16), wrap)
        .mul(fresh(sint(8))),
    ],
    sharedFactor(m, fresh) {
      const sum = m.delay('sum', fresh(sint(16)).add(fresh(sint(16))));
      return [sum.mul(fresh(sint(8))), sum];
    },
    resetToOne: (m, fresh) => [m.delay('held', fresh(sint(12)).mul(fresh(sint(12))), { reset: 1 })],
    choiceOfOne: (m, fresh) => [m.delay('held', mux(fresh(bool), 1, fresh(uint(12)).mul(fresh(uint(12)))))],
    wideRam(m, fresh) {
      const ram = m.ram('ram', { type: uint(72), depth: 512 });
      ram.write(fresh(uint(9)), fresh(uint(72)));
      return [ram.read(fresh(uint(9)))];
    },
  },
};

describe.each(Object.keys(HAZARDS))('the faults of Yosys on %s', (family) => {
  const device = deviceOf(family);
  const designs = Object.entries(HAZARDS[family]).map(([name, body]) => [name, circuit(body)(device)]);
  const top = sideBySide(Object.fromEntries(designs));

  it('are each found by the check, where nothing avoids them', async () => {
    const { faults } = await tryBatch(createDesign({ ...bare, netlist: top.netlist, device }));
    expect([...faults.keys()].sort()).toEqual(Object.keys(HAZARDS[family]).sort());
  });

  it('are avoided by `compile`', async () => {
    expect(await tryBatch(compile(top, { device }))).toMatchObject({ faults: new Map(), unchecked: [] });
  });
});

it.each([
  ['ice40up', 'SB_MAC16'],
  ['ecp5', 'MULT18X18D'],
  ['xcup', 'DSP48E2'],
])('a sample of the campaign has no fault on %s', async (family, dsp) => {
  const names = ['kernel0', 'products0', 'products1', 'ram0', 'ram1', 'ram2', 'rom0', 'shift0', 'shift1'];
  const { faults, cells } = await tryBatch(batchOf(names, family));
  expect([...faults]).toEqual([]);
  expect(cells[dsp]).toBeGreaterThan(0);
});

const mac = (inputs, y, result) =>
  kernel({ name: 'mac', shape: [64], inputs, outputs: { y } }, (x) => ({ y: result(x) }));

describe('`synthesize` with `checkNetlist` passes', () => {
  it.each([
    [
      'a 33-bit sum of a product',
      mac({ a: uint(16), b: uint(16), c: uint(20) }, uint(33), ({ a, b, c }) => a.mul(b).add(c)),
      { device: 'ice40-up5k', clockMHz: 12 },
    ],
    [
      'a product that is cut and then added',
      mac({ a: sint(12), b: sint(12), c: sint(12), d: sint(12) }, sint(26), ({ a, b, c, d }) =>
        a.mul(b).to(sint(16), wrap).add(c.mul(d)),
      ),
      { device: 'xc7a100t' },
    ],
    ['shift registers with enables', cores.sobel, { device: 'xc7a100t', video: true, width: 64, height: 16 }],
  ])('%s', async (_, source, options) => {
    const { netlistCheck } = await synthesize(compile(source, options), { checkNetlist: true });
    expect(netlistCheck).toEqual({ cycles: expect.any(Number), unchecked: [] });
    expect(netlistCheck.cycles).toBeGreaterThan(4000);
  });

  it("a RAM whose first contents a flip-flop's state at power-up would overwrite", async () => {
    const top = module({ name: 't', ports: { go: input(bool), q: output(uint(8)) } }, (m, io) => {
      const ram = m.ram('ram', { type: uint(8), depth: 2, initial: [42] });
      ram.write(0, 7, { enable: m.delay('idle', io.go.not(), { reset: 1 }).not() });
      io.q.set(ram.readNow(0));
    });
    expect((await synthesize(compile(top), { checkNetlist: true })).netlistCheck.unchecked).toEqual([]);
  });
});

describe('a bitstream of a saturating sum of a product', () => {
  const outline =
    "{ name: 'mac', shape: [64], inputs: { a: sint(16), b: sint(16), c: sint(32) }, outputs: { y: sint(32) } }";
  const build = async (sum: string) => {
    const folder = scratchFolder();
    writeFileSync(
      join(folder, 'theirs.v'),
      `module theirs (input signed [15:0] a, b, input signed [31:0] c, output signed [32:0] y);
        wire signed [31:0] p = a * b;
        wire signed [32:0] s = p + c;
        assign y = s[32] == s[31] ? s : {s[32], s[32], {31{~s[32]}}};
      endmodule`,
    );
    writeFileSync(
      join(folder, 'mac.ts'),
      `import { blackBox, input, kernel, output, sint } from 'millrace';
      const ports = { a: input(sint(16)), b: input(sint(16)), c: input(sint(32)), y: output(sint(33)) };
      const theirs = blackBox({ name: 'theirs', source: ${JSON.stringify(join(folder, 'theirs.v'))}, latency: 0, ports });
      export default kernel(${outline}, ({ a, b, c }) => ({ y: ${sum}.to(sint(32), { overflow: 'saturate' }) }));`,
    );
    const result = await millrace(
      'build',
      join(folder, 'mac.ts'),
      '--bitstream',
      '--board',
      'icebreaker',
      '--out',
      folder,
      '--json',
    );
    return { ...result, isWritten: existsSync(join(folder, 'mac.bin')) };
  };

  it('is checked, and keeps its DSP', async () => {
    const { status, json, isWritten } = await build('a.mul(b).add(c)');
    expect([status, isWritten, json.measured.dsps, json.measured.netlistCheck.unchecked]).toEqual([0, true, 1, []]);
  });

  it("is refused if a black box's Verilog meets the fault", async () => {
    const { status, stderr, isWritten } = await build('theirs.call({ a, b, c }).y');
    expect([status, isWritten]).toEqual([1, false]);
    expect(stderr).toMatch(/does not compute what its Verilog does: in cycle \d+, `m_axis_y_tdata` is 0x/);
  });
});
