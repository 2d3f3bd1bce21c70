import { MillraceError } from '../devices/index.js';

export interface VerilogSource {
  readonly top: string;
  readonly verilog: string;
}

/** The name of the file that holds a design. `top` goes into paths and scripts, so it must be a plain identifier. */
export function sourceFileName({ top }: VerilogSource): string {
  if (/^[A-Za-z_][A-Za-z0-9_]{0,199}$/.test(top)) return `${top}.v`;
  throw new MillraceError(
    'bad-top-name',
    `${JSON.stringify(top)} cannot name a top module: use up to 200 letters, digits and underscores, no digit first.`,
  );
}
