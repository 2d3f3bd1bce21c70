import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Report, Terminal } from '../terminal.js';

/** Adds one command to the program. Its action loads the code that runs it, and hands the work to `finish`. */
export type Declaration = (
  program: Command,
  terminal: Terminal,
  finish: (work: Promise<Report>) => Promise<void>,
) => void;

export const gather = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

export function number(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It must be a number.');
}

/** Parses a probability, which must be below 1. */
export function chance(text: string): number {
  const value = number(text);
  if (value >= 0 && value < 1) return value;
  throw new InvalidArgumentError('It must be a chance from 0 to below 1.');
}

export const toolsOption = (): Option =>
  new Option(
    '--tools <which>',
    'the Yosys and nextpnr that come with Millrace (the default), or those on PATH',
  ).choices(['bundled', 'native']);

export function withDesign(command: Command, argument = '<design>'): Command {
  return command
    .argument(argument, 'a catalogue name, a .tir file, or a .ts or .js module')
    .option('-p, --param <key=value>', 'set a parameter to a JSON value, or else a string (repeatable)', gather)
    .option('--params <file>', "read parameters from a JSON file, or from a sweep's points.json#ID")
    .option('--device <name>', 'a device, or a JSON file that describes one (default: ice40-hx8k)')
    .option('--clock <MHz>', 'the clock to pipeline for', number);
}
