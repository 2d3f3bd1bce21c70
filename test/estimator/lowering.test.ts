import { expect, test } from 'vitest';
import { arithmetic } from '../../scripts/calibrate/expressions.js';
import { Random } from '../../scripts/calibrate/random.js';
import { circuit, deviceOf } from '../../scripts/calibrate/sample.js';
import { FABRICS, type Fabric } from '../../src/devices/index.js';
import * as G from '../../src/estimator/lower/gates.js';
import { lower } from '../../src/estimator/lower/lower.js';
import { cover } from '../../src/estimator/map/cover.js';
import { evaluateNode, type Netlist, type Operation, sint, uint } from '../../src/hdl/index.js';

const FAMILIES = ['ice40hx', 'ecp5', 'xc7'] as const;
const withoutDsps = (fabric: Fabric) => ({ ...fabric, dsp: undefined });

function randomLogic(seed: number) {
  return circuit((_, fresh) => {
    const random = new Random(`logic ${seed}`);
    const inputs = [uint(3), sint(5), uint(9), sint(12), uint(1)].map(fresh);
    return arithmetic(random, inputs, 14);
  })(deviceOf('ice40hx')).netlist;
}

function byArithmetic({ nodes, ports }: Netlist, inputs: Map<number, bigint>) {
  const values: bigint[] = [];
  for (const node of nodes) {
    const operands = node.args.map(({ id }) => values[id]);
    values.push(
      node.op === 'const' ? node.min : (inputs.get(node.id) ?? evaluateNode(node, node.op as Operation, operands)),
    );
  }
  return ports
    .filter(({ direction }) => direction === 'output')
    .flatMap(({ node, type }) =>
      Array.from({ length: type.width }, (_, bit) => Number((values[node.id] >> BigInt(bit)) & 1n)),
    );
}

function byGates(gates: G.Gates, chain: Fabric['chain'], inputs: Map<number, bigint>) {
  const { kind, first, second, third, variant, origins } = gates;
  const values = [0];
  const read = (bit: number) => values[bit >> 1] ^ (bit & 1);
  const inverts = (gate: number): number => {
    if (chain !== 'ecp5') return 0;
    if (kind[gate] === G.CARRY_PAIR) return variant[gate];
    return inverts((variant[gate] || third[gate]) >> 1);
  };
  const logic = (gate: number) => {
    const [a, b, c] = [first, second, third].map((operands) => read(operands[gate]));
    if (kind[gate] === G.AND) return a & b;
    if (kind[gate] === G.XOR) return a ^ b;
    if (kind[gate] === G.MUX) return a ? b : c;
    const isSum = kind[gate] === G.SUM || kind[gate] === G.SUM_LUT;
    if (chain === 'xilinx') return isSum ? a ^ c : a ? c : b;
    const total = a + (b ^ inverts(gate)) + c;
    return isSum ? total & 1 : total >> 1;
  };
  for (let gate = 1; gate < gates.count; gate++) {
    const place = gate - origins.indexOf(origins[gate], 1);
    values.push(
      kind[gate] === G.INPUT ? Number(((inputs.get(origins[gate]) ?? 0n) >> BigInt(place)) & 1n) : logic(gate),
    );
  }
  return gates.outputs.map(read);
}

test.each(FAMILIES)('the gates for %s compute what the netlist does', (family) => {
  const fabric = withoutDsps(FABRICS[family]);
  const random = new Random(family);
  for (let seed = 0; seed < 60; seed++) {
    const netlist = randomLogic(seed);
    const { gates } = lower(netlist, fabric);
    for (let trial = 0; trial < 12; trial++) {
      const sources = netlist.nodes.filter(({ op }) => op === 'source');
      const inputs = new Map(sources.map(({ id, min, max }) => [id, BigInt(random.between(Number(min), Number(max)))]));
      expect(byGates(gates, fabric.chain, inputs), `seed ${seed}`).toEqual(byArithmetic(netlist, inputs));
    }
  }
});

test.each(FAMILIES)('each LUT for %s has few enough inputs, and they are all that its logic reads', (family) => {
  const fabric = withoutDsps(FABRICS[family]);
  let checked = 0;
  for (let seed = 0; seed < 20; seed++) {
    const { gates, fanout } = lower(randomLogic(seed), fabric);
    const { chosen, pool, references } = cover(gates, fabric, fanout);
    for (let gate = 1; gate < gates.count; gate++) {
      if (!G.isSoft(gates.kind[gate]) || references[gate] === 0) continue;
      const leaves = [...pool.subarray(chosen[gate] + 2, chosen[gate] + 2 + pool[chosen[gate]])];
      const inside = new Set([gate]);
      for (const each of inside) {
        for (const operand of [gates.first, gates.second, gates.third].map((operands) => operands[each] >> 1)) {
          if (operand !== 0 && !leaves.includes(operand)) inside.add(operand);
        }
      }
      expect(leaves.length < fabric.lutAreas.length && leaves.every((leaf) => references[leaf] > 0)).toBe(true);
      expect([...inside].every((each) => G.isSoft(gates.kind[each]))).toBe(true);
      checked++;
    }
  }
  expect(checked).toBeGreaterThan(1000);
});
