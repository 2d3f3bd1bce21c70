import { expect, test } from 'vitest';
import { Circuit } from '../../sim/builtin/circuit.js';
import { simulate, testbench } from '../../sim/index.js';
import { inputStream, outputStream } from '../../src/blocks/index.js';
import {
  apply,
  concat,
  constantNode,
  evaluateNode,
  input,
  integer,
  MAX_WIDTH,
  makeNode,
  module,
  output,
  PRIMITIVES,
  rangeOf,
  sint,
  sourceNode,
  uint,
  vector,
  wrap,
} from '../../src/hdl/index.js';
import { randomBits, seeded } from '../../src/support/random.js';
import { designOf, HARDWARE, stream } from './designs.js';

const OPS = Object.keys(PRIMITIVES);
const NARROW = Array.from({ length: 130 }, (_, index) => index + 1);
const EDGES = [1, 2, 31, 32, 33, 63, 64, 65, 127, 128, 129];

/** The shapes of one use of `op` whose first data operand has `width` bits. */
function drawCase(random, op, width) {
  const upTo = (most) => 1 + (random() % most);
  const near = () =>
    [width, upTo(width), Math.min(MAX_WIDTH, width + upTo(3)), EDGES[random() % EDGES.length]][random() % 4];
  const shape = (bits) => ({ width: bits, signed: random() % 2 === 0 });
  const unsigned = (bits) => ({ width: bits, signed: false });
  const [a, result] = [shape(width), shape(near())];
  if (op === 'not') return { args: [a], params: [], result };
  if (op === 'slice') return { args: [a], params: [random() % (width + 2)], result };
  if (op === 'mux') return { args: [unsigned(1), a, shape(near())], params: [], result };
  if (op === 'concat') return { args: [a, shape(near()), shape(near())], params: [upTo(width), upTo(width)], result };
  if (op === 'shl' || op === 'shr')
    return { args: [a, unsigned(random() % 5 ? upTo(Math.ceil(Math.log2(width)) + 1) : near())], params: [], result };
  return { args: [a, shape(near())], params: [], result: ['eq', 'ne', 'lt'].includes(op) ? unsigned(1) : result };
}

/** Mostly values at which carries, signs and shifts change their behaviour. */
function drawValue(random, width) {
  const power = 1n << BigInt(random() % width);
  const special = [0n, -1n, power, power - 1n, -power, 1n << BigInt(width - 1), BigInt(random() % 140)];
  return BigInt.asUintN(width, special[random() % 12] ?? randomBits(random, width));
}

test.each(OPS)('the built-in simulator computes `%s` on nodes that no pass has touched', (op) => {
  const random = seeded(OPS.indexOf(op));
  const cases = [...NARROW, ...NARROW, ...NARROW, ...EDGES, ...EDGES, 192, 1000, 4097, MAX_WIDTH].map((width) => {
    const { args, params, result } = drawCase(random, op, width);
    const operands = args.map((shape) =>
      random() % 8 ? sourceNode(rangeOf(shape)) : constantNode(wrap(drawValue(random, shape.width), shape)),
    );
    return makeNode(op, operands, params, rangeOf(result));
  });
  const nodes = cases.flatMap((node) => [...node.args, node]);
  const circuit = new Circuit(
    { nodes, ports: [], registers: [], memories: [], instances: [], assertions: [] },
    { seed: 1, watched: cases },
  );
  for (let round = 0; round < 30; round++) {
    const expected = cases.map((node) => {
      const shared = drawValue(random, Math.max(1, node.args[0].width));
      const values = node.args.map((arg) =>
        arg.op === 'const' ? arg.min : wrap(random() % 4 ? drawValue(random, arg.width) : shared, arg),
      );
      for (const [index, arg] of node.args.entries()) circuit.write(arg, values[index]);
      return evaluateNode(node, op, values);
    });
    circuit.run(0);
    expect(cases.map((node) => circuit.read(node))).toEqual(expected);
  }
});

test('the widest values pass through ports and registers', () => {
  const word = sint(MAX_WIDTH);
  const top = module({ name: 'wide', ports: { x: input(word), y: output(word) } }, (m, io) =>
    io.y.set(m.delay('r', io.x.not())),
  );
  const value = -randomBits(seeded(1), MAX_WIDTH - 1);
  expect(testbench(top).poke('x', value).step().peek('y')).toBe(~value);
});

/** Every primitive at every width, on the low bits of three operands, with an output stream for each primitive. */
function everyPrimitive() {
  const random = seeded(99);
  const operands = vector(uint(704), 3);
  const uses = OPS.map((op) => [...NARROW, 257, 700].map((width) => drawCase(random, op, width)));
  const types = uses.map((cases) => uint(cases.reduce((total, { result }) => total + result.width, 0)));
  const ports = {
    x: inputStream(operands),
    ...Object.fromEntries(OPS.map((op, index) => [op, outputStream(types[index])])),
  };
  const top = module({ name: 'primitives', ports }, (_, io) => {
    io.x.ready.set(1);
    for (const [index, op] of OPS.entries()) {
      const results = uses[index].map(({ args, params, result }) => {
        const nodes = args.map((shape, position) =>
          apply('slice', [io.x.data.get(position).node], [0], rangeOf(shape)),
        );
        return integer(apply(op, nodes, params, rangeOf(result))).bits(result.width - 1, 0);
      });
      io[op].valid.set(io.x.valid);
      io[op].data.set(concat(...results));
    }
  });
  const expected = (op, cases, values) =>
    cases.reduce((bits, { args, params, result }) => {
      const value = evaluateNode(
        makeNode(op, [], params, rangeOf(result)),
        op,
        args.map((shape, position) => wrap(values[position], shape)),
      );
      return (bits << BigInt(result.width)) | BigInt.asUintN(result.width, value);
    }, 0n);
  const design = designOf(top, {
    inputs: [stream('s', 'x', operands, [1])],
    outputs: OPS.map((op, index) => stream('m', op, types[index], [1])),
    model: ({ x }) => Object.fromEntries(OPS.map((op, index) => [op, [expected(op, uses[index], x)]])),
  });
  const x = Array.from({ length: 3 * 100 }, () => BigInt.asUintN(704, drawValue(random, random() % 2 ? 704 : 130)));
  return { design, x };
}

const { design, x } = everyPrimitive();

test.each(HARDWARE)('%s agrees with `evaluateNode` on every primitive in a design', async (simulator) => {
  const { matchesModel, cycles } = await simulate(design, { x }, { simulator });
  expect([matchesModel, cycles]).toEqual([true, 100]);
});
