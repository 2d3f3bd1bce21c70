// Misuse of states, tables and rates that must fail the type check. The file is never run.
import { dataflow, interpret, kernel, struct, uint, vector } from 'millrace';

const byte = uint(8);
const point = struct({ x: byte, y: byte });
const outline = { name: 'k', shape: [4, 4], inputs: { x: byte }, outputs: { y: byte } };
const withTable = { ...outline, tables: { gamma: vector(byte, 256) } };

kernel(withTable, ({ x, gamma }, frame) => {
  const total = frame.state('total', byte, { initial: 1, keep: true });
  const place = frame.state('place', point, { initial: { x: 1, y: 2 } });
  const bins = frame.table('bins', point, 16);
  place.set({ x: place.last.field('y'), y: x });
  bins.set(x, { x, y: 0 }, { when: x.bit(0), overflow: 'wrap' });
  // @ts-expect-error a state is not a value
  x.add(total);
  // @ts-expect-error nor has it operators
  total.add(1);
  // @ts-expect-error `last` is no method
  total.last();
  // @ts-expect-error a state needs a name
  frame.state(byte);
  // @ts-expect-error a state's option
  frame.state('s', byte, { intial: 1 });
  // @ts-expect-error an initial value of another type
  frame.state('s', point, { initial: { x: 1 } });
  // @ts-expect-error a missing member
  place.set({ x });
  // @ts-expect-error a field of a state
  place.last.field('z').add(1);
  // @ts-expect-error an offset that depends on the data
  total.at(0, x);
  // @ts-expect-error a state has no condition
  total.set(x, { when: x.bit(0) });
  // @ts-expect-error a table needs a depth
  frame.table('t', byte);
  // @ts-expect-error a word to write
  bins.set(x);
  // @ts-expect-error a field of a word
  bins.get(x).field('z').add(1);
  // @ts-expect-error the host's table cannot be written
  gamma.set(x, 1);
  // @ts-expect-error nor is it a value
  x.add(gamma);
  // @ts-expect-error a stored frame is read with `get`
  x.add(frame.stored(x));
  // @ts-expect-error a stored frame's option
  frame.stored(x, { last: true });
  // @ts-expect-error the steps are a list
  frame.every(2, x);
  // @ts-expect-error the steps come first
  frame.spread(x, [2, 2]);
  // @ts-expect-error a decimated value keeps its type
  frame.every([2, 2], place.last).field('z').add(1);
  // @ts-expect-error so does one that is kept
  frame.where(x.bit(0), place.last).field('z').add(1);
  // @ts-expect-error an axis or a block, not both
  frame.sum(x, { axis: 0, block: [2, 2] });
  // @ts-expect-error `argmax` gives a coordinate for each dimension
  frame.argmax(x).add(1);
  return { y: total.set(gamma.get(frame.stored(x, { previous: true }).get(0, x))) };
});

// @ts-expect-error a table is a vector
kernel({ ...outline, tables: { gamma: byte } }, ({ x }) => ({ y: x }));
// @ts-expect-error a state is not a result
kernel(outline, (_, frame) => ({ y: frame.state('s', byte) }));

const corrected = kernel(withTable, ({ x, gamma }) => ({ y: gamma.get(x) }));
const graph = dataflow(withTable, ({ x, gamma }, g) => g.stage(corrected, { x, gamma }));
export const items: number[] = interpret(graph, { x: [1], gamma: [1] }).y;
// @ts-expect-error a table's name
interpret(corrected, { x: [1], gama: [1] });
// @ts-expect-error a stage's table is not connected
dataflow(withTable, ({ x }, g) => g.stage(corrected, { x }));
// @ts-expect-error a stream is not a table
dataflow(withTable, ({ x }, g) => g.stage(corrected, { x, gamma: x }));
