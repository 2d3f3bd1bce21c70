// Multipliers on DSP blocks: splitting wide ones, and taking in the registers around them.
import type { DspShape, Fabric } from '../../devices/index.js';
import type { Net } from '../../hdl/index.js';
import { type Bit, type Bits, BLOCK, BLOCK_OUTPUT, FLOP, type Gates, ONE, ZERO } from './gates.js';
import { closeSum, type Term } from './sums.js';
import { resized, trimmed } from './vectors.js';

export interface Factor {
  readonly bits: Bits;
  readonly signed: boolean;
}

export interface Product {
  readonly bits: Bits;
  readonly signed: boolean;
  /** Whether it comes straight from one DSP whose adder is still free. */
  readonly canAdd: boolean;
  /** The products of its slices, if they are yet to be added. Then it has no bits. */
  readonly terms?: Term[];
}

export function fitsDsp(dsp: DspShape, a: Bits, b: Bits, width: number): boolean {
  return Math.min(a.length, b.length) >= 2 && width >= dsp.narrowestProduct;
}

/** Judged by a node's widths alone. */
export function takesOneDsp(dsp: DspShape, { op, args, width }: Net): boolean {
  const signed = dsp.signedOnly || args.some((arg) => arg.signed);
  const sizes = args.map((arg) => arg.width + Number(signed && !arg.signed)).sort((a, b) => b - a);
  return op === 'mul' && width >= dsp.narrowestProduct && sizes.every((size, side) => size <= dsp.widths[side]);
}

/** The adder before or after a DSP's multiplier, which costs no LUTs. `before` counts each port's registers. */
export function dspAdder(gates: Gates, ports: readonly Bits[], before: readonly number[], width: number): Bit[] {
  const through = ports.map((bits) => [...bits]);
  return gates.block({ kind: 'dsp-adder', through, sampled: [], absorbs: { before, after: 1 } }, width);
}

function addPartial(gates: Gates, fabric: Fabric, sum: Product, part: Product, shift: number, width: number): Product {
  if (shift >= width) return sum;
  const low = resized(sum.bits, sum.signed, shift);
  const upper = trimmed(resized(sum.bits, sum.signed, width - shift, shift), sum.signed);
  const signed = sum.signed || part.signed;
  const span = Math.min(width - shift, Math.max(upper.length, part.bits.length) + 1);
  const terms = [{ ...sum, bits: upper }, part].map((term) => ({ ...term, negated: false }));
  const high =
    part.canAdd && span <= (fabric.dsp?.adderBits ?? 0)
      ? dspAdder(gates, [part.bits, upper], [0, 0], span)
      : closeSum(gates, fabric, { terms, width: span, signed });
  return { bits: [...low, ...high], signed, canAdd: false };
}

/** Cuts the first factor that is too wide into slices, and adds their products one after another. */
function split(gates: Gates, fabric: Fabric, dsp: DspShape, a: Factor, b: Factor, width: number): Product {
  const signed = a.signed || b.signed;
  if (!fitsDsp(dsp, a.bits, b.bits, width)) {
    const [bits, factor] = [a, b].map((each) => (signed && !each.signed ? [...each.bits, ZERO] : each.bits));
    const terms = [{ bits, factor, signed, negated: false }];
    return { bits: closeSum(gates, fabric, { terms, width, signed }), signed, canAdd: false };
  }
  const side = [a, b].findIndex(({ bits }, index) => bits.length > dsp.widths[index]);
  if (side < 0) {
    const through = [a, b].map((each) => [...trimmed(each.bits, each.signed && !dsp.signedOnly)]);
    const absorbs = { before: [dsp.inputRegisters, dsp.inputRegisters], after: dsp.outputRegisters };
    return { bits: gates.block({ kind: 'dsp', dsps: 1, through, sampled: [], absorbs }, width), signed, canAdd: true };
  }
  const [wide, other] = side === 0 ? [a, b] : [b, a];
  const step = dsp.widths[1] - Number(dsp.signedOnly);
  const slices = Math.ceil((wide.bits.length - dsp.widths[side]) / step);
  let sum: Product | undefined;
  const terms: Term[] = [];
  for (let slice = 0; ; slice++) {
    const last = slice === slices;
    const cut = wide.bits.slice(slice * step, last ? undefined : (slice + 1) * step);
    const piece = last ? { ...wide, bits: cut } : { bits: resized(cut, false, dsp.widths[1]), signed: dsp.signedOnly };
    const span = Math.min(last ? Number.POSITIVE_INFINITY : width, piece.bits.length + other.bits.length);
    const part = split(gates, fabric, dsp, side === 0 ? piece : other, side === 0 ? other : piece, span);
    if (dsp.sumsInTree) {
      const bits = part.terms ? closeSum(gates, fabric, { terms: part.terms, width: span, signed }) : part.bits;
      terms.push({ bits: [...resized([], false, slice * step), ...bits], signed: part.signed, negated: false });
      if (last) return { bits: [], signed, canAdd: false, terms };
      continue;
    }
    sum = sum ? addPartial(gates, fabric, sum, part, slice * step, width) : part;
    if (last) return sum;
  }
}

