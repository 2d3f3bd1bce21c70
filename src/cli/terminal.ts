import type { Warning } from '../hdl/index.js';

/** Where a command prints, and how it is interrupted. */
export interface Terminal {
  /** Results, to standard output. */
  print(text: string): void;
  /** Progress, warnings and errors, to standard error. */
  note(text: string): void;
  /** Redraws one line of progress; '' clears it. Absent unless standard error is a terminal. */
  status?(line: string): void;
  readonly signal?: AbortSignal;
}

/** What a command has to say, for programs and for people. */
export interface Report {
  readonly json: unknown;
  readonly text: string;
  /** Why the work failed, although there are results to show. */
  readonly failure?: string;
}

/** Prints warnings to standard error, and gives them back for the command's JSON. */
export function printWarnings(terminal: Terminal, warnings: readonly Warning[]): readonly Warning[] {
  for (const { code, message } of warnings) terminal.note(`warning: ${message} [${code}]`);
  return warnings;
}

/** Aligned columns. Those listed in `numeric` are aligned to the right. */
export function table(rows: readonly (readonly string[])[], numeric: readonly number[] = []): string {
  const widths =
    rows[0]?.map((_, column) => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0)) ?? [];
  const pad = (cell: string, column: number): string =>
    numeric.includes(column) ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

/** With commas between thousands. `toLocaleString` would take longer to load than an estimate takes. */
export function figure(value: number | undefined, decimals = 0): string {
  if (value === undefined) return '-';
  const [whole, fraction] = String(Number(value.toFixed(decimals))).split('.');
  return whole.replace(/\B(?=(\d{3})+$)/g, ',') + (fraction ? `.${fraction}` : '');
}
