import { describe, expect, it } from 'vitest';
import { distance } from '../../../scripts/state-vector/runs.js';
import { ArrayState } from '../../../src/quantum/flatdd/core/array-state.js';
import { conversionRounds } from '../../../src/quantum/flatdd/core/conversion.js';
import { costsOf } from '../../../src/quantum/flatdd/core/cost.js';
import { DiagramState } from '../../../src/quantum/flatdd/core/diagram-state.js';
import { Diagrams, ONE, scaled, walk, ZERO } from '../../../src/quantum/flatdd/core/diagrams.js';
import { fuse } from '../../../src/quantum/flatdd/core/fusion.js';
import { Simulator } from '../../../src/quantum/flatdd/core/simulator.js';
import { diagramOf, unitaryOf } from '../../../src/quantum/flatdd/core/unitaries.js';
import { divide, parseQasm } from '../../../src/quantum/index.js';
import { Random } from '../../support/random.js';
import { fromZeros, mixedCircuit, times } from '../plain.js';

const gatesOf = (size, text) => parseQasm(`OPENQASM 2.0; include "qelib1.inc"; qreg q[${size}]; ${text}`).operations;
const productOf = (diagrams, gates, start = diagrams.identity()) =>
  gates.reduce((product, gate) => diagrams.multiply(diagramOf(diagrams, unitaryOf(gate)), product), start);
const weightAlong = (edge, [first, ...rest]) =>
  times([edge.re, edge.im], first === undefined ? [1, 0] : weightAlong(edge.node.edges[first], rest));

function vectorOf(diagrams, values) {
  const half = values.length / 2;
  if (half < 1) return scaled(ONE, values[0], 0);
  return diagrams.join(Math.log2(half), [
    vectorOf(diagrams, values.slice(0, half)),
    vectorOf(diagrams, values.slice(half)),
  ]);
}

describe('diagrams', () => {
  it("hold the paper's examples", () => {
    const matrix = productOf(new Diagrams(2), gatesOf(2, 'h q[1];'));
    expect(walk([matrix])).toBe(2);
    expect(weightAlong(matrix, [1, 0])[0]).toBeCloseTo(Math.SQRT1_2, 15);
    const vector = vectorOf(new Diagrams(3), [0.5, 0, 0, 0.5, 0.5, 0, 0, -0.5]);
    expect(walk([vector])).toBe(5);
    expect(weightAlong(vector, [0, 1, 1])[0]).toBeCloseTo(0.5, 15);
  });

  it('share weights that lie on either side of a bucket, and no others', () => {
    const diagrams = new Diagrams(1);
    const nodeAt = (offset) =>
      diagrams.join(0, [ONE, ZERO, ZERO, scaled(ONE, 0.5 + 2 ** -25 + offset, 2 ** -25 - offset)]).node;
    expect(nodeAt(-2e-14)).toBe(nodeAt(2e-14));
    expect(nodeAt(1e-12)).not.toBe(nodeAt(2e-14));
  });

  it('cancel to exact zeros', () => {
    const diagrams = new Diagrams(3);
    const gates = gatesOf(3, 'ry(1) q; cx q[0],q[2]; rx(2) q; rx(-2) q; cx q[0],q[2]; ry(-1) q;');
    expect(productOf(diagrams, gates).node).toBe(diagrams.identity().node);
  });

  it('give way to the array at a gate that outgrows the budget', () => {
    const circuit = mixedCircuit(new Random(2), 5, 12);
    const run = (method) =>
      new Simulator(circuit, divide(circuit), { method, memoryMiB: 0.03, readsAmplitudes: true }).finalAmplitudes();
    expect(() => run('diagram')).toThrow(/passes 15 nodes.* The array would fit/);
    expect(distance(run('auto'), fromZeros(circuit))).toBeLessThan(1e-12);
  });

  it('let go of dead nodes', () => {
    const diagrams = new Diagrams(4, 200, () => expect.unreachable());
    const circuit = mixedCircuit(new Random(1), 4, 300);
    const state = new DiagramState(diagrams, 0);
    for (const gate of circuit.operations) state.apply(diagramOf(diagrams, unitaryOf(gate)));
    expect(distance(weightAlong(state.root, [0, 0, 0, 0]), fromZeros(circuit).slice(0, 2))).toBeLessThan(1e-12);
  });
});

