// A lane warps a band of a tile's rows. It snakes through them, so each sum changes by one addition a pixel.
import {
  addressType,
  connect,
  counter,
  drive,
  fieldsOf,
  fifo,
  inputStream,
  offer,
  outputStream,
  pipelineRegisters,
  rasterCounter,
  record,
  type Stream,
  WRAP,
} from '../../../blocks/index.js';
import {
  all,
  type Builder,
  bool,
  constant,
  input,
  module,
  mux,
  pack,
  type Signal,
  select,
  sint,
  type Type,
} from '../../../hdl/index.js';
import { type Kernel, kernel } from '../../../ir/index.js';
import type { DibrPlan } from '../plan.js';
import { type Build, depthOf, landingType, sourceType } from './parts.js';
import { coefficientsType, project, sumsType } from './projection.js';
import { reordered } from './reorder.js';

/** From a pixel and its running sums to where it lands. */
export function laneKernel(plan: DibrPlan): Kernel {
  const inputs = { sums: sumsType(plan.warp), pixel: sourceType(plan) };
  const scalars = { coefficients: coefficientsType(plan.warp), skips_zero: bool };
  const outline = { name: 'dibr_projection', inputs, scalars, outputs: { landing: landingType(plan) } };
  return kernel(outline, ({ sums, pixel, coefficients, skips_zero }) => {
    const isZero = depthOf(pixel).eq(0);
    const { u, v, level, lands } = project(plan.warp, sums, depthOf(pixel), coefficients);
    // In the target, depth 0 marks a hole.
    return { landing: { u, v, item: level ?? pixel.or(isZero), lands: lands.and(isZero.and(skips_zero).not()) } };
  });
}

/**
 * The sums at each band's first pixel, `{ u, v }`. These are the only products with coordinates, and there is a band's
 * time for them, so they are made by doubling and adding, a bit of u and a bit of v in turn.
 */
export function firstSums(m: Builder, plan: DibrPlan, places: Stream, coefficients: Signal): Stream {
  const { u, v } = fieldsOf(places.data);
  const bits = Math.max(u.type.width, v.type.width);
  const valid = m.register('origin_valid', bool, { reset: 0 });
  const adding = m.register('origin_adding', bool, { reset: 0 });
  const ending = m.register('origin_ending', bool, { reset: 0 });
  const working = all([places.valid, valid.not(), ending.not()]);
  const step = counter(m, 'origin_step', { length: 2 * bits + 1, enable: working });
  const digits = Array.from({ length: 2 * bits }, (_, index) => (index % 2 === 0 ? u : v).bit(bits - 1 - (index >> 1)));
  const [takesRow, takesOffset] = [step.value.bit(0), step.last];
  const counts = select(step.value, [...digits, constant(1)]);
  const doubles = m.delay('origin_doubles', takesRow.or(takesOffset).not());
  const sums = coefficients.elements().map((row, index) => {
    const term = mux(takesOffset, row.field('offset'), mux(takesRow, row.field('row'), row.field('column')));
    const sum = m.register(`origin_sum${index}`, sint(plan.warp.sumBits), { enable: valid.not() });
    const addend = m.delay(`origin_term${index}`, mux(counts, term, 0));
    sum.set(mux(adding, mux(doubles, sum.shl(1), sum).add(addend), 0), WRAP);
    return sum;
  });
  const origins = offer(m, 'origin', pack<Type>(sumsType(plan.warp), sums), valid);
  adding.set(working);
  ending.set(working.and(step.last));
  valid.set(ending.or(valid.and(origins.ready.not())));
  places.ready.set(ending);
  return origins;
}

/** The band's pixels along the snake, and whether each is the `first`, `turns` into a new row, or goes `backwards`. */
function snake(m: Builder, { tile, lanes }: DibrPlan, pixels: Stream): Stream {
  const ready = m.wire('snake_ready', bool);
  const { x, y } = rasterCounter(m, 'snake', { width: tile, height: tile / lanes, enable: ready });
  const backwards = y.value.bit(0);
  const address = mux(backwards, x.value.not(), x.value).to(addressType(tile), WRAP);
  const data = record({ address, backwards, turns: x.at(0), first: x.at(0).and(y.value.eq(0)) });
  const order = { data, valid: constant(1), ready };
  return reordered(m, 'tile_memory', pixels, order, { length: tile, blocks: tile / lanes });
}

/** Places a lane for each of `inputs`, and gives their results. */
export function buildLanes(
  m: Builder,
  build: Build,
  inputs: readonly Record<'pixels' | 'origins', Stream>[],
  settings: { coefficients: Signal; skipsZero: Signal },
): Stream[] {
  const { warp, tile, lanes } = build;
  const ports = {
    pixels: inputStream<Type>(sourceType(build)),
    origins: inputStream<Type>(sumsType(warp)),
    coefficients: input<Type>(coefficientsType(warp)),
    skips_zero: input(bool),
    landings: outputStream(landingType(build)),
  };
  const projection = build.scheduled(laneKernel(build));
  const description = `Warps ${tile / lanes} rows of each tile. The projection takes ${projection.latency} cycles.`;
  const lane = module(
    { name: 'dibr_lane', ports, description },
    (m, { pixels, origins, coefficients, skips_zero, landings }) => {
      const enable = m.wire('enable', bool);
      const walked = snake(m, build, pixels);
      const next = fieldsOf(walked.data);
      const { later, flag } = pipelineRegisters(m, walked.ready);
      const waiting = flag('step_valid', walked.valid);
      const pixel = later('step_pixel', next.item);
      const first = later('step_first', next.first);
      const steps = all([waiting, enable, first.not().or(origins.valid)]).named('steps');
      walked.ready.set(steps.or(waiting.not()));
      origins.ready.set(steps.and(first));

      const sums = coefficients.elements().map((row, index) => {
        const across = mux(next.backwards, row.field('column').neg(), row.field('column'));
        const step = later(`step${index}`, mux(next.turns, row.field('row'), across));
        const sum = m.register(`sum${index}`, sint(warp.sumBits), { enable: steps });
        sum.set(mux(first, origins.data.get(index), sum.add(step)), WRAP);
        return sum;
      });
      const args = { sums, pixel: m.delay('pixel', pixel, { enable }), coefficients, skips_zero };
      const { outputs, valid } = projection.call(m, 'projection', args, {
        enable,
        valid: m.delay('valid', steps, { enable, reset: 0 }),
      });
      const depth = lanes === 1 ? 2 : (tile * tile) / lanes;
      connect(fifo(m, 'results', { data: outputs.landing, valid, ready: enable }, { depth }), landings);
    },
  );
  const shared = { coefficients: settings.coefficients, skips_zero: settings.skipsZero };
  return inputs.map((own, index) => drive(m.instance(`lane${index}`, lane), { ...own, ...shared }).landings);
}
