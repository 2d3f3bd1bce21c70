// Prices of single operators, for choosing between structures before there is a netlist.
import { type Device, FAMILIES, type FamilyName } from '../devices/index.js';
import type { Net } from '../hdl/index.js';

export interface OperatorCost {
  readonly luts: number;
  readonly dsps: number;
}

interface Delays {
  /** One LUT and the route to it. */
  readonly lut: number;
  readonly carryEntry: number;
  readonly carryBit: number;
  readonly register: number;
  readonly memory: number;
  readonly dsp: number;
}

const DELAYS: Readonly<Record<FamilyName, Delays>> = {
  ice40hx: { lut: 1.35, carryEntry: 1.6, carryBit: 0.15, register: 1.3, memory: 2.6, dsp: 0 },
  ice40up: { lut: 3.5, carryEntry: 4.2, carryBit: 0.35, register: 3.4, memory: 2.4, dsp: 9 },
  ecp5: { lut: 0.95, carryEntry: 1.5, carryBit: 0.036, register: 1.1, memory: 5.8, dsp: 4.9 },
  xc7: { lut: 0.7, carryEntry: 1.3, carryBit: 0.029, register: 0.9, memory: 2.5, dsp: 3.9 },
  xcup: { lut: 0.35, carryEntry: 0.55, carryBit: 0.004, register: 0.45, memory: 1.1, dsp: 2.3 },
};

const isConstant = (node: Net): boolean => node.op === 'const';
const variableWidth = (node: Net): number => (isConstant(node) ? 0 : node.width);
const treeLevels = (inputs: number, fanIn: number): number =>
  Math.max(1, Math.ceil(Math.log(inputs) / Math.log(fanIn)));

function partialProducts({ args: [a, b], width }: Net): number {
  if (isConstant(b)) return BigInt.asUintN(width, b.min).toString(2).replaceAll('0', '').length;
  return a.signed || b.signed ? width : Math.min(a.width, b.width);
}

function dspsFor({ args: [a, b], width }: Net, { family }: Device): number {
  const { dsp } = FAMILIES[family];
  const [narrow, wide] = [a.width, b.width].sort((x, y) => x - y);
  return dsp && narrow > 1 && width > 8 ? Math.ceil(wide / dsp[0]) * Math.ceil(narrow / dsp[1]) : 0;
}

/** Nanoseconds from a node's last operand to its result, with typical routing. */
export function operatorDelay(node: Net, device: Device): number {
  const { lut, carryEntry, carryBit, dsp } = DELAYS[device.family];
  const { lutInputs } = FAMILIES[device.family];
  const chain = (bits: number): number => carryEntry + carryBit * bits;
  const [a, b] = node.args;
  switch (node.op) {
    case 'const':
    case 'source':
    case 'slice':
    case 'concat':
    case 'not':
      return 0;
    case 'and':
    case 'or':
    case 'xor':
      return isConstant(b) ? 0 : lut;
    case 'mux':
      return lut;
    case 'add':
      return chain(node.width);
    case 'sub':
      return chain(node.width) + (lutInputs === 4 && !isConstant(b) ? lut : 0);
    case 'lt':
    case 'le':
      return chain(Math.max(a.width, b.width)) + (isConstant(a) || isConstant(b) ? 0 : lut);
    case 'eq':
    case 'ne':
      return lut * treeLevels(variableWidth(a) + variableWidth(b), lutInputs);
    case 'shl':
    case 'shr':
      return lut * Math.ceil(b.width / (lutInputs === 6 ? 2 : 1));
    case 'mul': {
      const dsps = dspsFor(node, device);
      if (dsps > 0) return dsp + (dsps > 1 ? chain(node.width) * Math.log2(dsps) : 0);
      const levels = Math.ceil(Math.log(Math.max(2, partialProducts(node)) / 2) / Math.log(1.5));
      return lut * (levels + (isConstant(b) ? 0 : 1)) + chain(node.width);
    }
  }
}

/** Clock to output, set-up, and the last route: what a stage costs besides its operators, in nanoseconds. */
export function registerDelay({ family }: Device): number {
  return DELAYS[family].register;
}

/** What a node costs on its own, between registers. */
export function operatorCost(node: Net, device: Device): OperatorCost {
  const { lutInputs } = FAMILIES[device.family];
  const luts = (count: number): OperatorCost => ({ luts: Math.ceil(count), dsps: 0 });
  const [a, b] = node.args;
  switch (node.op) {
    case 'const':
    case 'source':
    case 'slice':
    case 'concat':
    case 'not':
      return luts(0);
    case 'and':
    case 'or':
    case 'xor':
      return luts(isConstant(b) ? 0 : node.width);
    case 'mux':
    case 'add':
      return luts(node.width);
    case 'sub':
      return luts(node.width + (device.family.startsWith('ice40') ? variableWidth(b) : 0));
    case 'lt':
    case 'le':
      return luts(Math.max(a.width, b.width));
    case 'eq':
    case 'ne':
      return luts((variableWidth(a) + variableWidth(b) - 1) / (lutInputs - 1));
    case 'shl':
    case 'shr':
      return luts(node.width * Math.ceil(b.width / (lutInputs === 6 ? 2 : 1)));
    case 'mul': {
      const dsps = dspsFor(node, device);
      if (dsps > 0) return { luts: dsps > 1 ? node.width : 0, dsps };
      const row = Math.max(a.width, isConstant(b) ? 0 : b.width);
      return luts((isConstant(b) ? 2 : 2.7) * row * Math.max(0, partialProducts(node) - 2) + node.width);
    }
  }
}
