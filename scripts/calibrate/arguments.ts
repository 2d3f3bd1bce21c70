import { type Command, InvalidArgumentError, Option } from 'commander';
import { FAMILY_NAMES, type FamilyName } from '../../src/devices/index.js';

/** Which measurements a campaign may make. */
export interface Scope {
  readonly family: readonly FamilyName[];
  readonly only: RegExp;
  readonly measure: boolean;
}

function pattern(text: string): RegExp {
  try {
    return new RegExp(text);
  } catch {
    throw new InvalidArgumentError('It is not a regular expression.');
  }
}

export function withScope(command: Command): Command {
  return command
    .addOption(
      new Option('--family <names...>', 'measure on these families only').choices(FAMILY_NAMES).default(FAMILY_NAMES),
    )
    .option('--only <pattern>', 'measure only the designs whose names match', pattern, /./)
    .option('--no-measure', 'run no tool, and use the stored measurements that are still current');
}
