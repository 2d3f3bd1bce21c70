import { relative, resolve } from 'node:path';

/** As Babel gives it, with columns counted from 0. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** `file:line:column`, with a short path for a file under the working folder. */
export function placeIn(file: string, position: Position | undefined): string {
  const nearby = relative(process.cwd(), file);
  const shown = nearby.startsWith('..') ? resolve(file) : nearby;
  return position ? `${shown}:${position.line}:${position.column + 1}` : shown;
}
