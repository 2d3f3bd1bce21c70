// A sweep from start to end.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { type Device, resolveDevice } from '../devices/index.js';
import { readDevice } from '../loader/index.js';
import { MillraceError, seeded, suggest } from '../support/index.js';
import { type BackEnds, OWN_BACK_ENDS } from './evaluation/back-ends.js';
import { confirm } from './evaluation/confirm.js';
import { Evaluator } from './evaluation/evaluator.js';
import { type Explorable, type Origin, originOf } from './evaluation/origin.js';
import { Dispatcher } from './execution/dispatch.js';
import { type Executor, inlineExecutor } from './execution/executor.js';
import {
  checkExploreOptions,
  defaultWorkers,
  type ExploreOptions,
  goalOf,
  namesObjectives,
  trialOf,
} from './options.js';
import { Store } from './results/store.js';
import { writeResults } from './results/write.js';
import { Pace } from './search/pace.js';
import { spread } from './search/pareto.js';
import { search, shuffled } from './search/search.js';
import { checkFigureNames, StaleStore, Survey, type SurveyParts } from './search/survey.js';
import { frontOf } from './space/goal.js';
import type { Sweep, SweepPoint } from './space/point.js';
import { Space } from './space/space.js';

const SPOT_CHECKS = 24;
/** Routing takes most of a gigabyte. */
const MOST_CONFIRMED_AT_ONCE = 4;

interface Context {
  readonly options: ExploreOptions;
  readonly space: Space;
  readonly origin: Origin;
  readonly evaluator: Evaluator;
  readonly backEnds: BackEnds;
  readonly signal: AbortSignal;
  note(sentence: string): void;
}

/** Device files are read here, so that their content is part of each point. */
async function spaceOf({ sweep, params = {}, budget }: ExploreOptions): Promise<Space> {
  const devices = Array.isArray(sweep.device) && { device: await Promise.all(sweep.device.map(readDevice)) };
  const fixed = params.device !== undefined && { device: await readDevice(params.device) };
  if (fixed) resolveDevice(fixed.device as Device);
  const space = new Space({ ...sweep, ...devices }, { ...params, ...fixed });
  if (budget === undefined) space.checkListable();
  return space;
}

/** A misspelt name would otherwise show only as a space full of invalid points. */
function checkNames({ options, space, origin, evaluator }: Context): void {
  const given = [...new Set([...space.names, ...Object.keys(options.params ?? {})])];
  const known = origin.subject.schema && [...Object.keys(origin.subject.schema.shape), 'device', 'clockMHz'];
  const unknown = given.find((name) => known && !known.includes(name));
  if (known && unknown !== undefined) {
    throw new MillraceError('unknown-parameter', `There is no parameter \`${unknown}\`. ${suggest(unknown, known)}`);
  }
  if (!evaluator.judgesQuality && !options.files?.length) checkFigureNames(goalOf(options), given);
}

async function executorFor({ options, origin: { assignment }, evaluator, backEnds, note }: Context): Promise<Executor> {
  const { queue, workers = defaultWorkers() } = options;
  if (assignment && (queue !== undefined || workers > 0))
    return backEnds.executor(assignment, { queue, workers, note });
  if (queue === undefined) return inlineExecutor(evaluator);
  throw new MillraceError(
    'bad-option',
    'A queue carries no code. Name the design by its path or its catalogue name, and give the data as `files`.',
  );
}

async function surveyWith(executor: Executor, store: Store | undefined, context: Context): Promise<Survey> {
  const { options, space, origin, signal, note } = context;
  const { budget = space.size, seed = 1, onProgress } = options;
  const goal = goalOf(options);
  const parts: SurveyParts = {
    space,
    goal,
    choosesSpeed: !namesObjectives(options),
    dispatcher: new Dispatcher(executor, space, signal),
    pace: new Pace('estimating', Math.min(budget, space.size), onProgress),
    store,
    spotChecks: origin.isOpaque ? SPOT_CHECKS : 0,
    note,
  };
  const survey = new Survey(parts);
  // In a shuffled order, the pace so far holds for the rest.
  if (budget >= space.size) await survey.visit(shuffled(space.ids(), seeded(seed)));
  else {
    await search(space, { budget, seed }, async (ids) => {
      await survey.visit(ids);
      return ids.map((id) => survey.verdictOf(id));
    });
  }
  return survey;
}

