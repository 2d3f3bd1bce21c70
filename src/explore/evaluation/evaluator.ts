// From a point's parameters to its figures. Every executor ends here.
import type { OpenFiles, PortFile } from '../../cores/index.js';
import { estimate } from '../../estimator/index.js';
import { readData } from '../../formats/index.js';
import type { Design, PortData, Workload } from '../../hdl/index.js';
import { type Built, type Subject, settingsFrom } from '../../loader/index.js';
import { MillraceError, withoutSites } from '../../support/index.js';
import { toJson } from '../results/json.js';
import { isFigure } from '../space/figures.js';
import type { Params } from '../space/point.js';
import type { Outcome, Success } from './outcome.js';
import type { Reference } from './psnr.js';

type Quality = Readonly<Record<string, number>>;

/** The user's data, and how to judge what the golden model makes of it. */
export interface Trial {
  readonly files: readonly PortFile[];
  readonly reference?: PortFile;
  readonly workload?: Workload | ((design: Design) => Workload);
  readonly quality?: (outputs: Readonly<Record<string, PortData>>, design: Design) => Quality;
}

interface Prepared extends Built {
  readonly found: Params;
  /** Absent if the user gave no data. */
  readonly workload?: Workload;
  readonly notes: readonly string[];
}

function checkedQuality(quality: Quality): Quality {
  for (const [name, value] of Object.entries(quality)) {
    if (isFigure(name)) throw new MillraceError('bad-quality', `\`${name}\` is an estimated figure. Rename yours.`);
    if (typeof value !== 'number' || Number.isNaN(value)) {
      throw new MillraceError('bad-quality', `The quality figure \`${name}\` must be a number, not ${String(value)}.`);
    }
  }
  return quality;
}

export class Evaluator {
  /** Quality figures, cached by a core's own parameters, since its model never sees the device or the clock. */
  private readonly qualities = new Map<string, Quality>();

  private constructor(
    private readonly subject: Subject,
    private readonly trial: Trial,
    private readonly files: OpenFiles | undefined,
    private readonly reference: Reference | undefined,
  ) {}

  static async open(subject: Subject, trial: Trial): Promise<Evaluator> {
    const files = trial.files.length > 0 ? await subject.files(trial.files, []) : undefined;
    const reference = trial.reference && { ...trial.reference, raster: await readData(trial.reference.path) };
    return new Evaluator(subject, trial, files, reference);
  }

  get judgesQuality(): boolean {
    return Boolean(this.trial.quality ?? this.reference ?? this.files?.quality);
  }

  /** Builds a point. `found` has the parameters that the input files implied. */
  build(params: Params): Pick<Prepared, keyof Built | 'found'> {
    const settings = settingsFrom(params);
    const found = this.files?.parameters(settings.parameters) ?? {};
    const build = (): Built => this.subject.build(settings, found);
    try {
      return { ...withoutSites(build), found };
    } catch {
      // Build it again with source locations on, so that the error names the user's line.
      return { ...build(), found };
    }
  }

  /** Builds a point, and the data for it. */
  async prepare(params: Params): Promise<Prepared> {
    const built = this.build(params);
    const { workload: own } = this.trial;
    const notes: string[] = [];
    const read = await this.files?.workload(built.design, (sentence) => notes.push(sentence));
    const given = typeof own === 'function' ? own(built.design) : own;
    return { ...built, notes, workload: (read ?? given) && { ...read, ...given, ...built.scalars } };
  }

  /** Never throws: whatever goes wrong is that point's reason. */
  async evaluate(params: Params): Promise<Outcome> {
    try {
      return await this.figuresOf(params);
    } catch (error) {
      const code = error instanceof MillraceError ? error.code : 'exception';
      return { code, reason: error instanceof Error ? error.message : String(error) };
    }
  }

  private async figuresOf(params: Params): Promise<Success> {
    const { design, workload, scalars, found, notes } = await this.prepare(params);
    const { criticalPath: _, ...cost } = estimate(design, workload);
    return {
      device: design.device,
      cost,
      ...(this.judgesQuality && { quality: await this.qualityOf(params, design, workload ?? scalars) }),
      ...(Object.keys(found).length > 0 && { found }),
      ...(notes.length > 0 && { notes }),
    };
  }

  private async qualityOf(params: Params, design: Design, workload: Workload): Promise<Quality> {
    const { subject, files, reference, trial, qualities } = this;
    const key = subject.schema && !trial.quality && !trial.workload && toJson(settingsFrom(params).parameters);
    const known = key && qualities.get(key);
    if (known) return known;
    const [{ simulate }, { psnr }] = await Promise.all([import('../../../sim/index.js'), import('./psnr.js')]);
    const { outputs } = await simulate(design, workload, { simulator: 'model', typed: true });
    const quality = checkedQuality({
      ...files?.quality?.(design, outputs),
      ...(reference && { psnr: psnr(design, outputs, reference) }),
      ...trial.quality?.(outputs, design),
    });
    if (key) qualities.set(key, quality);
    return quality;
  }
}
