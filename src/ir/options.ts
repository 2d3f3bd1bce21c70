import { type Device, suggest } from '../devices/index.js';
import { checkChoice, checkCount, designError } from '../hdl/index.js';

export const SCHEDULES = ['pipe', 'seq', 'comb'] as const;
export type Schedule = (typeof SCHEDULES)[number];

export const MOST_LANES = 1024;

/** What a design is built for. */
export interface TargetOptions {
  /** The iCE40 HX8K by default. */
  readonly device?: string | Device;
  /** Without this, a sensible pipeline is built and timing cannot fail. */
  readonly clockMHz?: number;
}

/** How a kernel is built. Every choice gives the same results. */
export interface CompileOptions extends TargetOptions {
  /** Items in each transfer. */
  readonly lanes?: number;
  /** `pipe`: a pipeline, the default. `seq`: a sequencer with shared units. `comb`: one block of logic. */
  readonly schedule?: Schedule;
  /** For a pipeline, the cycles from one transfer to the next. Above 1, multipliers and dividers are shared. */
  readonly interval?: number;
}

const OPTION_NAMES: readonly (keyof CompileOptions)[] = ['device', 'clockMHz', 'lanes', 'schedule', 'interval'];

/** The options that are given, checked. */
export function checkOptions(options: CompileOptions): CompileOptions {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const unknown = given.find(([name]) => !OPTION_NAMES.some((known) => known === name));
  if (unknown)
    throw designError('unknown-option', `There is no option \`${unknown[0]}\`. ${suggest(unknown[0], OPTION_NAMES)}`);
  const { clockMHz = 1, lanes = 1, schedule = 'pipe', interval = 1 } = options;
  if (!Number.isFinite(clockMHz) || clockMHz <= 0) {
    throw designError('bad-clock', `\`clockMHz\` must be a number above zero, not ${String(clockMHz)}.`);
  }
  checkCount('`lanes`', lanes, 1, MOST_LANES);
  checkCount('`interval`', interval, 1, 4096);
  if (checkChoice('schedule', schedule, SCHEDULES) !== 'pipe' && interval > 1) {
    throw designError('bad-interval', `\`interval\` is for the \`pipe\` schedule; \`${schedule}\` sets its own pace.`);
  }
  return Object.fromEntries(given);
}