export function multiplyOnDsps(gates: Gates, fabric: Fabric, dsp: DspShape, factors: Factor[], width: number): Product {
  const [a, b] = factors
    .map((factor) => (dsp.signedOnly && !factor.signed ? { bits: [...factor.bits, ZERO], signed: true } : factor))
    .sort((x, y) => y.bits.length - x.bits.length);
  return split(gates, fabric, dsp, a, b, width);
}

/**
 * Moves registers into DSPs. One before a DSP is bypassed, and stays in the fabric only if something else reads
 * it. The result marks the flip-flops that now cost nothing.
 */
export function absorbRegisters(gates: Gates, dsp: DspShape, fanout: Int32Array): Set<number> {
  const absorbed = new Set<number>();
  if (!gates.blocks.some(({ absorbs }) => absorbs) || dsp.inputRegisters === 0) return absorbed;
  const canAbsorb = (gate: number, model: number): boolean =>
    gates.kind[gate] === FLOP &&
    gates.origins[gate] === gates.origins[model] &&
    gates.second[gate] === gates.second[model] &&
    (gates.third[gate] === ZERO || (dsp.resets && (gates.variant[gate] & 1) === 0));
  const storedIn = new Map<number, number>();
  /** Even in flip-flops that nothing reads, which Yosys still has when it packs DSPs. */
  const everStored = new Set<number>();
  const outputs = new Map<number, number[]>();
  for (let gate = 1; gate < fanout.length; gate++) {
    const stores = gates.kind[gate] === FLOP && (gates.first[gate] & 1) === 0;
    if (stores) everStored.add(gates.first[gate] >> 1);
    if (fanout[gate] === 0) continue;
    if (stores) storedIn.set(gates.first[gate] >> 1, gate);
    if (gates.kind[gate] === BLOCK) outputs.set(gate, []);
    if (gates.kind[gate] === BLOCK_OUTPUT) outputs.get(gates.first[gate] >> 1)?.push(gate);
  }
  for (const [gate, live] of outputs) {
    // The register must take the result from its lowest bit up. An iCE40 can also register just its low half.
    const first = everStored.has(gate + 1) ? live[0] : gate + 1;
    let rank = live.every((each, place) => each === first + place) ? live : [];
    const isStored = (each: number): boolean => fanout[each] === 1 && storedIn.has(each);
    const halved = !dsp.resets && !rank.every(isStored);
    if (halved) rank = rank.slice(0, dsp.widths[0]);
    for (let stage = 0; stage < (gates.blocks[gates.first[gate]].absorbs?.after ?? 0); stage++) {
      const flops = rank.map((each) => (fanout[each] === 1 ? (storedIn.get(each) ?? 0) : 0));
      if (!flops.every((flop) => canAbsorb(flop, flops[0]))) break;
      for (const flop of flops) absorbed.add(flop);
      rank = flops;
      // Only the last register of an iCE40's DSP has an enable.
      if (halved || (!dsp.resets && gates.second[flops[0]] !== ONE)) break;
    }
  }
  for (const gate of outputs.keys()) {
    const { through, absorbs } = gates.blocks[gates.first[gate]];
    absorbs?.before.forEach((stages, index) => {
      let port = through[index];
      let copies: number[] = [];
      for (let stage = 0; stage < stages; stage++) {
        const isFree = (bit: Bit): boolean => (bit & 1) === 0 && !absorbed.has(bit >> 1);
        if (!port.every((bit) => isFree(bit) && canAbsorb(bit >> 1, port[0] >> 1))) break;
        const inside = port.map((bit) => {
          const flop = bit >> 1;
          gates.origin = gates.origins[flop];
          return gates.add(FLOP, gates.first[flop], gates.second[flop], gates.third[flop], gates.variant[flop]);
        });
        if (stage === 0) through[index] = inside;
        for (const [place, copy] of copies.entries()) gates.first[copy] = inside[place];
        copies = inside.map((bit) => bit >> 1);
        for (const copy of copies) absorbed.add(copy);
        port = copies.map((copy) => gates.first[copy]);
      }
    });
  }
  return absorbed;
}
