// Prices a loop's architectures with the two-synthesis model, without building them.
import { memoryCost } from '../../estimator/index.js';
import { checkCount } from '../../hdl/index.js';
import { buildPipeline, checkCompileOptions, MOST_LANES, Target, type TargetOptions } from '../../ir/index.js';
import { type AreaModel, registerCounter } from './area-model.js';
import { runCycles, runTraffic } from './cycles.js';
import { frameSizeOf, reachOf, reachOfTaps, tapsAmong } from './footprint.js';
import { blockRamsOf, layOut } from './layout.js';
import { bitsOf, type Loop, type LoopStep, type Pair } from './loop.js';
import { architectureOf, type LoopOptions } from './options.js';
import { unrollCone } from './unroll.js';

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

/** What the prices need of a step. The latency is that of one cell with its borders. */
interface StepFacts {
  readonly registers: (window: Pair, depth: number) => number;
  readonly latency: number;
}

function factsOf(step: LoopStep, target: Target): StepFacts {
  const placings = frameSizeOf(step).map((size) => ({
    range: { min: 0n, max: BigInt(size) },
    canBeginAt: (at: number) => at >= 0 && at < size,
  }));
  const { flow } = unrollCone({ steps: [step], window: [1, 1], outputs: step.writes, placings });
  return { registers: registerCounter(step), latency: buildPipeline({ name: 'cell', flow, target }).latency };
}

/** A function that prices one architecture in about a millisecond, with nothing built. */
export function loopPricer(loop: Loop, model: AreaModel, options: TargetOptions): (params: LoopOptions) => LoopCost {
  const target = new Target(checkCompileOptions(options));
  const { device } = target;
  const steps = loop.finish ? [loop.update, loop.finish] : [loop.update];
  const facts = new Map(steps.map((step) => [step, factsOf(step, target)]));
  const latencyOf = (step: LoopStep): number => facts.get(step)?.latency ?? 0;
  const areaOf = (step: LoopStep, window: Pair, depth: number): number =>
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
    const overStages = (each: (step: LoopStep) => number): number =>
      steps.reduce((total, step) => total + each(step) * (step === loop.update ? loop.iterations : 1), 0);
    const lineBuffers = (step: LoopStep): number => {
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
