// Decides what becomes of each sum and product: a DSP, a carry chain, or terms of a larger sum.
import type { Fabric } from '../../devices/index.js';
import { dspAdder, fitsDsp, multiplyOnDsps, type Product, takesOneDsp } from './dsps.js';
import type { Bits, Gates } from './gates.js';
import { closeSum, mayOverflow, type OpenSum, type Term } from './sums.js';
import { isConst, resized, significant, trimmed } from './vectors.js';
import type { Words } from './words.js';

/** What arithmetic needs from the design around it. */
export interface ArithmeticHost {
  readonly gates: Gates;
  readonly fabric: Fabric;
  readonly words: Words;
  bits(word: number, width: number): Bits;
}

/** A longer sum is built in parts, which changes its cost little and keeps the time linear. */
const MOST_TERMS = 256;

export class Arithmetic {
  private readonly open = new Map<number, OpenSum>();
  /** For each product so far, whether it is on one DSP whose adder is free. */
  private readonly products = new Map<number, boolean>();

  constructor(private readonly host: ArithmeticHost) {}

  /** The bits of an `add`, `sub` or `mul`, or nothing if they are left for `close`. */
  lower(word: number): Bits | undefined {
    const { gates, words } = this.host;
    const { op, width, args } = words.nets[word];
    const operands = words.operands(word);
    const sizes = (signed: boolean): number[] => operands.map((operand) => this.size(operand, width, signed));
    const [asUnsigned, asSigned] = [sizes(false), sizes(true)];
    // Only products are written as signed. Yosys reads anything else as signed if that makes its operands narrower.
    const written = op === 'mul' && args.some((arg) => arg.signed);
    const signed = written || asSigned[0] * asSigned[1] < asUnsigned[0] * asUnsigned[1];
    const [left, right] = signed ? asSigned : asUnsigned;
    const span = Math.min(width, op === 'mul' ? left + right : Math.max(left, right) + 1);
    const narrow = (operand: number): Bits => trimmed(this.host.bits(operand, width), signed);
    const extended = (bits: Bits): Bits => resized(resized(bits, signed, span), signed || op === 'sub', width);

    let terms: Term[];
    if (op === 'mul') {
      this.products.set(word, false);
      const [bits, factor] = operands.map(narrow);
      const shifted = this.shiftFor(bits, factor, signed) ?? this.shiftFor(factor, bits, signed);
      if (shifted) return resized(shifted, signed, width);
      const product = this.onDsps(word, bits, factor, signed, span);
      if (product && !product.terms) return extended(resized(product.bits, product.signed, span));
      terms = product?.terms ?? [{ bits, factor, signed, negated: false }];
    } else {
      const before = op === 'add' ? this.dspRegisters(word, operands, span, signed) : undefined;
      if (before) return extended(dspAdder(gates, operands.map(narrow), before, span));
      const [first, second] = operands.map(
        (operand, index) =>
          this.takeTerms(operand, index === 0 ? left : right, span, signed) ?? [
            { bits: narrow(operand), signed, negated: false },
          ],
      );
      terms = first;
      for (const term of second) terms.push(op === 'sub' ? { ...term, negated: !term.negated } : term);
    }
    this.open.set(word, { terms, width: span, signed: signed || op === 'sub' });
    const user = words.nets[words.soleUser(word)]?.op;
    return user === 'add' || user === 'sub' ? undefined : this.close(word);
  }

  close(word: number): Bits {
    const { gates, fabric, words } = this.host;
    const sum = this.open.get(word);
    if (!sum) throw new Error(`Word ${word} is used before it is lowered.`);
    this.open.delete(word);
    const { origin } = gates;
    gates.origin = word;
    const bits = closeSum(gates, fabric, sum);
    gates.origin = origin;
    return resized(bits, sum.signed, words.nets[word].width);
  }

  /** How wide an operand is once it has been extended to `width`, and cut back again as signed or unsigned. */
  private size(operand: number, width: number, signed: boolean): number {
    const { words } = this.host;
    const source = words.original(operand);
    const sum = this.open.get(source);
    if (!sum) return significant(this.host.bits(operand, width), signed);
    const { width: whole, signed: isSigned } = words.nets[source];
    if (isSigned) return signed ? Math.min(width, sum.width) : width;
    return Math.min(width, sum.signed && !signed ? whole : sum.width + Number(signed));
  }

  private takeTerms(operand: number, size: number, span: number, signed: boolean): Term[] | undefined {
    const source = this.host.words.original(operand);
    const sum = this.open.get(source);
    if (!sum || sum.width !== size) return undefined;
    if (sum.terms.length > MOST_TERMS || (sum.width !== span && mayOverflow(sum, signed))) return undefined;
    this.open.delete(source);
    return sum.terms;
  }

  /** A factor can turn out to be zero or a power of two once modules are joined. */
  private shiftFor(value: Bits, factor: Bits, signed: boolean): Bits | undefined {
    if (!factor.every(isConst) || factor.indexOf(1) !== factor.lastIndexOf(1) || (signed && factor.at(-1)))
      return undefined;
    return factor.includes(1) ? [...factor.slice(0, factor.indexOf(1)), ...value] : [];
  }

  private onDsps(word: number, a: Bits, b: Bits, signed: boolean, width: number): Product | undefined {
    const { gates, fabric } = this.host;
    // Low zeros are taken off the factors first.
    const factors = [a, b].map((bits) => ({ bits: bits.slice(bits.findIndex((bit) => bit !== 0)), signed }));
    const zeros = resized([], false, a.length + b.length - factors[0].bits.length - factors[1].bits.length);
    const span = width - zeros.length;
    if (!fabric.dsp || !fitsDsp(fabric.dsp, factors[0].bits, factors[1].bits, span)) return undefined;
    const product = multiplyOnDsps(gates, fabric, fabric.dsp, factors, span);
    this.products.set(word, product.canAdd && zeros.length === 0);
    const terms = product.terms?.map((term) => ({ ...term, bits: [...zeros, ...term.bits] }));
    return { ...product, bits: [...zeros, ...product.bits], terms };
  }

  /** If a DSP does this addition, how many registers it can take in before each operand. */
  private dspRegisters(
    word: number,
    operands: readonly number[],
    width: number,
    signed: boolean,
  ): number[] | undefined {
    const { fabric, words } = this.host;
    const { dsp } = fabric;
    if (!dsp || width > dsp.adderBits) return undefined;
    const product = operands.findIndex((operand) => {
      let source = words.original(operand);
      const driver = words.drivers[source];
      if (words.soleUser(source) !== word) return false;
      if (driver?.kind === 'register' && (dsp.resets || driver.register.enable.op === 'const')) {
        const stored = words.original(words.beside(source, driver.register.next));
        if (words.soleUser(stored) !== source) return false;
        source = stored;
      }
      // In a loop, a register is lowered before the product that it holds.
      return this.products.get(source) ?? takesOneDsp(dsp, words.nets[source]);
    });
    if (product >= 0) return operands.map((_, index) => (index === product || signed ? 0 : 1));
    if (width + Number(!signed) > dsp.preAdderBits) return undefined;
    const next = words.soleUser(word);
    const user = words.registerAt(next) ? words.soleUser(next) : next;
    const net = words.nets[user];
    const isWiderFactor =
      net?.op === 'mul' &&
      net.args.every((arg) => arg.width <= width && arg.width > 1) &&
      net.args.some((arg) => arg.width + Number(!arg.signed) <= dsp.widths[1]);
    return isWiderFactor && net.width >= dsp.narrowestProduct ? [dsp.inputRegisters, 1] : undefined;
  }
}
