import { bool, input, module, output, prove, uint } from 'millrace';

const ports = { take: input(bool), give: input(bool), left: output(uint(3)) };
const credits = (polite: boolean) =>
  module({ name: 'credits', ports }, (m, io) => {
    const left = m.register('left', uint(3), { reset: 4 });
    left.set(left.add(io.give).sub(io.take), { overflow: 'wrap' });
    io.left.set(left);
    m.when(io.take, () => m.assume(left.gt(0), 'Nothing is taken that is not there'));
    if (polite) m.when(io.give, () => m.assume(left.lt(4), 'Only what was taken comes back'));
    m.assert(left.le(4), 'There are at most four');
    m.cover(left.eq(0), 'All can be taken');
  });

console.log((await prove(credits(true))).verdict); // proved

const { verdict, cycles, failures } = await prove(credits(false), { check: 'report', vcd: 'why.vcd' });
console.log(verdict, cycles, failures[0].message); // refuted 2 There are at most four

import { connect, inputStream, outputStream, registerSlice } from 'millrace';

const streams = { x: inputStream(uint(8)), y: outputStream(uint(8)) };
const sliced = module({ name: 'sliced', ports: streams }, (m, io) => connect(registerSlice(m, 'slice', io.x), io.y));

const proof = await prove(sliced, {
  monitor(m, { signal }) {
    const moves = (stream: string) => signal(`${stream}.valid`).and(signal(`${stream}.ready`));
    const inside = m.register('inside', uint(4), { reset: 0 });
    inside.set(inside.add(moves('x')).sub(moves('y')), { overflow: 'wrap' });
    m.assert(inside.eq(signal('slice.valid').add(signal('slice.ready').not())), 'Each item is in a register');
    m.assert(signal('slice.valid').or(signal('slice.ready')), 'The spare fills last');
  },
});
console.log(proof.message); // 3 assertions hold for ever, by induction over 1 cycle.
