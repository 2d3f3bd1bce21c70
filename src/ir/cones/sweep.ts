// Prices every architecture of a loop with the two-synthesis model, and keeps the undominated ones.
import { suggest } from '../../devices/index.js';
import { memoryCost } from '../../estimator/index.js';
import { checkCount, designError, MillraceError } from '../../hdl/index.js';
import { buildPipeline } from '../lower/pipeline.js';
import { checkOptions, MOST_LANES, type TargetOptions } from '../options.js';
import { Target } from '../target.js';
import { type AreaModel, registerCounter } from './area-model.js';
import { runCycles, runTraffic } from './cycles.js';
import { frameSizeOf, reachOf, reachOfTaps, tapsAmong } from './footprint.js';
import type { StencilLoop } from './iterate.js';
import { blockRamsOf, layOut } from './layout.js';
import { bitsOf, type Loop, type Pair, type Step } from './loop.js';
import { architectureOf, type LoopOptions } from './options.js';
import { unrollCone } from './unroll.js';

const AXES = ['window', 'depth', 'instances', 'tile', 'iterationsPerPass', 'busBits'] as const;

/** The values to try for each option of the cones. Each of `lanes` adds a chain. */
export type LoopSpace = { readonly [K in (typeof AXES)[number] | 'lanes']?: readonly LoopOptions[K][] };

export interface LoopCost {
  /** Of the datapaths alone, in the unit of the model's measurements. */
  readonly area: number;
  readonly brams: number;
  /** Of one frame. */
  readonly cycles: number;
  readonly bytes: number;
  /** Whether the device has that many block RAMs, and as many LUTs as `area`. */
  readonly fits: boolean;
}

export interface LoopPoint {
  readonly params: LoopOptions;
  readonly cost: LoopCost;
}

export interface LoopSweep {
  readonly points: readonly LoopPoint[];
  /** Of the points that fit, those that no other beats in both area and cycles, the smallest first. */
  readonly front: readonly LoopPoint[];
  /** The combinations that cannot be built, and why. */
  readonly refused: readonly { readonly params: LoopOptions; readonly reason: string }[];
}

/** The items that no other is as good as in both objectives and better than in one. Lower is better. */
export function paretoFront<T>(items: readonly T[], objectives: (item: T) => Pair): T[] {
  const sorted = items
    .map((item) => ({ item, at: objectives(item) }))
    .sort((a, b) => a.at[0] - b.at[0] || a.at[1] - b.at[1]);
  const front: typeof sorted = [];
  for (const each of sorted) {
    const best = front.at(-1)?.at;
    if (!best || each.at[1] < best[1] || (each.at[0] === best[0] && each.at[1] === best[1])) front.push(each);
  }
  return front.map(({ item }) => item);
}

/** What the prices need of a step. The latency is that of one cell with its borders. */
interface StepFacts {
  readonly registers: (window: Pair, depth: number) => number;
  readonly latency: number;
}

function factsOf(step: Step, target: Target): StepFacts {
  const placings = frameSizeOf(step).map((size) => ({
    range: { min: 0n, max: BigInt(size) },
    canBeginAt: (at: number) => at >= 0 && at < size,
  }));
  const { flow } = unrollCone({ steps: [step], window: [1, 1], outputs: step.writes, placings });
  return { registers: registerCounter(step), latency: buildPipeline({ name: 'cell', flow, target }).latency };
}