async function estimateAll(context: Context): Promise<Sweep> {
  const { options, space, origin, note } = context;
  const executor = await executorFor(context);
  try {
    const { out } = options;
    if (out !== undefined && !origin.fingerprint) note('A later run cannot resume this one: it has no `revision`.');
    const store = out === undefined ? out : await Store.open(join(out, 'store'), origin.fingerprint ?? randomUUID());
    const { goal, reused, points, invalid } = await surveyWith(executor, store, context).catch(async (error) => {
      if (!(error instanceof StaleStore)) throw error;
      note('A stored point no longer comes out the same, so the design has changed. Starting anew.');
      await store?.setAside();
      return surveyWith(executor, store, context);
    });
    const evaluated = points.length + invalid.length;
    return {
      axes: space.names,
      size: space.size,
      goal,
      evaluated,
      reused,
      points,
      invalid,
      front: frontOf(points, goal),
    };
  } finally {
    await executor.close();
  }
}

function annotated(sweep: Sweep, additions: ReadonlyMap<number, Partial<SweepPoint>>): Sweep {
  const annotate = (point: SweepPoint): SweepPoint =>
    additions.has(point.id) ? { ...point, ...additions.get(point.id) } : point;
  const points = sweep.points.map(annotate);
  return { ...sweep, points, front: frontOf(points, sweep.goal) };
}

/** Finding a design's warnings costs as much as estimating it, so only the front's points are built again for theirs. */
async function withWarnings(sweep: Sweep, { space, evaluator, signal }: Context): Promise<Sweep> {
  const additions = new Map<number, Partial<SweepPoint>>();
  for (const { id } of sweep.front) {
    // Yields to the event loop, so that an abort is noticed.
    await setImmediate();
    signal.throwIfAborted();
    additions.set(id, { warnings: evaluator.build(space.paramsOf(id)).design.warnings });
  }
  return annotated(sweep, additions);
}

async function confirmFront(sweep: Sweep, { options, evaluator, backEnds, signal }: Context): Promise<Sweep> {
  const { confirm: asked, workers = defaultWorkers(), onProgress } = options;
  const wanted = typeof asked === 'object' ? asked : {};
  const chosen = spread(sweep.front, wanted.points);
  const measured = await confirm(chosen, {
    ...wanted,
    evaluator,
    tools: options.tools,
    simulate: await backEnds.simulator(),
    concurrency: Math.max(1, Math.min(workers, MOST_CONFIRMED_AT_ONCE)),
    signal,
    pace: new Pace('confirming', chosen.length, onProgress),
  });
  return annotated(sweep, new Map(Array.from(measured, ([id, confirmation]) => [id, { measured: confirmation }])));
}

export async function runSweep(design: Explorable, options: ExploreOptions, own: Partial<BackEnds>): Promise<Sweep> {
  checkExploreOptions(options);
  const { out, signal = new AbortController().signal, onNote } = options;
  signal.throwIfAborted();
  const space = await spaceOf(options);
  const trial = trialOf(options);
  const origin = await originOf(design, trial, options);
  const evaluator = await Evaluator.open(origin.subject, trial);
  const said = new Set<string>();
  const note = (sentence: string): void => {
    if (!said.has(sentence)) onNote?.(sentence);
    said.add(sentence);
  };
  const context = { options, space, origin, evaluator, backEnds: { ...OWN_BACK_ENDS, ...own }, signal, note };
  checkNames(context);
  const written = async (sweep: Sweep): Promise<Sweep> => {
    if (out !== undefined) await writeResults(out, sweep, origin.argument);
    return sweep;
  };
  // Confirming takes long, and the estimates are worth having meanwhile.
  const estimated = await written(await withWarnings(await estimateAll(context), context));
  return options.confirm && estimated.front.length > 0 ? written(await confirmFront(estimated, context)) : estimated;
}
