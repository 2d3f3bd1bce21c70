// Yosys packs the adders and registers around a multiplier into its DSP without checking that the value stays the
// same. Where it would not, we invert the value twice. The packer cannot see through that, and later passes remove it.
import { type Device, FABRICS } from '../../../devices/index.js';
import {
  isConstant,
  makeNode,
  mapModules,
  mapParts,
  modulesOf,
  type Net,
  type Netlist,
  type Node,
  type Register,
  rangeOf,
} from '../../../hdl/index.js';
import { type Located, type Origin, originOf, originsOfBits, Placement } from './trace.js';

/** An operator or a register, and which of its operands to fence. A register has only its next value. */
type Crossing = readonly [user: Net, operand: number];

/** Of a tree of multiplexers, only so many are looked at. */
const MOST_CHOICES = 32;

const operandsOf = ({ place, node }: Located): Origin[] => node.args.map((arg) => originOf({ place, node: arg }));

/** A DSP extends both operands of a sum in one way, which is right only if Yosys finds them both of one sign. */
function extendsRightly({ args, width }: Net): boolean {
  return args.every((arg) => !arg.signed) || args.every((arg) => arg.signed && arg.width < width);
}

class Hazards {
  private readonly isXilinx: boolean;
  /** A product that is too wide for one DSP is cut every so many bits. */
  private readonly step: number;

  constructor(private readonly device: Device) {
    this.isXilinx = device.family === 'xc7';
    this.step = this.isXilinx ? 17 : 16;
  }

  in(place: Placement): Crossing[] {
    const { nodes, registers } = place.module;
    const among = (node: Net, isUnsafe: (operand: Origin, other: Origin) => boolean): Crossing[] => {
      const operands = operandsOf({ place, node });
      return [0, 1].filter((index) => isUnsafe(operands[index], operands[1 - index])).map((index) => [node, index]);
    };
    const around = nodes.flatMap((node): Crossing[] => {
      if (node.op === 'add') return among(node, (operand, other) => this.isUnsafeAddend(node, operand, other));
      return node.op === 'mul' ? among(node, (factor) => this.isUnsafeFactor(node, factor)) : [];
    });
    const held = registers
      .filter((register) => this.isUnsafeRegister(place, register))
      .map(({ node }): Crossing => [node, 0]);
    return [...around, ...held];
  }

  /** A DSP's registers start at 0, and those of a 7-series reset to 0. */
  private isUnsafeRegister(place: Placement, { next, enable, reset, initial }: Register): boolean {
    const loaded = { place, node: next };
    const isNonzero = Boolean(initial) || (this.isXilinx && Boolean(reset));
    if (isNonzero && originsOfBits(loaded).some((bit) => this.leavesDsp({ ...bit, zeros: 0 }))) return true;
    if (this.isXilinx) return this.choosesPreset(originOf(loaded));
    // An iCE40's DSP takes over a register that has no enable, and whatever else it held is lost.
    const bits = isConstant(originOf({ place, node: enable }).node) ? originsOfBits(loaded) : [];
    const product = bits.find((bit) => this.isProduct({ ...bit, zeros: 0 }));
    // A second such register breaks the packer altogether.
    if (product?.registers === 1 && reset === undefined) return true;
    return product !== undefined && bits.some(({ node }) => node !== product.node && !isConstant(node));
  }

  /** A choice of a constant before a register becomes its reset. */
  private choosesPreset(start: Located): boolean {
    const choices = [start];
    let [isPreset, isOfDsp] = [false, false];
    for (const choice of choices) {
      if (choice.node.op !== 'mux' || choices.length > MOST_CHOICES) continue;
      for (const option of operandsOf(choice).slice(1)) {
        isPreset ||= isConstant(option.node) && option.node.min !== 0n;
        isOfDsp ||= this.leavesDsp(option);
        choices.push(option);
      }
    }
    return isPreset && isOfDsp;
  }

  /** Whether the value starts with the lowest bit of some DSP's multiplier, or with one that a cascade can shift there. */
  private isProduct(origin: Origin): boolean {
    const { dsp } = FABRICS[this.device.family];
    if (origin.node.op !== 'mul' || origin.zeros > 0 || origin.node.width < (dsp?.narrowestProduct ?? 0)) return false;
    const above = origin.bit - this.zerosOf(origin);
    return above >= 0 && above % this.step === 0 && (above === 0 || this.isXilinx || !this.takesOneDsp(origin.node));
  }

