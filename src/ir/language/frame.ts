import {
  biasOf,
  constant,
  type FloatType,
  fixed,
  infinityOf,
  integer,
  isNan,
  itemsIn,
  mux,
  type Node,
  numberType,
  type Operand,
  orderKey,
  Signal,
} from '../../hdl/index.js';
import { checkNoSurplus, designError, here, THROUGH_HELPERS } from '../../support/index.js';
import { originNode, type Reduction } from '../graph/dataflow.js';

const isFloat = (signal: Signal): signal is Signal<FloatType> => signal.type.kind === 'float';

/** What a kernel knows of the frame as a whole. A reduction gives one value a frame, and so does anything made from it. */
export class Frame {
  private coordinates: Signal[] | undefined;

  /** @internal */
  constructor(
    private readonly shape: readonly number[] | undefined,
    private readonly own: (source: Node) => Node,
  ) {}

  /** The coordinates of the current item, slowest first. */
  get index(): readonly Signal[] {
    this.coordinates ??= this.fixedShape('`index`').map((size, axis) =>
      integer(this.own(originNode({ kind: 'index', axis }, { min: 0n, max: BigInt(size - 1) }, `index${axis}`))),
    );
    return this.coordinates;
  }

  /** The exact sum. A sum of floats is rounded once, at the end, so it does not depend on the order or the lanes. */
  sum(operand: Operand, ...surplus: []): Signal {
    checkNoSurplus('`sum`', surplus, 'frame.sum(value)');
    const value = this.summable(operand, 'sum');
    if (isFloat(value)) return this.floatSum(value);
    const count = BigInt(itemsIn(this.fixedShape('`sum`')));
    const range = { min: value.node.min * count, max: value.node.max * count };
    const node = this.own(
      originNode({ kind: 'reduction', op: 'sum' }, range, 'total', here(THROUGH_HELPERS), [value.node]),
    );
    return new Signal({ node, type: numberType(node, value.type.kind === 'number' ? value.type.fractionBits : 0) });
  }

  min(value: Signal, ...surplus: []): Signal {
    checkNoSurplus('`min`', surplus, 'frame.min(value)');
    return this.extreme('min', value, value);
  }

  max(value: Signal, ...surplus: []): Signal {
    checkNoSurplus('`max`', surplus, 'frame.max(value)');
    return this.extreme('max', value, value);
  }

  /** The coordinates of the first item at which `value` is least. */
  argmin(value: Signal, ...surplus: []): Signal[] {
    checkNoSurplus('`argmin`', surplus, 'frame.argmin(value)');
    return this.index.map((coordinate) => this.extreme('min', value, coordinate));
  }

  /** The coordinates of the first item at which `value` is greatest. */
  argmax(value: Signal, ...surplus: []): Signal[] {
    checkNoSurplus('`argmax`', surplus, 'frame.argmax(value)');
    return this.index.map((coordinate) => this.extreme('max', value, coordinate));
  }

  /** @internal `wanted`, at the first item at which `value` is least or greatest. */
  extreme(op: Exclude<Reduction, 'sum'>, value: Signal, wanted: Signal): Signal {
    this.fixedShape(`\`${op}\``);
    const key = isFloat(this.summable(value, op)) ? floatKey(op, value as Signal<FloatType>) : value.node;
    const args = key === wanted.node ? [key] : [key, wanted.node];
    const name = op === 'min' ? 'least' : 'greatest';
    const node = this.own(originNode({ kind: 'reduction', op }, wanted.node, name, here(THROUGH_HELPERS), args));
    return new Signal({ node, type: wanted.type });
  }

  /** Every finite float is exact in a wide enough fixed-point type. */
  private floatSum(value: Signal<FloatType>): Signal {
    const { type } = value;
    const exact = fixed(biasOf(type) + 2, biasOf(type) + type.fractionBits - 1);
    const total = this.sum(value.to(exact, { round: 'floor', overflow: 'wrap' })).to(type, { round: 'even' });
    const nan = integer(isNan(value));
    const [up, down] = [false, true].map((negative) =>
      this.max(value.asUnsigned().eq(infinityOf(type, negative)).or(nan)),
    );
    const special = mux(up, mux(down, constant(Number.NaN, type), Number.POSITIVE_INFINITY), Number.NEGATIVE_INFINITY);
    return mux(up.or(down), special, total);
  }

  private summable(operand: Operand, what: string): Signal {
    const value = operand instanceof Signal ? operand : constant(operand);
    if (value.type.kind === 'number' || isFloat(value)) return value;
    throw designError('not-a-number', `\`${what}\` needs a number. Take a part with \`.field()\` or \`.get()\`.`);
  }

  private fixedShape(what: string): readonly number[] {
    if (this.shape) return this.shape;
    throw designError('no-shape', `${what} needs frames of a known size: give the kernel a \`shape\`.`);
  }
}

/** Orders floats as integers, with NaN beyond the end that `op` looks for. */
function floatKey(op: 'min' | 'max', value: Signal<FloatType>): Node {
  const key = integer(orderKey(value));
  return mux(integer(isNan(value)), op === 'min' ? key.node.min : key.node.max, key).node;
}