describe('conversion', () => {
  it('keeps every worker on a live edge, and scales a repeated half', () => {
    const sizes = (values) =>
      conversionRounds(vectorOf(new Diagrams(3), values), 0, 4).map((round) => round.map(({ bytes }) => bytes / 16));
    expect(sizes([1, 2, 3, 5, 0, 0, 0, 0])).toEqual([[1, 1, 1, 1]]);
    expect(sizes([1, 2, 3, 5, 2, 4, 6, 10]).at(-1)).toEqual([1, 1, 1, 1]);
  });
});

describe('DMAV', () => {
  it.each([1, 2, 4, 8])(
    'with t = %i is the same with and without the cache, and does the predicted work',
    (partitions) => {
      const random = new Random(partitions);
      let hits = 0;
      for (const qubits of [3, 8, 10]) {
        const array = new ArrayState({ qubits, partitions, spares: partitions ** 2, threads: 1, nodes: 2 ** qubits });
        const diagrams = new Diagrams(qubits);
        const before = [...gatesOf(qubits, 'ry(1) q;'), ...mixedCircuit(random, qubits, 6).operations];
        const start = productOf(diagrams, before, new DiagramState(diagrams, 0).root);
        for (const gates of [
          gatesOf(qubits, `h q[${qubits - 1}];`),
          ...[4, 8, 12].map((length) => mixedCircuit(random, qubits, length).operations),
        ]) {
          const matrix = productOf(diagrams, gates);
          const expected = fromZeros({ qubits: [{ size: qubits }], operations: [...before, ...gates] });
          const predicted = costsOf(matrix, partitions);
          for (const cached of [false, true]) {
            array.load(start);
            expect(array.apply(matrix, cached)).toMatchObject(
              cached
                ? { macs: predicted.missedMacs, hits: predicted.hits, buffers: predicted.buffers }
                : { macs: predicted.macs },
            );
            expect(distance(array.amplitudes(), expected)).toBeLessThan(1e-12);
          }
          hits += predicted.hits;
        }
      }
      expect(hits > 0).toBe(partitions > 1);
    },
  );

  it('takes the cache when equation 6 says so', () => {
    const diagrams = new Diagrams(4);
    const array = new ArrayState({ qubits: 4, partitions: 2, spares: 4, threads: 1, nodes: 16 });
    array.load(new DiagramState(diagrams, 0).root);
    const [wide, narrow] = ['h q;', 'h q[3];'].map((text) => productOf(diagrams, gatesOf(4, text)));
    expect(costsOf(wide, 2)).toEqual({
      macs: 256,
      missedMacs: 128,
      hits: 2,
      buffers: 2,
      uncached: 128,
      cached: 64 + 8 * 3,
    });
    expect([array.apply(wide).hits, array.apply(narrow).hits]).toEqual([2, 0]);
  });
});

describe('fusion', () => {
  const countsOf = (text, lookAhead) => {
    const rules = { costs: [({ node }) => node.entries], lookAhead, mostNodes: 100 };
    return [...fuse(new Diagrams(4), gatesOf(4, text).map(unitaryOf), rules)].map(({ gates }) => gates);
  };

  it('fuses on a tie, and gives the last matrix too', () => {
    expect(countsOf('h q[0]; h q[1]; h q[2]; x q[3];', 0)).toEqual([2, 2]);
  });

  it('moves a gate past those that it commutes with, and no others', () => {
    const start = 'h q[0]; cx q[0],q[1]; h q[1]; rx(1) q[2];';
    expect(countsOf(`${start} cx q[1],q[2];`, 0)).toEqual([3, 2]);
    expect(countsOf(`${start} cx q[1],q[2];`, 9)).toEqual([4, 1]);
    expect(countsOf(`${start} cx q[2],q[1];`, 9)).toEqual([3, 2]);
  });
});
