import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  bool,
  compile,
  constant,
  input,
  kernel,
  module,
  output,
  pack,
  prove,
  struct,
  synchronize,
  uint,
} from 'millrace';
import { expect, test } from 'vitest';
import { bridge } from '../blocks/stream/crossing-designs.js';
import { withEnableTied } from '../sim/proof/faults.js';
import { fifoClaim, forkClaim, joinClaim } from '../sim/proof/stream-properties.js';
import { millrace, scratchFolder } from '../support/files.js';

const report = (subject, options) => prove(subject, { check: 'report', depth: 6, ...options });
const messagesOf = ({ failures }) => failures.map(({ message }) => message);

test.each([4, 8])('the FIFO of depth %i is proved', async (depth) => {
  const { subject, ...options } = fifoClaim(depth);
  expect(await prove(subject, { ...options, resetAnytime: true })).toMatchObject({ verdict: 'proved', unreached: [] });
});

test('a FIFO whose output does not wait is caught', async () => {
  const { subject, ...options } = fifoClaim(4);
  expect(messagesOf(await report(withEnableTied(subject, 'dut.valid', 1), options))).toContain(
    'An item is offered once its latency has passed',
  );
});

test('a fork that forgets what a branch has taken is caught', async () => {
  const { subject, monitor } = forkClaim(2);
  // A flag that is never set has become a constant.
  const atPorts = (m, { signal }) =>
    monitor(m, { signal: (path) => (path === 'dut_1_taken' ? constant(0) : signal(path)) });
  const proof = await report(withEnableTied(subject, 'dut_1_taken', 0), { monitor: atPorts });
  expect(messagesOf(proof)).toContain('It is offered what it has not had');
});

test('a join that takes from one source alone is caught', async () => {
  const eager = (m, name, { a, b, c }) => {
    const ready = m.wire(name, bool);
    const valid = a.valid.and(b.valid).and(c.valid);
    a.ready.set(ready.and(a.valid).and(b.valid));
    for (const source of [b, c]) source.ready.set(ready.and(valid));
    const data = pack(struct({ a: a.data.type, b: b.data.type, c: c.data.type }), { a: a.data, b: b.data, c: c.data });
    return { data, valid, ready };
  };
  const { subject, monitor } = joinClaim(eager);
  expect(messagesOf(await report(subject, { monitor }))).toEqual(['Each source gives an item just when one comes out']);
});

const counting = (body) =>
  module({ name: 'counting', ports: { up: input(bool), count: output(uint(6)) } }, (m, io) => {
    const count = m.register('count', uint(6), { reset: 0, enable: io.up });
    count.set(count.add(1), { overflow: 'wrap' });
    io.count.set(count);
    body(m, count, io.up);
  });

test('a proof is vacuous if a cover, or every branch with an assertion, is out of reach', async () => {
  const idle = counting((m, count, up) => {
    m.assume(up.not(), 'It never steps');
    m.when(count.eq(2), () => m.assert(up, 'It passes 2'));
  });
  expect(await report(idle)).toMatchObject({ verdict: 'vacuous', failures: [{ message: 'It passes 2' }] });
  const monitor = (m, { signal }) => {
    m.assert(signal('count').eq(0), 'It stays');
    m.cover(signal('count').eq(1), 'It moves');
  };
  expect(await report(idle, { monitor })).toMatchObject({
    verdict: 'vacuous',
    failures: [{ message: 'It moves' }],
    unreached: [{ message: 'It passes 2' }],
  });
});

test('what an instance assumes has to be proved', async () => {
  const inner = counting((m, count, up) => m.assume(up.not().or(count.lt(2)), 'It stops at 2'));
  const outer = module({ name: 'outer', ports: {} }, (m) => m.instance('inner', inner).up.set(1));
  expect(await report(outer)).toMatchObject({
    verdict: 'refuted',
    cycles: 3,
    failures: [{ message: 'It stops at 2 (in inner)' }],
  });
});

test('a register or a RAM with no reset starts with anything', async () => {
  const forgetful = module({ name: 'forgetful', ports: { go: input(bool) } }, (m, { go }) => {
    const table = m.ram('table', { type: uint(4), depth: 2 });
    table.write(0, 1, { enable: go });
    const held = m.register('held', uint(4));
    held.set(held.not());
    m.assert(held.ne(5).or(table.readNow(1).ne(9)), 'Never both');
  });
  const { verdict, counterexample } = await report(forgetful);
  expect([verdict, counterexample.held]).toEqual(['refuted', [10n, 5n]]);
});

test('with several clocks, every order of their edges is tried', async () => {
  const crossing = (cross) =>
    module({ name: 'crossing', ports: { x: input(bool) } }, (m, { x }) => {
      const pair = m.delay('pair', x.mul(3), { reset: 0 });
      m.inDomain('far', () => {
        const seen = cross(m, pair);
        m.assert(seen.bit(0).eq(seen.bit(1)), 'The bits agree');
        m.cover(seen.eq(3), 'A word arrives');
      });
    });
  const whole = crossing((m, pair) => synchronize(m, 'word', pair, { from: 'main' }));
  expect((await report(whole, { induction: false, depth: 12, resetAnytime: true })).verdict).toBe('bounded');
  expect((await report(bridge(2), { depth: 4, resetAnytime: true })).verdict).toBe('proved');
  const skewed = crossing((m, pair) =>
    synchronize(m, 'low', pair.bit(0)).add(synchronize(m, 'high', pair.bit(1), { stages: 3 }).shl(1)),
  );
  expect((await report(skewed)).verdict).toBe('refuted');
});

test("a kernel's output is proved to keep its offers, and the command takes a monitor", async () => {
  const add = kernel({ name: 'add', inputs: { x: uint(4) }, outputs: { y: uint(5) } }, ({ x }) => ({ y: x.add(3) }));
  expect((await prove(compile(add))).verdict).toBe('proved');
  const [design, monitor] = ['add.ts', 'monitor.ts'].map((name) => join(scratchFolder(), name));
  writeFileSync(
    design,
    `import { kernel, uint } from 'millrace';
    export default kernel({ name: 'add', inputs: { x: uint(4) }, outputs: { y: uint(5) } }, ({ x }) => ({ y: x.mul(2) }));`,
  );
  writeFileSync(
    monitor,
    `export default (m, { signal }) => m.when(signal('y.valid'), () => m.assert(signal('y.data').ne(30), 'Below 30'));`,
  );
  const { status, stderr } = await millrace('prove', design, '--monitor', monitor, '--no-induction', '--depth', '4');
  expect([status, stderr]).toEqual([1, expect.stringMatching(/cycle 2:\n.*monitor.ts:1:\d+: Below 30/)]);
  const short = await millrace('prove', design, '--no-induction', '--depth', '4');
  expect([short.status, short.stdout]).toEqual([0, 'add: bounded. 1 assertion holds for 4 cycles after reset.']);
});
