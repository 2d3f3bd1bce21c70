import {
  type Builder,
  checkLabel,
  conditionOf,
  convert,
  type Expression,
  type Fields,
  integer,
  type Operand,
  Signal,
} from '../../hdl/index.js';
import { anyValues, checkNoSurplus, checkOptions, designError, optionsAmong, type Rules } from '../../support/index.js';
import { COMPILE_RULES, type CompileOptions, optionsFor } from '../compile/options.js';
import { originOf } from '../graph/dataflow.js';
import { partsOf } from '../graph/parts.js';
import type { Kernel } from '../language/kernel.js';
import { Target } from '../schedule/target.js';
import { configure } from './configure.js';
import { Phases } from './phases.js';

export interface CallOptions {
  /** While this is 0, the whole pipeline holds. */
  readonly enable?: Operand;
  /** Whether the arguments are an item. */
  readonly valid?: Operand;
}

export interface Call<O extends Fields> {
  readonly outputs: { readonly [K in keyof O]: Signal<O[K]> };
  /** 1 for the one enabled cycle in which the outputs are an item's results. Reset clears it. */
  readonly valid: Signal;
  /** 1 in the cycles in which the arguments are read: at an interval of 1, every enabled one. */
  readonly ready: Signal;
}

/** A kernel's datapath, for use inside a module. */
export interface PipelinedFunction<I extends Fields, O extends Fields> {
  /** Enabled cycles from the arguments to the results. */
  readonly latency: number;
  readonly interval: number;
  /** Places an instance in `m`. The arguments should come from registers: the first stage uses a whole cycle. */
  call(m: Builder, name: string, args: { readonly [K in keyof I]: Expression<I[K]> }, options?: CallOptions): Call<O>;
}

const RULES: Rules<CompileOptions> = {
  ...COMPILE_RULES,
  lanes: ['1 here, since each call is one lane', (lanes) => lanes === 1],
};
const CALL_RULES: Rules<CallOptions> = anyValues('enable', 'valid');

/**
 * Schedules a kernel as a function for modules to call.
 * @param kernel - One that looks at the current item alone: no offsets, coordinates, reductions, states, tables or rates.
 * @param options - The device, the clock, the schedule and the interval.
 */
export function pipelined<I extends Fields, O extends Fields, S extends Fields>(
  kernel: Kernel<I, O, S>,
  ...more: [options?: Omit<CompileOptions, 'lanes'>]
): PipelinedFunction<I & S, O> {
  const options = optionsAmong('`pipelined`', more, 'pipelined(kernel, { clockMHz })');
  checkOptions('`pipelined`', options, RULES);
  const { schedule = 'pipe', interval = 1, ...rest } = optionsFor(kernel, options);
  const { perItem: flow, streamed } = partsOf(kernel);
  const ports = flow.inputs.map(originOf).map((origin) => {
    if (origin?.kind === 'scalar') return origin.name;
    return origin?.kind === 'tap' && origin.offset.every((step) => step === 0) ? origin.input : undefined;
  });
  if (kernel.grids || kernel.reduced.length > 0 || ports.includes(undefined)) {
    throw designError(
      'not-a-function',
      `\`${kernel.name}\` looks beyond one item, so it is not a plain function. Compile it, or put it in a dataflow graph.`,
    );
  }
  const target = new Target(rest);
  const datapath = configure({ name: kernel.name, flow, target, outputNames: streamed }, schedule, interval);
  target.check();
  const types: Fields = { ...kernel.inputs, ...kernel.scalars };
  return {
    latency: datapath.latency,
    interval: datapath.interval,
    call(m, name, args, given = {}, ...surplus: []): Call<O> {
      checkLabel(name, 'call(m, name, inputs, { enable, valid })');
      checkNoSurplus('`call`', surplus, 'call(m, name, inputs, { enable, valid })');
      checkOptions('`call`', given, CALL_RULES);
      const misplaced = Object.keys(CALL_RULES).find(
        (key) => Object.hasOwn(args, key) && !Object.hasOwn(types, key) && !(key in given),
      );
      if (misplaced)
        throw designError(
          'unknown-port',
          `\`${kernel.name}\` has no input \`${misplaced}\`. Write \`call(m, name, inputs, { ${misplaced} })\`.`,
        );
      const { enable: enabled = 1, valid = 1 } = given;
      const [enable, isItem] = [enabled, valid].map((bit) => integer(conditionOf(bit)).bit(0));
      const values = ports.map(
        (port = '') => new Signal(convert(args[port], types[port], {}, `\`${port}\` of \`${name}\``)),
      );
      const [results] = datapath.place(m, name, enable, [values]);
      const outputs = streamed.map((output, index) => {
        const type = kernel.outputs[output];
        return [output, results[index].bits(type.width - 1, 0).as(type)];
      });
      const phases = new Phases(m, enable, datapath.interval);
      const delayed = phases.delayValid(`${name}_valid`, isItem, datapath.latency);
      return { outputs: Object.fromEntries(outputs), valid: delayed, ready: phases.tick(0) };
    },
  };
}
