// A network as a design: its ports, its timing and its model.
import { createDesign, type Design, type Timing, type Workload } from '../../hdl/index.js';
import { checkOptions, designError, entry, RECORD } from '../../support/index.js';
import { interfaceOf } from '../compile/interface.js';
import { COMPILE_RULES, checkCompileOptions, FRAMING_RULES, type Framing, splitOptions } from '../compile/options.js';
import { hasModel, NetworkModel, portsOfNetwork } from '../compose/model.js';
import { isDesign, type Network, PULSE } from '../compose/network.js';
import { itemsGiven } from '../graph/items.js';
import { framesInRound } from '../plan/lanes.js';
import { cyclesFor, entryTimes, transfersDuring } from '../plan/pace.js';
import { checkClock, type DataflowOptions, outputTimesOf, type Plan, type PlanOptions } from '../plan/plan.js';
import { planNetwork } from '../plan/search.js';
import { leastThat, type Series } from '../plan/series.js';
import { Target } from '../schedule/target.js';
import { buildNetwork } from './hardware.js';

function timingOf(described: Network, plan: Plan): Timing {
  const { network, pace, start } = plan;
  const { shape, inputs, stages } = network;
  const hasUnevenStage = stages.some(({ source }) => isDesign(source) && source.timing?.dependsOnData);
  const round = framesInRound(network);
  const timesFor = (frames: number, given?: NetworkModel['given']): Series[] =>
    outputTimesOf(plan, entryTimes(pace, start, transfersDuring(inputs[0], frames)), given);
  // Endless streams are timed for as many items as it takes to give something at every output.
  const isEnough = (rounds: number): boolean => timesFor(rounds * round).every(({ length }) => length > 0);
  const nominal = round === 1 && shape ? 1 : round * (leastThat(isEnough, 1) ?? 1);
  const usual = timesFor(nominal);
  const firsts = usual.map((times) => times.at(0));
  const endOf = (times: readonly Series[]): number =>
    1 + Math.max(start, ...times.map((each) => (each.length > 0 ? each.last : 0)));
  const usualCycles = endOf(shape && nominal > 1 ? timesFor(1) : usual);
  const cycles = (workload?: Workload): number => {
    if (!workload || (shape && !hasUnevenStage)) return usualCycles;
    const model = hasUnevenStage && hasModel(described) ? new NetworkModel(described) : undefined;
    model?.run(workload);
    const byName = new Map([...(model?.given ?? [])].map(([{ name }, data]) => [name, data]));
    const given = new Map(
      stages.flatMap((stage) => (byName.has(stage.name) ? [[stage, entry(byName, stage.name)] as const] : [])),
    );
    return endOf(timesFor(shape ? 1 : itemsGiven(Object.entries(portsOfNetwork(described).inputs), workload), given));
  };
  // An endless design's period is that of an item.
  const transfers = shape ? transfersDuring(inputs[0], 1) : 1 / inputs[0].traffic.lanes;
  const period = hasUnevenStage ? undefined : cyclesFor(pace, transfers);
  return {
    latency: Math.min(...firsts) - start,
    interval: pace.spacing,
    cycles,
    period,
    dependsOnData: hasUnevenStage || !shape,
  };
}

function checkFraming({ name, shape, inputs }: Network, { video, resizable, continuous }: Framing): void {
  if (resizable || continuous) {
    throw designError(
      'impossible-framing',
      `\`${name}\` is built in stages, for states, tables, rates or offsets of computed values, and so needs whole, padded frames of one size. Leave out \`${resizable ? 'resizable' : 'continuous'}\`.`,
    );
  }
  if (video && (!shape || inputs[0].port === PULSE))
    throw designError(
      'impossible-framing',
      `\`video\` needs input in frames: give \`${name}\` a \`shape\` and an input.`,
    );
}

/** The design of a network. `parameters` are those to report beside its FIFOs. */
export function networkDesign(described: Network, options: PlanOptions, framing: Framing, parameters: object): Design {
  checkFraming(described, framing);
  const target = new Target(options);
  const plan = planNetwork(described, target, options);
  checkClock(plan);
  const top = buildNetwork(plan, framing);
  const { network, depths, stages } = plan;
  const outputs = new Map(network.outputs.map((link) => [link.port, link]));
  const links = network.stages.flatMap(({ inputs }) => inputs).filter((link) => entry(depths, link) > 0);
  const startModel = hasModel(described) ? (): NetworkModel['run'] => new NetworkModel(described).run : undefined;
  return createDesign({
    netlist: top.netlist,
    device: target.device,
    clockMHz: target.clockMHz,
    parameters: {
      ...parameters,
      fifos: Object.fromEntries(links.map((link) => [link.name, entry(depths, link)])),
      drainsTogether: [...stages.values()].some(({ gated }) => gated),
    },
    ...interfaceOf(top, (name, direction) => {
      const { channel, masks } =
        direction === 'input' ? { channel: network.inputs[0], masks: undefined } : entry(outputs, name);
      const { lanes, shape, rate, varies } = channel.traffic;
      const hasRate = direction === 'output' && !network.shape && !masks && !shape && !varies;
      return { lanes, shape: masks ? undefined : shape, rate: hasRate ? rate : undefined };
    }),
    timing: timingOf(described, plan),
    model: startModel && ((frame) => startModel()(frame)),
    startModel,
  });
}

/** A graph's options, checked, in their two kinds. */
export function graphOptions(given: DataflowOptions): [PlanOptions, Framing] {
  const { video, backPressure, overflow } = FRAMING_RULES;
  checkOptions('A dataflow graph', given, { ...COMPILE_RULES, video, backPressure, overflow, fifos: RECORD });
  const { fifos, ...rest } = given;
  const [general, , framing] = splitOptions(rest);
  return [{ ...checkCompileOptions(general), fifos }, framing];
}

/** The design of a dataflow graph. */
export function compileNetwork(network: Network, given: DataflowOptions): Design {
  const [options, framing] = graphOptions(given);
  return networkDesign(network, options, framing, { lanes: options.lanes ?? 1, ...framing });
}
