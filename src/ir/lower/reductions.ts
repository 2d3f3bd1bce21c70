import { counter, type Raster, transfersIn } from '../../blocks/index.js';
import {
  addWithCarry,
  BIT,
  type Builder,
  bool,
  concat,
  constant,
  integer,
  itemsIn,
  mux,
  type Node,
  numberType,
  reduceTree,
  type Signal,
  sum,
  uint,
} from '../../hdl/index.js';
import { argumentNode, collect, type Dataflow, originOf, trim } from '../graph/dataflow.js';
import type { Accumulation, KernelParts } from '../graph/parts.js';
import { evenPieces, longestChain } from '../passes/split.js';
import type { Target } from '../schedule/target.js';
import { integerLike } from './datapath.js';
import { Phases } from './phases.js';
import { buildPipeline } from './pipeline.js';

export interface ReductionRequest {
  readonly name: string;
  readonly parts: KernelParts;
  readonly outputNames: readonly string[];
  readonly raster: Raster;
  readonly target: Target;
}

/** The datapath's results, as they come. */
export interface ReductionFeed {
  readonly enable: Signal;
  readonly valid: Signal;
  /** The outputs of the kernel's `perItem` part, for each lane. */
  readonly lanes: readonly (readonly Signal[])[];
  scalar(source: Node): Signal;
}

interface Stepping {
  readonly m: Builder;
  readonly target: Target;
  readonly enable: Signal;
  /** 1 for a frame's first transfer. */
  readonly first: Signal;
}

const beats = (op: Accumulation['op'], challenger: Signal, best: Signal): Signal =>
  op === 'min' ? challenger.lt(best) : challenger.gt(best);

/** The operands that an accumulation needs: the key, then the others. */
function operandsOf({ key, results }: Accumulation): number[] {
  return [...new Set([key, ...results.map(({ operand }) => operand)])];
}

/** One transfer's lanes as one item. The inputs are whether it is a frame's last, then every lane's operands. */
function acrossLanes({ perItem, values: count, accumulations }: KernelParts, { shape, lanes }: Raster): Dataflow {
  const last = argumentNode(BIT, 'last');
  const inLast = itemsIn(shape) % lanes || lanes;
  const inputs = Array.from({ length: lanes }, (_, lane) => ({
    real: lane < inLast ? constant(1) : integer(last).not(),
    values: perItem.outputs.slice(0, count).map((node, index) => integer(argumentNode(node, `lane${lane}_${index}`))),
  }));
  const combined = accumulations.flatMap((accumulation) => {
    const { op, key } = accumulation;
    if (op === 'sum') return [sum(inputs.map(({ real, values }) => mux(real, values[key], 0)))];
    // Padding follows the real lanes, so a pair is real if its first is; a tie goes to the earlier item.
    const best = reduceTree(inputs, (early, late) => {
      const wins = late.real.and(beats(op, late.values[key], early.values[key]));
      return { real: early.real, values: early.values.map((value, index) => mux(wins, late.values[index], value)) };
    });
    return operandsOf(accumulation).map((operand) => best.values[operand]);
  });
  const sources = inputs.flatMap(({ values }) => values.map(({ node }) => node));
  return trim(collect([last, ...sources], [last, ...combined.map(({ node }) => node)]));
}

/** A running sum, in pieces short enough for the clock. A carry waits a step in a register, so the total is the sum of the two results. */
function runningSum({ m, target, enable, first }: Stepping, addend: Signal, total: Node): Signal[] {
  const pieces = evenPieces(total.width, longestChain(target, total.width, target.typicalDelay('mux', 1)));
  let carry: Signal = constant(0);
  const carries: Signal[] = [];
  const sums = pieces.map(([low, size], index) => {
    const kept = m.register(`total${pieces.length > 1 ? index : ''}`, uint(size), { enable });
    const fresh = addend.bits(low + size - 1, low);
    const next = mux(first, fresh, index === 0 ? kept.add(fresh) : addWithCarry(kept, fresh, carry));
    kept.set(next, { overflow: 'wrap' });
    target.require(
      target.typicalDelay('add', size + 1) + target.typicalDelay('mux', 1),
      () => 'a running sum',
      total.site,
    );
    carries.push(carry.to(uint(size)));
    carry = m.delay(`carry${index}`, next.bit(size), { enable });
    return kept;
  });
  return [concat(...sums.reverse()), concat(...carries.reverse())];
}

