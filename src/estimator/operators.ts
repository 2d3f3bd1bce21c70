// Prices of single operators, for choosing between structures before there is a netlist.
import { type Device, FABRICS, OPERATOR_DELAYS } from '../devices/index.js';
import { bitLength, type Net } from '../hdl/index.js';

/** What an operator takes of a device. */
export interface OperatorCost {
  readonly luts: number;
  readonly dsps: number;
}

const isConstant = (node: Net): boolean => node.op === 'const';
const variableWidth = (node: Net): number => (isConstant(node) ? 0 : node.width);
const treeLevels = (inputs: number, fanIn: number): number =>
  Math.max(1, Math.ceil(Math.log(inputs) / Math.log(fanIn)));

function partialProducts({ args: [a, b], width }: Net): number {
  if (isConstant(b)) return BigInt.asUintN(width, b.min).toString(2).replaceAll('0', '').length;
  return a.signed || b.signed ? width : Math.min(a.width, b.width);
}

function dspsFor({ args, width }: Net, { family }: Device): number {
  const { dsp } = FABRICS[family];
  if (!dsp) return 0;
  const signed = dsp.signedOnly || args.some((arg) => arg.signed);
  // A constant's low zeros are only a shift.
  const zeros = args.map((arg) => (isConstant(arg) && arg.min !== 0n ? bitLength(arg.min & -arg.min) - 1 : 0));
  const bare = args.map((arg, index) => arg.width - zeros[index]);
  if (Math.min(...bare) < 2 || width - zeros[0] - zeros[1] < dsp.narrowestProduct) return 0;
  const step = dsp.widths[1] - Number(dsp.signedOnly);
  return args
    .map((arg, index) => bare[index] + Number(signed && !arg.signed))
    .sort((a, b) => b - a)
    .reduce((count, bits, side) => count * (1 + Math.max(0, Math.ceil((bits - dsp.widths[side]) / step))), 1);
}

/** Nanoseconds from a node's last operand to its result, with typical routing. */
export function operatorDelay(node: Net, device: Device): number {
  const { lut, fanout, carryEntry, carryStep, dsp } = OPERATOR_DELAYS[device.family];
  const { lutInputs } = FABRICS[device.family];
  const choice = lut + fanout * Math.log2(Math.max(1, node.width));
  // An iCE40's chain cannot invert an operand for itself.
  const inverter = device.family.startsWith('ice40') && !node.args.slice(1).every(isConstant) ? lut : 0;
  const chain = (bits: number): number => carryEntry + carryStep * bits;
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
      return choice;
    case 'add':
      return chain(node.width);
    case 'sub':
      return chain(node.width) + inverter;
    case 'lt':
      return chain(Math.max(a.width, b.width)) + inverter + (a.signed || b.signed ? lut : 0);
    case 'eq':
    case 'ne':
      return lut * treeLevels(variableWidth(a) + variableWidth(b), lutInputs);
    case 'shl':
    case 'shr':
      return choice * Math.ceil(b.width / (lutInputs === 6 ? 2 : 1));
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
  return OPERATOR_DELAYS[family].register;
}

/** What a node costs on its own, between registers. */
export function operatorCost(node: Net, device: Device): OperatorCost {
  const { lutInputs } = FABRICS[device.family];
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