/** A function that prices one architecture in about a millisecond, with nothing built. */
export function loopPricer(loop: Loop, model: AreaModel, options: TargetOptions): (params: LoopOptions) => LoopCost {
  const target = new Target(checkOptions(options));
  const { device } = target;
  const steps = loop.finish ? [loop.update, loop.finish] : [loop.update];
  const facts = new Map(steps.map((step) => [step, factsOf(step, target)]));
  const latencyOf = (step: Step): number => facts.get(step)?.latency ?? 0;
  const areaOf = (step: Step, window: Pair, depth: number): number =>
    Math.max(0, model(facts.get(step)?.registers(window, depth) ?? 0));

  const cones = (params: LoopOptions): Omit<LoopCost, 'fits'> => {
    const layout = layOut(loop, params, device);
    const { plan, planes } = layout;
    const { bytesRead, bytesWritten } = runTraffic(plan, planes, loop.iterations);
    return {
      area: plan.kinds.reduce(
        (area, { steps }) => area + plan.instances * areaOf(steps[0], plan.window, steps.length),
        0,
      ),
      brams: blockRamsOf(layout, device),
      cycles: runCycles(plan, planes, ({ steps }) => steps.length * latencyOf(steps[0]), loop.iterations),
      bytes: bytesRead + bytesWritten,
    };
  };

  const chain = ({ lanes = 1 }: LoopOptions): Omit<LoopCost, 'fits'> => {
    const [rows, columns] = frameSizeOf(loop.update);
    const line = Math.ceil(columns / checkCount('`lanes`', lanes, 1, MOST_LANES));
    const overStages = (each: (step: Step) => number): number =>
      steps.reduce((total, step) => total + each(step) * (step === loop.update ? loop.iterations : 1), 0);
    const lineBuffers = (step: Step): number => {
      const taps = tapsAmong(step, step.flow.nodes, true);
      const ahead = reachOf([step]).after[0];
      const bits = Array.from(step.reads.values(), (field) => {
        const behind = reachOfTaps(taps.filter((tap) => tap.field === field)).before[0];
        return (behind + ahead) * field.type.width * lanes;
      }).reduce((total, each) => total + each, 0);
      return bits > 0 ? memoryCost({ width: bits, depth: line }, device).brams : 0;
    };
    return {
      area: overStages((step) => areaOf(step, [1, lanes], 1)),
      brams: overStages(lineBuffers),
      cycles:
        Math.ceil((rows * columns) / lanes) + overStages((step) => reachOf([step]).after[0] * line + latencyOf(step)),
      bytes: (rows * columns * bitsOf([...loop.inputs, ...loop.results.values()])) / 8,
    };
  };

  return (params) => {
    const cost = architectureOf(params) === 'chain' ? chain(params) : cones(params);
    return { ...cost, fits: cost.area <= device.luts && cost.brams <= device.brams };
  };
}

function combinationsOf(space: LoopSpace): LoopOptions[] {
  const known: readonly string[] = [...AXES, 'lanes'];
  for (const [key, values] of Object.entries(space)) {
    if (!known.includes(key))
      throw designError('unknown-option', `A sweep cannot vary \`${key}\`. ${suggest(key, known)}`);
    if (!Array.isArray(values)) throw designError('bad-option', `\`${key}\` must be a list of the values to try.`);
  }
  const cones = AXES.reduce<LoopOptions[]>(
    (partial, axis) =>
      partial.flatMap((params) => space[axis]?.map((value) => ({ ...params, [axis]: value })) ?? params),
    [{ architecture: 'cones' }],
  );
  return [...cones, ...(space.lanes ?? []).map((lanes): LoopOptions => ({ architecture: 'chain', lanes }))];
}

/** Every combination in `space`. A point's `params` are options for `compile`. */
export function sweepLoop(
  source: StencilLoop,
  model: AreaModel,
  space: LoopSpace,
  target: TargetOptions = {},
): LoopSweep {
  if (source?.kind !== 'loop') throw designError('bad-loop', '`sweepLoop` takes what `iterate` returns.');
  const price = loopPricer(source.loop, model, target);
  const points: LoopPoint[] = [];
  const refused: LoopSweep['refused'][number][] = [];
  for (const params of combinationsOf(space)) {
    try {
      points.push({ params, cost: price(params) });
    } catch (error) {
      if (!(error instanceof MillraceError)) throw error;
      refused.push({ params, reason: error.message });
    }
  }
  const fitting = points.filter(({ cost }) => cost.fits);
  return { points, front: paretoFront(fitting, ({ cost }) => [cost.area, cost.cycles]), refused };
}