function runningBest(
  { m, target, enable, first }: Stepping,
  { op, results }: Accumulation,
  values: readonly Signal[],
): Signal[] {
  const replace = m.wire(`new_${op}`, bool);
  const kept = values.map((value) => m.delay(`${op}_so_far`, value, { enable: enable.and(replace) }));
  replace.set(first.or(beats(op, values[0], kept[0])));
  const { width } = values[0].node;
  const delay = target.typicalDelay('lt', Math.max(1, width)) + target.typicalDelay('mux', 1);
  target.require(delay, () => `the ${width}-bit comparison of a running \`${op}\``, results[0].node.site);
  return kept;
}

/** Reduces one transfer a clock, frame after frame. `latency` counts from a frame's last transfer. */
export function buildReductions(
  m: Builder,
  { name, parts, outputNames, raster, target }: ReductionRequest,
  { enable, valid, lanes, scalar }: ReductionFeed,
): { valid: Signal; results: Signal[]; latency: number } {
  const { accumulations, perFrame } = parts;
  const phases = new Phases(m, enable, 1);
  m.section('Reductions');
  const position = counter(m, 'reduced', { length: transfersIn(raster), enable: enable.and(valid) });
  const gather = buildPipeline({
    name: `${name}_gather`,
    flow: acrossLanes(parts, raster),
    target,
    open: raster.lanes === 1,
  });
  const [[last, ...gathered]] = gather.place(m, 'gather', enable, [[position.last, ...lanes.flat()]]);
  const arrives = phases.delayValid('gathered', valid, gather.latency);
  const first = m.delay('first', last.bit(0), { enable: enable.and(arrives), reset: 1 });
  const stepping = { m, target, enable: enable.and(arrives), first };

  // Each total of `perFrame` is an expression of accumulator registers, which become the inputs of the last pipeline.
  const registers: Signal[] = [];
  const inputs: Node[] = [];
  const exported = (register: Signal): Signal => {
    registers.push(register);
    inputs.push(argumentNode(register.node, register.node.name ?? 'total'));
    return integer(inputs[inputs.length - 1]);
  };
  const totals = accumulations.flatMap((accumulation) => {
    const operands = operandsOf(accumulation);
    const values = gathered.splice(0, operands.length);
    const [{ node }] = accumulation.results;
    if (accumulation.op !== 'sum') {
      const kept = runningBest(stepping, accumulation, values).map(exported);
      return accumulation.results.map(({ operand }) => kept[operands.indexOf(operand)]);
    }
    const total = sum(runningSum(stepping, values[0], node).map(exported)).to(numberType(node, 0), {
      overflow: 'wrap',
    });
    return accumulation.results.map(() => integerLike(node, total));
  });
  const aliases = new Map(totals.map((total, index) => [perFrame.inputs[index], total.node]));
  const scalars = perFrame.inputs.filter((node) => originOf(node)?.kind === 'scalar');
  const flow = collect([...inputs, ...scalars], perFrame.outputs, {
    alias: (source) => aliases.get(source),
    lendsName: () => false,
  });
  const finish = buildPipeline({ name: `${name}_finish`, flow, target, outputNames });
  const [results] = finish.place(m, 'finish', enable, [[...registers, ...scalars.map(scalar)]]);
  const done = phases.delayValid('finished', arrives.and(last), 1 + finish.latency);
  return { valid: done, results, latency: gather.latency + 1 + finish.latency };
}
