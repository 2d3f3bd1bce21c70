// Reorders the arguments before they are parsed, and words errors in terms of the flags that the user typed.
import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import type { MillraceError } from '../support/index.js';

const DESIGN_FILE = /\.([cm]?[jt]s|tir)$/i;

/** The library's names for options whose flags are not simply the same words. */
const OPTION_NAMES: Readonly<Record<string, string>> = {
  clock: 'clockMHz',
  period: 'clocks',
  sim: 'simulator',
  project: 'projects',
};

/** The positions of the second and later values of flags that take several. Nothing if some word belongs to no flag. */
function swallowed(command: Command, args: readonly string[]): number[] {
  const places: number[] = [];
  for (let at = 1; at < args.length; at++) {
    if (!args[at].startsWith('-')) return [];
    const option = command.options.find(({ long, short }) => args[at] === long || args[at] === short);
    if (option?.required) at++;
    while (option?.variadic && at + 1 < args.length && !args[at + 1].startsWith('-')) {
      at++;
      if (!option.argChoices?.includes(args[at])) places.push(at);
    }
  }
  return places;
}

/** Moves the design to the front if a flag would take it for one more value, as in `run --in a.png sobel`. */
export function withDesignFirst(program: Command, args: readonly string[]): readonly string[] {
  const command = program.commands.find((each) => each.name() === args[0]);
  if (command?.registeredArguments[0]?.name() !== 'design') return args;
  const places = swallowed(command, args);
  const names = places.filter((at) => /^[\w-]+$/.test(args[at]));
  const place =
    places.find((at) => DESIGN_FILE.test(args[at])) ?? names.findLast((at) => !existsSync(args[at])) ?? names.at(-1);
  return place === undefined ? args : [args[0], args[place], ...args.toSpliced(place, 1).slice(1)];
}

/** The error's message, in which an option of the library is called by the flag that set it. */
export function withFlagNames({ message, location }: MillraceError, command: Command | undefined): string {
  if (!command || location) return message;
  const given = command.options.filter((option) => command.getOptionValueSource(option.attributeName()) === 'cli');
  return message.replace(/^`(\w+)`(?= must )|(?<=^Bad option |waveform for )`(\w+)[^`]*`/, (whole, subject, object) => {
    const option = given.find(
      (each) => (OPTION_NAMES[each.attributeName()] ?? each.attributeName()) === (subject ?? object),
    );
    return option ? `\`${option.long}\`` : whole;
  });
}
