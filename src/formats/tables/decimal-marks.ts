// Telling decimal commas from delimiters and from thousands separators.

import { quote } from '../../support/index.js';
import { badData } from '../arrays/raster.js';
import { linesOf, startsLikeNumber } from './lines.js';

/** `1,234` or `1.234`: a fraction to some, a whole number to others. */
const MAYBE_THOUSANDS = /^[-+−]?[1-9]\d{0,2}[.,]\d{3}$/;

/** Watches how the cells use points and commas, to tell whether reading both as decimal marks was right. */
export class DecimalMarks {
  private readonly seen = new Map<string, { example: string; certain: boolean }>();

  note(cell: string, line: number): void {
    const mark = /[.,]/.exec(cell)?.[0];
    if (!mark || this.seen.get(mark)?.certain) return;
    const example = this.seen.get(mark)?.example ?? `${quote(cell)} on line ${line}`;
    this.seen.set(mark, { example, certain: !MAYBE_THOUSANDS.test(cell) });
  }

  check(delimiter: string): void {
    const remedy = 'Save the file with decimal points, commas between columns and no thousands separators.';
    const examples = [...this.seen.values()].map(({ example }) => example);
    if (examples.length > 1) throw badData(`It mixes points and commas in numbers: ${examples.join(', ')}. ${remedy}`);
    const unusual = this.seen.get(delimiter === ';' ? '.' : ',');
    if (unusual && !unusual.certain) {
      throw badData(`${unusual.example} is ambiguous: the mark may part decimals or thousands. ${remedy}`);
    }
  }
}

/** The advice where a comma may part either columns or decimals. */
export const DECIMAL_COMMA_REMEDY = 'If that is one column with decimal commas, save it with decimal points';

/** `1,5` on every line is two columns, unless a lone heading or a fraction such as `05` says otherwise. */
export function checkTwoColumns(text: string, title: readonly string[] | undefined): void {
  if (title?.length === 2) return;
  let sign = title?.length === 1;
  let example: string | undefined;
  for (const { number, text: line } of linesOf(text)) {
    if (!startsLikeNumber(line)) continue;
    if (!/^[-+−]?\d+,\d+(e[-+]?\d+)?$/i.test(line.trim())) return;
    sign ||= /,0\d/.test(line) || /^[-−]0,/.test(line);
    example ??= `${quote(line)} on line ${number}`;
  }
  if (sign) throw badData(`${example} is ambiguous. ${DECIMAL_COMMA_REMEDY}; if two, give each a heading.`);
}
