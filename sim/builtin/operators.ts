// The code of each primitive.
import { commonShape, contains, type Net, PRIMITIVES, type Primitive, rangeOf } from '../../src/hdl/index.js';
import { isWide, wordOf } from './layout.js';
import type { Values } from './values.js';
import { addWide, compareWide, concatLimb, multiplyWide, shiftWide } from './wide.js';

/** Goes by widths alone: a random initial state can leave a value outside its range. */
function needsWrapping(node: Net, op: Primitive): boolean {
  const args = node.args.map((arg) => (arg.op === 'const' ? arg : rangeOf(arg)));
  return !contains(rangeOf(node), PRIMITIVES[op].range(args, node.params));
}

function compare(values: Values, node: Net, op: 'eq' | 'ne' | 'lt'): void {
  const [a, b] = node.args;
  const shape = commonShape(a, b);
  const word = wordOf(shape);
  if (isWide(shape)) {
    compareWide(values, node, shape.width + (shape.signed ? 0 : 1));
  } else {
    values.push(a, word);
    values.push(b, word).op(word, op === 'eq' || op === 'ne' ? op : `${op}${shape.signed ? 'S' : 'U'}`);
  }
  values.code.convert(32, wordOf(node));
}

/** WebAssembly takes a shift's amount modulo the word's size. */
function shift(values: Values, node: Net): void {
  const { code } = values;
  const [a, amount] = node.args;
  const left = node.op === 'shl';
  const word = wordOf(left ? node : a);
  values.push(a, word);
  if (!left && a.signed) {
    values
      .atMost(amount, word - 1)
      .convert(32, word)
      .op(word, 'shrS');
  } else {
    values.push(amount, word).op(word, left ? 'shl' : 'shrU');
    if (2 ** amount.width > word) {
      code.constant(word, 0);
      values.below(amount, word).select();
    }
  }
  code.convert(word, wordOf(node), a.signed);
}

function slice(values: Values, node: Net): void {
  const [a] = node.args;
  const [offset] = node.params;
  if (wordOf(a) === 64 || offset >= 32) values.bitsAt(a, offset).convert(64, wordOf(node));
  else
    values
      .push(a)
      .opWith(32, a.signed ? 'shrS' : 'shrU', offset)
      .convert(32, wordOf(node), a.signed);
}

function concat(values: Values, node: Net): void {
  const { args, params } = node;
  const word = wordOf(node);
  for (let field = 0, start = 0; field < args.length && start < word; start += params[field++]) {
    const arg = args[field];
    const width = params[field] ?? word;
    values.push(arg, word);
    if (arg.signed || arg.width > width) values.wrap(word, { width, signed: false });
    if (field > 0) values.code.opWith(word, 'shl', start).op(word, 'or');
  }
}

/** Pushes the low word of the exact result. */
function pushNarrow(values: Values, node: Net, op: Primitive): unknown {
  const [a, b, c] = node.args;
  const word = wordOf(node);
  switch (op) {
    case 'add':
    case 'sub':
    case 'mul':
    case 'and':
    case 'or':
    case 'xor':
      values.push(a, word);
      return values.push(b, word).op(word, op);
    case 'not':
      return values.push(a, word).opWith(word, 'xor', -1);
    case 'shl':
    case 'shr':
      return shift(values, node);
    case 'eq':
    case 'ne':
    case 'lt':
      return compare(values, node, op);
    case 'mux':
      values.push(b, word);
      values.push(c, word);
      return values.push(a).select();
    case 'slice':
      return slice(values, node);
    case 'concat':
      return concat(values, node);
    default:
      return op satisfies never;
  }
}

function defineWide(values: Values, node: Net, op: Primitive): unknown {
  const [a, b, c] = node.args;
  switch (op) {
    case 'add':
    case 'sub':
      return addWide(values, node);
    case 'mul':
      return multiplyWide(values, node);
    case 'and':
    case 'or':
    case 'xor':
      return values.defineLimbs(node, (index) => {
        values.limb(a, index);
        values.limb(b, index).op(64, op);
      });
    case 'not':
      return values.defineLimbs(node, (index) => values.limb(a, index).opWith(64, 'xor', -1));
    case 'shl':
    case 'shr':
      return shiftWide(values, node);
    case 'eq':
    case 'ne':
    case 'lt':
      throw new Error('A comparison has one bit.');
    case 'mux':
      return values.defineLimbs(node, (index) => {
        values.limb(b, index);
        values.limb(c, index);
        values.push(a).select();
      });
    case 'slice':
      return values.defineLimbs(node, (index) => values.bitsAt(a, node.params[0] + 64 * index));
    case 'concat':
      return values.defineLimbs(node, (index) => concatLimb(values, node, index));
    default:
      return op satisfies never;
  }
}

export function evaluate(values: Values, node: Net, op: Primitive): void {
  if (isWide(node) || (op === 'shr' && isWide(node.args[0]))) {
    defineWide(values, node, op);
    return;
  }
  pushNarrow(values, node, op);
  if (needsWrapping(node, op)) values.wrap(wordOf(node), node);
  values.define(node);
}
