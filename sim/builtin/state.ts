// The code of registers and memory ports.
import {
  contains,
  type Memory,
  type Net,
  type Register,
  rangeOf,
  restsInReset,
  type WritePort,
} from '../../src/hdl/index.js';
import { isWide, limbsIn, RESET_ADDRESS, strideOf, wordOf } from './layout.js';
import type { Step } from './step.js';
import type { Values } from './values.js';

/** Up to this many registers with one enable choose their values without a branch, which stalls make hard to predict. */
const FEW_REGISTERS = 2;
/** More operators than this are worth a branch even so. */
const LITTLE_LOGIC = 4;

function guarded(values: Values, enable: Net, body: () => void): void {
  if (enable.op !== 'const') values.push(enable).if(body);
  else if (enable.min !== 0n) body();
}

function loadRegister(values: Values, { node, next }: Register, enable?: Net): void {
  if (isWide(node)) {
    values.storeLimbs(node, (index) => values.limb(next, index));
    return;
  }
  const word = wordOf(node);
  values.code.storeAt(word / 8, values.layout.slot(node), () => {
    values.push(next, word);
    if (!contains(rangeOf(node), rangeOf(next))) values.wrap(word, node);
    if (!enable) return;
    values.push(node, word);
    values.push(enable).select();
  });
}

/** Loads registers that share an enable, in order, after the `logic` that only they need. */
export function loadRegisters(values: Values, registers: readonly Register[], logic: readonly Step[]): void {
  const [{ enable }] = registers;
  const load = (choice?: Net): void => {
    for (const step of logic) step.emit(values);
    for (const register of registers) loadRegister(values, register, choice);
  };
  const isSmall =
    registers.length <= FEW_REGISTERS && logic.length <= LITTLE_LOGIC && !registers.some(({ node }) => isWide(node));
  if (enable.op !== 'const' && isSmall) load(enable);
  else guarded(values, enable, load);
}

export function resetRegisters(values: Values, registers: readonly Register[]): void {
  const { code } = values;
  code.loadAt(4, RESET_ADDRESS).if(() => {
    for (const { node, reset = 0n } of registers) {
      values.storeLimbs(node, (index) => code.constant(64, reset >> BigInt(64 * index)));
    }
  });
}

/** Returns the local that holds the word's distance from the memory's base. */
function locateWord(values: Values, memory: Memory, address: Net): number {
  const place = values.temporary('place', 32);
  values.atMost(address, memory.depth).opWith(32, 'mul', strideOf(memory)).set(place);
  return place;
}

/** With an `enable`, `data` is a register. */
export function readMemory(values: Values, memory: Memory, data: Net, address: Net, enable?: Net): void {
  const { code, layout } = values;
  const base = layout.base(memory);
  const read = (): void => {
    const place = locateWord(values, memory, address);
    const limb = (index: number): unknown => code.get(place).load(Math.min(8, strideOf(memory)), base + 8 * index);
    if (isWide(data)) {
      values.storeLimbs(data, limb);
    } else if (enable) {
      code.storeAt(wordOf(data) / 8, layout.slot(data), () => limb(0));
    } else {
      limb(0);
      values.define(data);
    }
  };
  if (enable) guarded(values, enable, read);
  else read();
}

export function writeMemory(values: Values, memory: Memory, { address, data, enables }: WritePort): void {
  const { code } = values;
  const { width } = memory;
  const size = Math.min(8, strideOf(memory));
  const word = size === 8 ? 64 : 32;
  const partWidth = width / enables.length;
  const writePart = (low: number): void => {
    const place = locateWord(values, memory, address);
    const bits = ((1n << BigInt(partWidth)) - 1n) << BigInt(low);
    for (let index = Math.floor(low / 64); index < limbsIn(low + partWidth); index++) {
      const offset = values.layout.base(memory) + 8 * index;
      const mask = BigInt.asUintN(word, bits >> BigInt(64 * index));
      code.get(place);
      if (word === 64) values.limb(data, index);
      else values.push(data);
      if (enables.length > 1 || data.signed || data.width > width) code.opWith(word, 'and', mask);
      if (enables.length > 1) code.get(place).load(size, offset).opWith(word, 'and', ~mask).op(word, 'or');
      code.store(size, offset);
    }
  };
  const write = (): void => {
    for (const [part, enable] of enables.entries()) guarded(values, enable, () => writePart(part * partWidth));
  };
  if (restsInReset(memory)) code.loadAt(4, RESET_ADDRESS).opWith(32, 'xor', 1).if(write);
  else write();
}
