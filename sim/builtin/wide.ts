// Operators on limbs.
import type { Net } from '../../src/hdl/index.js';
import { limbsIn, SCRATCH_ADDRESS } from './layout.js';
import type { Values } from './values.js';

function copyToScratch(values: Values, node: Net, address: number, first: number, count: number): void {
  for (let index = 0; index < count; index++) {
    values.code.storeAt(8, address + 8 * index, () => values.limb(node, first + index));
  }
}

/** Subtracts by adding the complement and 1. */
export function addWide(values: Values, node: Net): void {
  const { code } = values;
  const [a, b] = node.args;
  const [carry, partial, total] = ['carry', 'partial', 'total'].map((name) => values.temporary(name, 64));
  code.constant(64, node.op === 'sub' ? 1 : 0).set(carry);
  values.defineLimbs(node, (index) => {
    values.limb(b, index);
    if (node.op === 'sub') code.opWith(64, 'xor', -1);
    code.get(carry).op(64, 'add').tee(partial);
    values.limb(a, index).op(64, 'add').tee(total);
    code.get(partial).get(carry).op(64, 'ltU');
    code.get(total).get(partial).op(64, 'ltU');
    code.op(32, 'or').convert(32, 64).set(carry);
  });
}

/** Long multiplication in digits of 32 bits, whose products fit an i64. */
export function multiplyWide(values: Values, node: Net): void {
  const { code } = values;
  const count = limbsIn(node.width);
  const bytes = 8 * count;
  const [left, right, product] = [0, 1, 2].map((part) => SCRATCH_ADDRESS + part * bytes);
  const [row, column] = ['row', 'column'].map((name) => values.temporary(name, 32));
  const total = values.temporary('total', 64);
  copyToScratch(values, node.args[0], left, 0, count);
  copyToScratch(values, node.args[1], right, 0, count);
  copyToScratch(values, node, product, -count, count);
  code.constant(32, 0).set(row);
  code.repeat(() => {
    code.constant(64, 0).set(total).get(row).set(column);
    code.repeat(() => {
      code.get(column);
      code.get(row).load(4, left).convert(32, 64);
      code.get(column).get(row).op(32, 'sub').load(4, right).convert(32, 64).op(64, 'mul');
      code.get(column).load(4, product).convert(32, 64).op(64, 'add');
      code.get(total).opWith(64, 'shrU', 32).op(64, 'add');
      code.tee(total).convert(64, 32).store(4, product);
      code.get(column).opWith(32, 'add', 4).tee(column).opWith(32, 'ltU', bytes);
    });
    code.get(row).opWith(32, 'add', 4).tee(row).opWith(32, 'ltU', bytes);
  });
  values.defineLimbs(node, (index) => code.loadAt(8, product + 8 * index));
}

/** Lays the operand out with its padding, and reads the result from there at a varying bit offset. */
export function shiftWide(values: Values, node: Net): void {
  const { code } = values;
  const [a, amount] = node.args;
  const count = limbsIn(node.width);
  const start = values.temporary('row', 32);
  const shift = values.temporary('partial', 64);
  if (node.op === 'shl') {
    copyToScratch(values, a, SCRATCH_ADDRESS, -count, 2 * count + 1);
    code.constant(32, 64 * count);
    values.atMost(amount, 64 * count).op(32, 'sub');
  } else {
    copyToScratch(values, a, SCRATCH_ADDRESS, 0, limbsIn(a.width) + count + 1);
    values.atMost(amount, a.width);
  }
  code.tee(start).convert(32, 64).set(shift);
  code.get(start).opWith(32, 'shrU', 6).opWith(32, 'shl', 3).set(start);
  values.defineLimbs(node, (index) => {
    const address = SCRATCH_ADDRESS + 8 * index;
    code.get(start).load(8, address).get(shift).op(64, 'shrU');
    // In two steps, because WebAssembly takes a shift by 64 as one by 0.
    code
      .get(start)
      .load(8, address + 8)
      .opWith(64, 'shl', 1);
    code.get(shift).opWith(64, 'xor', 63).op(64, 'shl').op(64, 'or');
  });
}

/** Pushes the result of comparing operands that both fit `width` bits with a sign. */
export function compareWide(values: Values, { op, args: [a, b] }: Net, width: number): void {
  const { code } = values;
  const count = limbsIn(width);
  const compare = (index: number, how: 'eq' | 'ltS' | 'ltU'): void => {
    values.limb(a, index);
    values.limb(b, index).op(64, how);
  };
  code.constant(32, op === 'lt' ? 0 : 1);
  for (let index = 0; index < count; index++) {
    compare(index, 'eq');
    code.op(32, 'and');
    if (op === 'eq' || op === 'ne') continue;
    compare(index, index === count - 1 ? 'ltS' : 'ltU');
    code.op(32, 'or');
  }
  if (op === 'ne') code.op(32, 'eqz');
}

/** Pushes one limb of a concatenation. */
export function concatLimb(values: Values, { args, params }: Net, index: number): void {
  const { code } = values;
  code.constant(64, 0);
  for (let field = 0, start = -64 * index; field < args.length && start < 64; start += params[field++]) {
    const arg = args[field];
    const end = start + (params[field] ?? Number.POSITIVE_INFINITY);
    if (end <= Math.max(start, 0)) continue;
    values.bitsAt(arg, -start);
    if (arg.signed || start + arg.width > end) values.wrap(64, { width: end, signed: false });
    code.op(64, 'or');
  }
}
