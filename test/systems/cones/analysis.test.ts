import { describe, expect, test } from 'vitest';
import { chambolleLoop } from '../../../src/cores/chambolle/chambolle.js';
import { comb, cone, dependencies, iterate, kernel, mux, sint, sum, uint } from '../../../src/index.js';
import { evaluator } from '../../../src/ir/graph/interpret.js';

const byte = uint(8);
const box = (shape: number[], border: 'constant' | 'replicate' = 'replicate') =>
  kernel({ name: 'box', shape, border, inputs: { u: byte }, outputs: { u: byte } }, ({ u }) => ({
    u: sum([-1, 0, 1].map((dx) => sum([-1, 0, 1].map((dy) => u.at(dy, dx))))).div(9),
  }));
const chambolle = chambolleLoop({
  width: 64,
  height: 48,
  bits: 8,
  iterations: 4,
  weight: 32,
  fractionBits: 12,
  outputFractionBits: 0,
});
const sizes = ({ classes }) => classes.map(({ cells }) => cells);

describe('a loop program', () => {
  const funct = comb('funct', (value) => value.abs());
  const DIM = 15;
  const everyCell = (visit: (x: number, y: number, inside: boolean) => void) => {
    for (let x = 0; x < DIM; x++)
      for (let y = 0; y < DIM; y++) visit(x, y, x > 0 && x < DIM - 1 && y > 0 && y < DIM - 1);
  };
  const outline = { shape: [DIM, DIM], iterations: 5, fields: { m1: sint(16) }, temporaries: ['m2'] } as const;

  test("the paper's synthetic example has the classes that its code gives", () => {
    const report = dependencies(outline, ({ m1, m2 }, iteration) => {
      everyCell((x, y, inside) => {
        const at = (dx: number, dy: number) => m1.get(x + dx, y + dy);
        const late = iteration >= 2;
        if (inside && x < 7 && late) {
          m2.set(
            [x, y],
            funct(
              at(1, 0)
                .mul(2)
                .add(at(-1, 0).mul(at(0, 1)))
                .sub(at(0, -1))
                .sub(7)
                .div(at(0, 0).add(3)),
            ),
          );
        } else if (inside && x > 7 && late)
          m2.set(
            [x, y],
            at(1, 0)
              .add(at(-1, 0))
              .sub(funct(at(0, 0))),
          );
        else if (inside && x > 7) m2.set([x, y], at(1, 0).add(at(-1, 0)).div(2).add(at(0, 0)));
        else m2.set([x, y], at(0, 0));
      });
      everyCell((x, y, inside) => m1.set([x, y], inside ? m2.get(x, y).div(2) : m2.get(x, y)));
    });
    expect(report.map(sizes)).toEqual([...new Array(2).fill([91, 78, 56]), ...new Array(3).fill([78, 78, 56, 13])]);
    expect(report.map(({ steadiness }) => steadiness)).toEqual([50, 50, 50, 100, 50]);
    expect(report[3].classes[1].formulas.m1).toBe('div(-funct(m1[0][0]) + m1[-1][0] + m1[1][0], 2)');
    expect(report[3].classes[2]).toMatchObject({ first: [0, 0], formulas: { m1: 'm1[0][0]' } });
    const { narrowness, uniformity, index } = report[3];
    expect(narrowness).toBeCloseTo(100 - (100 * (78 * 5 + 78 * 3 + 56 + 13)) / 225 ** 2, 10);
    expect(uniformity).toBeCloseTo((100 * 78) / 225, 10);
    expect(index).toBeCloseTo((narrowness * uniformity) / 100, 10);
  });

  test('constants fold and operands are sorted before cells are compared', () => {
    const report = dependencies({ shape: [4], iterations: 1, fields: { u: byte, a: byte, b: byte } }, ({ u, a, b }) => {
      u.set([0], a.get(0).add(b.get(0)).add(6).add(1));
      u.set([1], b.get(1).add(4).add(a.get(1)).add(3));
      u.set([2], a.get(2).mul(b.get(2)));
      u.set([3], b.get(3).mul(a.get(3)));
    });
    expect(report[0].classes.map(({ cells, formulas }) => [cells, formulas.u])).toEqual([
      [2, 'a[0] + b[0] + 7'],
      [2, 'mul(a[0], b[0])'],
    ]);
  });

  test('an in-place update is refused, naming the access and its line', () => {
    const gaussSeidel = () =>
      dependencies(outline, ({ m1 }) =>
        everyCell(
          (x, y, inside) =>
            inside &&
            m1.set(
              [x, y],
              m1
                .get(x, y - 1)
                .add(m1.get(x, y + 1))
                .shr(1),
            ),
        ),
      );
    expect(gaussSeidel).toThrow(/`m1\[1\]\[1\]` is read after this iteration has written it.*Gauss-Seidel/);
    expect(gaussSeidel).toThrow(expect.objectContaining({ location: expect.stringContaining('analysis.test.ts') }));
  });

  test('other accesses that cannot be traced are refused', () => {
    const trace = (body) => () => dependencies(outline, body);
    expect(trace(({ m1, m2 }) => m2.set([0, 0], m1.get(3, m1.get(0, 0))))).toThrow(
      '`m1[3][m1: sint(16)]` has an index that depends on the data',
    );
    expect(trace(({ m1 }) => m1.get(0, 15))).toThrow('`m1[0][15]` is not a cell of a frame of 15 x 15');
    expect(trace(({ m2 }) => m2.get(2, 2))).toThrow('`m2[2][2]` is read before this iteration has written it');
    expect(trace(({ m1 }) => m1.get(0, 0) > 3)).toThrow('do not work on signals');
  });
});

