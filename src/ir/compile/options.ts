import { BUFFERS, type LineBuffer, type Passes } from '../../blocks/index.js';
import type { Device } from '../../devices/index.js';
import { checkChoice, checkCount } from '../../hdl/index.js';
import { anyValues, BOOLEAN, checkOptions, designError, type Rules } from '../../support/index.js';

export const SCHEDULES = ['pipe', 'seq', 'comb'] as const;
export type Schedule = (typeof SCHEDULES)[number];

/** The most items in a transfer. */
export const MOST_LANES = 1024;
/** The most cycles from one transfer to the next that a pipeline is built for. */
export const MOST_INTERVAL = 4096;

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

/** How a kernel's offsets keep their lines: see `docs/reference/line-buffers.md`. */
export interface Buffering {
  /** `swim`: partitioned banks. `delay`: delay lines. `auto`, the default: whichever is estimated to be cheaper. */
  readonly buffer?: LineBuffer;
  /** For `swim`: how many times the buffers are written through before the alignment repeats. */
  readonly passes?: Passes;
}

/** How frames enter and leave a design: see `docs/reference/video.md`. */
export interface Framing {
  /** Adds `tuser` and `tlast`, the repair of damaged input, and the output `frame_error`. */
  readonly video?: boolean;
  /** Adds the inputs `frame_width` and `frame_height`, and makes the kernel's shape the largest. */
  readonly resizable?: boolean;
  /** A frame starts right after the one before, even in the middle of a transfer. */
  readonly continuous?: boolean;
  /** `false` takes `tready` off the outputs. */
  readonly backPressure?: boolean;
  /** Adds the output `overflow`, which rises when an input is offered and not taken. */
  readonly overflow?: boolean;
}

/** The options for a kernel that is a whole design. */
export interface KernelOptions extends CompileOptions, Buffering, Framing {}

/** Their values are checked by `checkCompileOptions` and by `Target`. */
export const TARGET_RULES: Rules<TargetOptions> = anyValues('device', 'clockMHz');
/** Likewise. */
export const COMPILE_RULES: Rules<CompileOptions> = { ...TARGET_RULES, ...anyValues('lanes', 'schedule', 'interval') };
/** Each is a switch. */
export const FRAMING_RULES: Rules<Framing> = {
  video: BOOLEAN,
  resizable: BOOLEAN,
  continuous: BOOLEAN,
  backPressure: BOOLEAN,
  overflow: BOOLEAN,
};
const BUFFERING_RULES: Rules<Buffering> = anyValues('buffer', 'passes');

export const STREAM_OPTION_NAMES: readonly string[] = Object.keys({ ...BUFFERING_RULES, ...FRAMING_RULES });

/** Those of the options that are given and have one of these rules. */
function among<T>(options: object, rules: Rules<T>): T {
  return Object.fromEntries(
    Object.entries(options).filter(([name, value]) => value !== undefined && Object.hasOwn(rules, name)),
  ) as T;
}

/** The options that are given, checked. */
export function checkCompileOptions(options: CompileOptions): CompileOptions {
  checkOptions('This design', options, COMPILE_RULES);
  const { clockMHz = 1, lanes = 1, schedule = 'pipe', interval = 1 } = options;
  if (!Number.isFinite(clockMHz) || clockMHz <= 0) {
    throw designError('bad-clock', `\`clockMHz\` must be a number above zero, not ${String(clockMHz)}.`);
  }
  checkCount('`lanes`', lanes, 1, MOST_LANES);
  checkCount('`interval`', interval, 1, MOST_INTERVAL);
  if (checkChoice('schedule', schedule, SCHEDULES) !== 'pipe' && interval > 1) {
    throw designError('bad-interval', `\`interval\` is for the \`pipe\` schedule; \`${schedule}\` sets its own pace.`);
  }
  return among(options, COMPILE_RULES);
}

/** A kernel's options in their three kinds. The first is left for `checkCompileOptions`. */
export function splitOptions(options: KernelOptions): [CompileOptions, Buffering, Framing] {
  checkOptions('This design', options, { ...COMPILE_RULES, ...BUFFERING_RULES, ...FRAMING_RULES });
  const { buffer = 'auto', passes = 'auto' } = options;
  checkChoice('buffer', buffer, BUFFERS);
  if (passes !== 'auto') checkCount('`passes`', passes, 1);
  if (passes !== 'auto' && buffer !== 'swim') {
    throw designError('bad-passes', "`passes` is for SWIM's banks: set `buffer` = swim, or leave it out.");
  }
  return [among(options, COMPILE_RULES), among(options, BUFFERING_RULES), among(options, FRAMING_RULES)];
}

/** A kernel's own defaults, under the options that are given. */
export function optionsFor(
  { defaults }: { readonly defaults?: CompileOptions },
  options: CompileOptions,
): CompileOptions {
  const given = checkCompileOptions(options);
  return checkCompileOptions({
    ...defaults,
    ...(given.schedule && given.schedule !== 'pipe' && { interval: 1 }),
    ...given,
  });
}
