import { kernel, mux, sint, uint } from 'millrace';
import { describe, expect, it } from 'vitest';
import { evaluator } from '../../../src/ir/graph/interpret.js';
import { partsOf, Target } from '../../../src/ir/index.js';
import { printFlow, verifyFlow } from '../../../src/ir/passes/inspect.js';
import { PASSES } from '../../../src/ir/passes/prepare.js';
import { Random, times } from '../../support/random.js';

const flowOf = (body) =>
  partsOf(kernel({ name: 'k', inputs: { a: sint(20), b: uint(31) }, outputs: { y: sint(48) } }, body)).perItem;

const mixed = flowOf(({ a, b }) => ({
  y: a
    .mul(b)
    .sub(
      a
        .mul(77)
        .add(b.mul(12))
        .add(a.div(b.bits(4, 0))),
    )
    .sub(mux(a.lt(b), a.abs(), b.shl(a.bits(3, 0))))
    .to(sint(48), { overflow: 'wrap' }),
}));

describe.each(['ice40-hx8k', 'ecp5-25f'])('on the %s', (device) => {
  const context = { target: new Target({ device, clockMHz: 250 }), pipelined: true };

  it.each(PASSES.map((pass, index) => [pass.name, index] as const))(
    'the pass %s keeps what a function computes',
    (name, index) => {
      const before = PASSES.slice(0, index).reduce((flow, { run }) => run(flow, context), mixed);
      const after = PASSES[index].run(before, context);
      verifyFlow(after, name);
      const random = new Random(index);
      const samples = times(40, () =>
        before.inputs.map(({ min, max }) => BigInt(random.int(Number(min), Number(max)))),
      );
      expect(samples.map(evaluator(after))).toEqual(samples.map(evaluator(before)));
    },
  );
});

it('a function that is out of order is refused', () => {
  expect(() => verifyFlow({ ...mixed, nodes: mixed.nodes.toReversed() }, 'reverse')).toThrow('After the pass reverse');
});

it('a function is printed with its ranges', () => {
  expect(printFlow(flowOf(({ a }) => ({ y: a.add(3) })))).toBe(
    '%0 = tap  ; -524288..524287 a\n%2 = add %0, 3  ; -524285..524290\nreturn %2',
  );
});
