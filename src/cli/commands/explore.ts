import { type BackEnds, EXPLORE_RULES, type ExploreOptions, exploreWith, type Sweep } from '../../explore/index.js';
import { checkOptions, MillraceError, wholeNumber } from '../../support/index.js';
import { backEnd } from '../container.js';
import { type DesignFlags, parametersOf, portFiles } from '../settings.js';
import { axesOf, limitsOf, namesOf } from '../sweep/arguments.js';
import { progressBar } from '../sweep/progress.js';
import { printable, summaryOf } from '../sweep/summary.js';
import { condensed, warningsOf } from '../sweep/warnings.js';
import { printWarnings, type Report, type Terminal } from '../terminal.js';

export interface ExploreFlags
  extends DesignFlags,
    Pick<ExploreOptions, 'budget' | 'seed' | 'workers' | 'queue' | 'pointSeconds'> {
  readonly sweep: readonly string[];
  readonly out: string;
  readonly minimize?: readonly string[];
  readonly maximize?: readonly string[];
  readonly atLeast?: readonly string[];
  readonly atMost?: readonly string[];
  readonly fit: boolean;
  readonly in?: readonly string[];
  readonly reference?: string;
  readonly confirm?: boolean;
  readonly confirmPoints?: number;
  readonly tools?: 'bundled' | 'native';
  readonly sim?: 'builtin' | 'verilator';
}

const BACK_ENDS: BackEnds = {
  executor: async (assignment, placement) => (await backEnd('executor'))(assignment, placement),
  simulator: () => backEnd('simulate'),
};

/** The codes of invalid points that are no fault of the arguments. */
const FAILURES = ['clock-unreachable', 'crashed', 'timed-out'];

/** The sweep would refuse the same values, but under its options' names. */
function checkFlags(flags: ExploreFlags): void {
  for (const [flag, value, rule] of [
    ['--out', flags.out, EXPLORE_RULES.out],
    ['--budget', flags.budget, EXPLORE_RULES.budget],
    ['--seed', flags.seed, EXPLORE_RULES.seed],
    ['--workers', flags.workers, EXPLORE_RULES.workers],
    ['--point-seconds', flags.pointSeconds, EXPLORE_RULES.pointSeconds],
    ['--confirm-points', flags.confirmPoints, wholeNumber(1)],
  ] as const) {
    checkOptions('`explore`', { [flag]: value }, { [flag]: rule });
  }
}

async function optionsOf(flags: ExploreFlags): Promise<ExploreOptions> {
  checkFlags(flags);
  const { out, budget, seed, workers, queue, pointSeconds, confirmPoints: points, sim: simulator } = flags;
  const confirms = flags.confirm || points !== undefined;
  const stray = (['sim', 'tools'] as const).find((flag) => flags[flag] && !confirms);
  if (stray) throw new MillraceError('bad-argument', `\`--${stray}\` is for \`--confirm\`.`);
  return {
    ...{ out, budget, seed, workers, queue, pointSeconds },
    sweep: axesOf(flags.sweep),
    params: await parametersOf(flags),
    minimize: namesOf(flags.minimize),
    maximize: namesOf(flags.maximize),
    atLeast: limitsOf('--at-least', flags.atLeast, Math.max),
    atMost: limitsOf('--at-most', flags.atMost, Math.min),
    mustFit: flags.fit,
    files: portFiles(flags.in),
    reference: flags.reference === undefined ? undefined : portFiles([flags.reference])[0],
    confirm: confirms && { points, simulator },
    tools: confirms ? await backEnd(flags.tools ?? 'bundled') : undefined,
  };
}

function failureOf({ points, invalid, front }: Sweep): string | undefined {
  if (points.length === 0) {
    const message = `No point can be built. ${printable(invalid[0].reason)}`;
    if (invalid.some(({ code }) => FAILURES.includes(code))) return message;
    throw new MillraceError('no-valid-point', message);
  }
  if (front.length === 0) return 'No point meets the constraints.';
  const failed = front.filter(({ measured }) => measured?.failure).map(({ id }) => id);
  return failed.length > 0 ? `These points failed their confirmation: ${failed.join(', ')}.` : undefined;
}

export async function explore(design: string, flags: ExploreFlags, terminal: Terminal): Promise<Report> {
  const { signal, status } = terminal;
  const say = (text: string): void => {
    status?.('');
    terminal.note(text);
  };
  const options = {
    ...(await optionsOf(flags)),
    signal,
    onProgress: progressBar(terminal),
    onNote: (sentence: string) => say(`note: ${printable(sentence)}`),
  };
  try {
    const sweep = await exploreWith(BACK_ENDS, design, options);
    const { axes, size, goal, evaluated, reused, invalid, front } = sweep;
    const warnings = warningsOf(sweep);
    status?.('');
    printWarnings(terminal, condensed(warnings));
    return {
      json: { axes, size, goal, evaluated, reused, invalid: invalid.length, front, warnings },
      text: summaryOf(sweep, design, flags.out),
      failure: failureOf(sweep),
    };
  } catch (error) {
    if (signal?.aborted) say('Interrupted. Run the same command to go on.');
    throw error;
  } finally {
    status?.('');
  }
}