describe('an update kernel', () => {
  test('has the inside, four edges and four corners', () => {
    const report = dependencies(box([768, 1024]), { iterations: 3 });
    expect(sizes(report[1])).toEqual([766 * 1022, 1022, 1022, 766, 766, 1, 1, 1, 1]);
    expect(report.map(({ steadiness }) => steadiness)).toEqual([50, 100, 50]);
    expect(report[1].index).toBeCloseTo(99.5436, 3);
    expect(report[1].classes[5].formulas.u).toBe('div(4 * u[0][0] + 2 * u[0][1] + 2 * u[1][0] + u[1][1], 9)');
  });

  test('has the classes of the same loop written as a program', () => {
    const [traced] = dependencies(
      { shape: [5, 6], iterations: 1, fields: { u: byte }, temporaries: ['next'] },
      ({ u, next }) => {
        const cells = Array.from({ length: 30 }, (_, index) => [Math.floor(index / 6), index % 6]);
        for (const [y, x] of cells) {
          const near = cells.filter(([row, column]) => Math.abs(row - y) <= 1 && Math.abs(column - x) <= 1);
          next.set([y, x], sum(near.map((cell) => u.get(...cell))).div(9));
        }
        for (const cell of cells) u.set(cell, next.get(...cell));
      },
    );
    const [direct] = dependencies(box([5, 6], 'constant'), { iterations: 1 });
    const summary = ({ classes }) => classes.map(({ cells, first, formulas }) => ({ cells, first, formulas }));
    expect(summary(direct)).toEqual(summary(traced));
    expect(direct.narrowness).toBe(traced.narrowness);
  });

  test('is split by a test of its coordinates', () => {
    const update = kernel(
      { name: 'half', shape: [10, 10], inputs: { u: byte }, outputs: { u: byte } },
      ({ u }, frame) => ({
        u: mux(frame.index[1].lt(3), u, u.shr(1)),
      }),
    );
    expect(sizes(dependencies(update, { iterations: 1 })[0])).toEqual([70, 30]);
  });

  test("Chambolle's footprint is the cross and two corners", () => {
    const [{ classes }] = dependencies(chambolle.loop.update.kernel, { iterations: 1 });
    const cells = new Set(classes[0].reads.map(({ offset }) => String(offset)));
    expect(cells).toEqual(new Set(['0,0', '0,1', '0,-1', '1,0', '-1,0', '1,-1', '-1,1']));
  });

  test('may not take an offset from the data, nor reduce the frame', () => {
    const outline = { name: 'bad', shape: [8, 8], inputs: { u: byte }, outputs: { u: byte } };
    expect(() => kernel(outline, ({ u }) => ({ u: u.at(0, u as never) }))).toThrow(
      '`u.at(0, u: uint(8))` has an offset that depends on the data',
    );
    const peak = kernel(outline, ({ u }, frame) => ({ u: frame.max(u) }));
    expect(() => iterate(peak, { iterations: 2 })).toThrow('`u` of `bad` is a reduction');
  });
});

describe('a cone', () => {
  const counts = (source) =>
    [
      [1, 1],
      [2, 2],
      [8, 4],
    ]
      .map(([window, depth]) => cone(source, { window, depth }))
      .map(({ inputs, updates }) => [inputs, updates]);

  test('reads and updates the cells that its stencil needs', () => {
    expect(counts(box([64, 64]))).toEqual([
      [9, 1],
      [36, 20],
      [256, 504],
    ]);
    expect(counts(chambolle)).toEqual([
      [7, 1],
      [30, 18],
      [236, 484],
    ]);
  });

  test('states its overhead, which passes 50% sooner than the paper says', () => {
    const percent = (source, depth) => Math.round(100 * cone(source, { window: 8, depth }).overhead);
    expect([2, 3, 4, 10].map((depth) => percent(box([64, 64]), depth))).toEqual([28, 60, 97, 403]);
    expect([2, 3, 4].map((depth) => percent(chambolle, depth))).toEqual([27, 56, 89]);
  });

  test("reuses the operations of the paper's figure 7", () => {
    const word = uint(16);
    const line = kernel({ name: 'line', shape: [64], inputs: { u: word }, outputs: { u: word } }, ({ u }) => ({
      u: u.at(-1).add(u).add(u.at(1)).to(word, { overflow: 'wrap' }),
    }));
    const pair = cone(line, { window: 2, depth: 2 });
    expect([pair.inputs, pair.updates]).toEqual([6, 6]);
    // With unit weights, an input's effect on the outputs is the number of times that it appears without reuse.
    const run = evaluator(pair.flow);
    const effect = (input) => run(pair.flow.inputs.map((each) => BigInt(each === input))).reduce((a, b) => a + b);
    expect(pair.flow.inputs.map(effect).map(Number)).toEqual([1, 3, 5, 5, 3, 1]);
    expect(2 * pair.updates - cone(line, { window: 4, depth: 2 }).updates).toBe(2);
  });

  test('of window 8 and depth 10 has no operation twice, and shares below the level of a cell', () => {
    const { flow, updates, registers } = cone(box([64, 64]), { window: 8, depth: 10 });
    const operations = flow.nodes.filter(({ args }) => args.length > 0);
    const keys = operations.map(({ op, args, params }) => `${op} ${args.map(({ id }) => id).sort()} ${params}`);
    expect(new Set(keys).size).toBe(operations.length);
    expect(updates).toBe(3220);
    // Two adders for each column's sum, then two and a divider for each cell. Sharing whole cells alone takes nine.
    const columnSums = [8, 10, 12, 14, 16, 18, 20, 22, 24, 26].reduce((total, side) => total + side * (side + 2), 0);
    expect(registers).toBe(2 * columnSums + 3 * updates);
  });
});