  /** Yosys takes a factor's low zeros off before it multiplies. */
  private zerosOf(product: Located): number {
    const lowZeros = ({ node, zeros }: Origin): number =>
      zeros + (isConstant(node) && node.min !== 0n ? (node.min & -node.min).toString(2).length - 1 : 0);
    return operandsOf(product).reduce((total, factor) => total + lowZeros(factor), 0);
  }

  private takesOneDsp({ args }: Net): boolean {
    const { widths = [0, 0], signedOnly = false } = FABRICS[this.device.family].dsp ?? {};
    const signed = signedOnly || args.some((arg) => arg.signed);
    const sizes = args.map((arg) => arg.width + Number(signed && !arg.signed)).sort((a, b) => b - a);
    return sizes.every((size, side) => size <= widths[side]);
  }

  private isPackedSum(origin: Origin): boolean {
    const isAligned = origin.zeros === 0 && (origin.bit === 0 || origin.bit === this.step);
    return origin.node.op === 'add' && isAligned && operandsOf(origin).some((addend) => this.isProduct(addend));
  }

  private leavesDsp(origin: Origin): boolean {
    return this.isProduct(origin) || this.isPackedSum(origin);
  }

  /** The DSP's adder gets the whole product, and a cascade the whole sum, however the RTL has cut them. */
  private isUnsafeAddend(sum: Net, addend: Origin, other: Origin): boolean {
    if (addend.isPreset && this.isProduct(other)) return true;
    const isWhole = addend.keptBits >= sum.width;
    if (this.isProduct(addend)) {
      // An iCE40's adder has 32 bits, but is given sums of 33.
      return !isWhole || !this.takesOneDsp(addend.node) || (!this.isXilinx && sum.width > 32);
    }
    if (!this.isXilinx || !this.isPackedSum(addend) || !this.isProduct(other)) return false;
    return !isWhole || !(addend.node.width >= sum.width || extendsRightly(addend.node));
  }

  /** The adder before a 7-series multiplier keeps all 25 bits, likewise. It is taken from whatever else needs it. */
  private isUnsafeFactor(product: Net, factor: Origin): boolean {
    if (factor.isPreset) return true;
    if (!this.isXilinx || factor.node.op !== 'add' || factor.bit > 0) return false;
    const isWhole = factor.keptBits === Number.POSITIVE_INFINITY && extendsRightly(factor.node);
    const isNeeded = factor.isSharedRegister || (factor.registers > 0 && !this.takesOneDsp(product));
    return !isWhole || isNeeded || operandsOf(factor).some(({ isPreset }) => isPreset);
  }
}

function withFences(module: Netlist, crossings: readonly Crossing[]): Netlist {
  const nodes: Node[] = [];
  const copies: Node[] = [];
  const add = (node: Node): Node => Object.assign(node, { id: nodes.push(node) - 1 });
  const wanted = new Set(crossings.map(([user, operand]) => `${user.id} ${operand}`));
  const fences = new Map<Node, Node>();
  const operandOf = (user: Net, value: Net, index: number): Node => {
    const copy = copies[value.id];
    if (!wanted.has(`${user.id} ${index}`)) return copy;
    const inverse = (node: Node, name?: string): Node =>
      add(makeNode('not', [node], [], rangeOf(copy), copy.site, name));
    if (!fences.has(copy)) fences.set(copy, inverse(inverse(copy), 'dsp_fence'));
    return fences.get(copy) as Node;
  };
  for (const node of module.nodes) {
    const args = node.args.map((arg, index) => (node.op === 'source' ? copies[arg.id] : operandOf(node, arg, index)));
    copies.push(add({ ...node, args }));
  }
  const parts = mapParts(module, (node) => copies[node.id]);
  const registers = module.registers.map(({ node, next }, index) => ({
    ...parts.registers[index],
    next: operandOf(node, next, 0),
  }));
  const note =
    'Each dsp_fence keeps Yosys from packing logic into a DSP that would compute something else. It costs nothing.';
  return { ...module, ...parts, registers, nodes, description: [...module.description, note] } as Netlist;
}

/** The same hierarchy, fenced wherever Yosys would pack one of the device's DSPs wrongly. */
export function fenceDsps(top: Netlist, device: Device): Netlist {
  if (!FABRICS[device.family].dsp?.adderBits) return top;
  if (!modulesOf(top).some(({ nodes }) => nodes.some(({ op }) => op === 'mul'))) return top;
  const hazards = new Hazards(device);
  const found = new Map<Netlist, Crossing[]>();
  for (const place of Placement.all(top))
    found.set(place.module, [...(found.get(place.module) ?? []), ...hazards.in(place)]);
  return mapModules(top, (module, original) => {
    const crossings = found.get(original) ?? [];
    return crossings.length > 0 ? withFences(module, crossings) : module;
  });
}
