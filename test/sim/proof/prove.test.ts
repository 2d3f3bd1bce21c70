import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bool, input, module, output, prove, testbench, uint } from 'millrace';
import { describe, expect, it } from 'vitest';
import { millrace, scratchFolder } from '../../support/files.js';
import { withEnableTied } from './faults.js';
import { fifoClaim, forkClaim, joinClaim, sliceClaim } from './stream-properties.js';

describe('never drops, duplicates or reorders data', () => {
  it.each([
    ['the register slice', sliceClaim()],
    ['the FIFO', fifoClaim(5)],
    ['the fork', forkClaim(3)],
    ['the join', joinClaim()],
  ])('%s, by induction', async (_, { subject, ...options }) => {
    const proof = await prove(subject, { depth: 4, resetAnytime: true, ...options });
    expect(proof).toMatchObject({ verdict: 'proved', unreached: [] });
  });

  it('but not a slice whose spare register has lost its enable, and the simulator agrees', async () => {
    const { subject, monitor } = sliceClaim();
    const faulty = withEnableTied(subject, 'dut.spare', 1);
    const vcd = join(scratchFolder(), 'slice.vcd');
    const { verdict, cycles, failures, counterexample } = await prove(faulty, { monitor, check: 'report', vcd });
    expect({ verdict, cycles, failures }).toEqual({
      verdict: 'refuted',
      cycles: 4,
      failures: [
        { message: 'The second item is the spare', location: expect.stringMatching(/stream-properties.ts:\d+/) },
      ],
    });
    const bench = testbench(faulty);
    for (let cycle = 1; cycle < cycles; cycle++) {
      for (const pin of ['s_axis_in_tdata', 's_axis_in_tvalid', 'm_axis_out_tready'])
        bench.poke(pin, counterexample[pin][cycle]);
      bench.step();
    }
    expect(BigInt(bench.peek('dut.spare'))).toBe(counterexample['dut.spare'][cycles]);
    expect(counterexample['dut.spare'][cycles]).not.toBe(counterexample.item1[cycles]);
    expect(readFileSync(vcd, 'utf8')).toMatch(/ dut_spare \$end[\s\S]*#50\n$/);
  });
});

/** A count that steps while `up` is 1. */
const counting = (body) =>
  module({ name: 'counting', ports: { up: input(bool), count: output(uint(6)) } }, (m, io) => {
    const count = m.register('count', uint(6), { reset: 0, enable: io.up });
    count.set(count.add(1), { overflow: 'wrap' });
    io.count.set(count);
    body(m, count, io.up);
  });

describe('prove', () => {
  it('does not take a bound for a proof', async () => {
    const late = counting((m, count) => m.assert(count.ne(30), 'It never gets to 30'));
    const error = await prove(late, { depth: 3 }).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'proof-unknown', kind: 'failure' });
    expect(error.message).toMatch(/prove.test.ts:\d+:\d+: It never gets to 30/);
  });

  it('calls a proof vacuous if its assumptions leave no run', async () => {
    const impossible = counting((m, count, up) => {
      m.assume(up, 'It always steps');
      m.assume(count.lt(2), 'It stays low');
      m.assert(count.ne(3), 'It never gets to 3');
    });
    await expect(prove(impossible, { depth: 4 })).rejects.toThrow(
      /vacuous. No run of 4 cycles.*\n.*It always steps\n.*It stays low/,
    );
  });

  it('refuses what it cannot mean', async () => {
    await expect(prove(counting((m, count) => m.assert(count.lt(64), 'Of course')))).rejects.toThrow(
      'has nothing to prove',
    );
    const some = counting((m, count) => m.assert(count.lt(63), 'Low'));
    await expect(prove(some, { depth: 0 })).rejects.toThrow('`depth` must be a whole number');
    await expect(prove(some, { monitor: (_, { signal }) => signal('cuont') })).rejects.toThrow('Did you mean `count`?');
    await expect(prove(some, { monitor: (_, { word }) => word('table', 0) })).rejects.toThrow(
      'There is no RAM `table`',
    );
  });

  it('leaves an assumption to be checked in simulation, and a cover out of it', () => {
    const bench = testbench(
      counting((m, count, up) => {
        m.assume(up.not().or(count.lt(2)), 'It stops at 2');
        m.cover(count.eq(1), 'It starts');
      }),
    );
    expect(() => bench.poke('up', 1).step(5)).toThrow('cycle 3: It stops at 2');
  });
});

it('`millrace prove` gives the failing line, a waveform and the status 1', async () => {
  const folder = scratchFolder();
  const [design, vcd] = [join(folder, 'design.ts'), join(folder, 'why.vcd')];
  writeFileSync(
    design,
    `import { input, module, uint } from 'millrace';
    export default module({ name: 'guess', ports: { x: input(uint(16)) } }, (m, { x }) => {
      m.assert(x.mul(3).ne(12345), 'No third');
    });`,
  );
  const { status, json, stderr } = await millrace('prove', design, '--vcd', vcd, '--json');
  expect({ status, ...json }).toMatchObject({ status: 1, verdict: 'refuted', cycles: 1, vcd });
  expect(stderr).toMatch(/design.ts:3:\d+: No third/);
  expect(readFileSync(vcd, 'utf8')).toContain(`b${(4115).toString(2)} `);
});
