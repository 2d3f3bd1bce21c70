import { checkArgument, checkOptions, describeArgument, designError, LIST, wholeNumber } from '../../support/index.js';

/** The most variables that a function may have, since its truth table is held whole. */
export const MOST_VARIABLES = 16;

/** A function by the rows where it is 1. The first variable is a row's leftmost digit, and so its highest bit. */
export interface Minterms {
  readonly variables: number;
  readonly minterms: readonly number[];
}

/** A function as its minterms, or as a truth table from row 0 on: a string of `0` and `1`, or a list. */
export type BooleanFunction = Minterms | string | readonly (number | boolean)[];

const USAGE = "oracle('0110')` or `oracle({ variables: 2, minterms: [1, 2] })";

function fromTable(table: string | readonly unknown[]): Minterms {
  const rows = [...(typeof table === 'string' ? table.replace(/[\s_]/g, '') : table)];
  const variables = Math.log2(rows.length);
  if (!Number.isInteger(variables) || variables < 1 || variables > MOST_VARIABLES) {
    throw designError(
      'bad-argument',
      `A truth table has 2, 4, 8 … or ${2 ** MOST_VARIABLES} rows, not ${rows.length}.`,
    );
  }
  const unfit = rows.findIndex((row) => !([0, 1, '0', '1', false, true] as unknown[]).includes(row));
  if (unfit >= 0) {
    throw designError(
      'bad-argument',
      `Row ${unfit} of the truth table is ${describeArgument(rows[unfit])}, not 0 or 1.`,
    );
  }
  return { variables, minterms: [...rows.keys()].filter((row) => Number(rows[row]) === 1) };
}

/** Checks a function in any form, and gives each of its minterms once, in order. */
export function mintermsOf(given: BooleanFunction): Minterms {
  if (typeof given === 'string' || Array.isArray(given)) return fromTable(given);
  const rules = { variables: wholeNumber(1, MOST_VARIABLES), minterms: LIST };
  checkOptions('The function', given as Minterms, rules);
  const { variables, minterms } = given as Minterms;
  checkArgument('`variables`', variables, rules.variables, USAGE);
  checkArgument('`minterms`', minterms, LIST, USAGE);
  const row = wholeNumber(0, 2 ** variables - 1);
  for (const minterm of Array.from(minterms)) checkArgument('A minterm', minterm, row, USAGE);
  return { variables, minterms: [...new Set(Array.from(minterms))].sort((one, other) => one - other) };
}
