// What every block takes before its options.
import { type Builder, checkLabel, Signal } from '../hdl/index.js';
import { checkArgument, checkNoSurplus, type Rule } from '../support/index.js';

export const BUILDER: Rule = ["the module's builder", (value) => typeof Object(value).register === 'function'];

export const SIGNAL: Rule = ['a signal', (value) => value instanceof Signal];
export const OPERAND: Rule = ['a signal, 0 or 1', (value) => value instanceof Signal || Number(value) >= 0];

/** A stream or a sink. */
export const STREAM: Rule = ['a stream', (value) => Object(value).data instanceof Signal];

/** Checks the builder and the name that open a block's call, and that nothing follows its last argument. */
export function checkPlacement(m: Builder, name: string, surplus: readonly unknown[], usage: string): void {
  checkArgument('The first argument', m, BUILDER, usage);
  checkLabel(name, usage);
  checkNoSurplus(`\`${usage.slice(0, usage.indexOf('('))}\``, surplus, usage);
}

/** The same for a block whose third argument is a stream. */
export function checkStreamBlock(m: Builder, name: string, source: unknown, surplus: unknown[], usage: string): void {
  checkPlacement(m, name, surplus, usage);
  checkArgument('The source', source, STREAM, usage);
}
