import { bitsToIndex, type ControlRegister, checkCount, checkType, type Fields, type Type } from '../../hdl/index.js';
import { checkOptions, checkSoleArgument, designError, RECORD, spreadable } from '../../support/index.js';
import { powerOfTwoFrom } from './sizes.js';

/** The bits of the word at offset 0. Writing `start` starts a run, and writing `done` clears it. */
export const CONTROL_BITS = { start: 0, busy: 0, done: 1, error: 2 } as const;

/** Leaves room for more control words. */
const FIRST_OFFSET = 0x10;

export interface RegisterOutline<S extends Fields, R extends Fields> {
  /** What the host writes, and can read back. */
  readonly settings?: S;
  /** What the host can only read. */
  readonly results?: R;
  /** Stretches of addresses that the module serves itself, with their sizes in bytes. */
  readonly windows?: Readonly<Record<string, number>>;
}

export interface RegisterMap<S extends Fields = Fields, R extends Fields = Fields> {
  readonly settings: S;
  readonly results: R;
  readonly registers: readonly ControlRegister[];
  readonly windows: Readonly<Record<string, { readonly offset: number; readonly bytes: number }>>;
  readonly addressBits: number;
}

export function wordsIn({ width }: Type): number {
  return Math.max(1, Math.ceil(width / 32));
}

/**
 * Lays out the registers of a control port: settings from 0x10 in order, then results, then each window at a multiple
 * of its size.
 *
 * @param outline - The types of the `settings` and `results`, and the sizes of the `windows` in bytes, all by name.
 * @example
 * ```ts
 * const map = registerMap({ settings: { x: uint(16) }, results: { square: uint(32) } });
 * ```
 */
export function registerMap<const S extends Fields = Record<never, Type>, const R extends Fields = Record<never, Type>>(
  outline: RegisterOutline<S, R>,
  ...surplus: []
): RegisterMap<S, R> {
  checkSoleArgument('`registerMap`', surplus, 'registerMap({ settings, results })');
  checkOptions('`registerMap`', outline, { settings: RECORD, results: RECORD, windows: RECORD });
  const { settings = {} as S, results = {} as R, windows = {} } = outline;
  const names = [settings, results, windows].flatMap(Object.keys);
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice !== undefined)
    throw designError('bad-register', `The name \`${twice}\` is given to two registers or memories.`);
  let end = FIRST_OFFSET;
  const claim = (bytes: number, alignment: number): number => {
    end = Math.ceil(end / alignment) * alignment + bytes;
    return end - bytes;
  };
  const place = (types: Fields, access: ControlRegister['access']): ControlRegister[] =>
    Object.entries(types).map(([name, type]) => {
      const offset = claim(4 * wordsIn(checkType(`The type of \`${name}\``, type)), 4);
      return { name, type, offset, access };
    });
  const registers = [...place(settings, 'read-write'), ...place(results, 'read-only')];
  const placed = Object.entries(windows).map(([name, bytes]) => {
    const span = powerOfTwoFrom(checkCount(`The size of \`${name}\``, bytes, 4, 2 ** 30));
    return [name, { offset: claim(span, span), bytes }];
  });
  const addressBits = checkCount("The control port's address bits", bitsToIndex(end), 1, 32);
  return spreadable({ settings, results, registers, windows: Object.fromEntries(placed), addressBits }, registers);
}
