import { integer, type Node, type Signal } from '../../hdl/index.js';
import type { Schedule } from '../compile/options.js';
import { type Dataflow, originNode, originOf, rewrite } from '../graph/dataflow.js';
import { packOutputs } from '../language/functions.js';
import type { Target } from '../schedule/target.js';
import type { Datapath } from './datapath.js';
import { buildLogic, buildPipeline, type Pipeline, type Request } from './pipeline.js';
import { buildSequencer, type Sequencer } from './sequencer.js';
import { shareUnits } from './sharing.js';
import type { Placement, Unit } from './unit.js';

/** The hardware of a `comb` or `seq` function inside a pipeline. */
function unitFor(style: 'comb' | 'seq', name: string, body: Dataflow, target: Target): Unit {
  const call = (datapath: Datapath, args: readonly Signal[], { m, enable }: Placement): Signal => {
    const [results] = datapath.place(m, name, enable, [args]);
    return integer(
      packOutputs(
        body,
        results.map(({ node }) => node),
      ),
    );
  };
  if (style === 'comb') {
    const logic = buildLogic({ name, flow: body, target, open: true });
    return {
      latency: 0,
      delay: logic.delay,
      arrival: 0,
      interval: 1,
      build: (args, placement) => call(logic, args, placement),
    };
  }
  const { latency, interval, timed } = buildSequencer({ name, flow: body, target });
  return {
    latency,
    interval,
    delay: 0,
    arrival: 0,
    build: (args, placement) => call(timed({ start: placement.stage, period: placement.interval }), args, placement),
  };
}

/** The same function, with the hardware of each `comb` and `seq` call chosen. */
export function callsAsUnits(flow: Dataflow, target: Target): Dataflow {
  if (!flow.nodes.some((node) => originOf(node)?.kind === 'call')) return flow;
  return rewrite(flow, (node, args): Node | undefined => {
    const origin = originOf(node);
    if (origin?.kind !== 'call') return undefined;
    const unit = unitFor(origin.style, origin.name, origin.body, target);
    return originNode({ kind: 'unit', unit }, node, origin.name, node.site, args);
  });
}

/** The hardware of a function under each schedule. */
export function configure(request: Request, schedule: Schedule, interval: number): Pipeline | Sequencer {
  const { name, target } = request;
  switch (schedule) {
    case 'comb':
      return buildLogic(request, interval);
    case 'seq': {
      const sequencer = buildSequencer(request);
      return { ...sequencer, ...sequencer.timed({ start: 0, period: Math.max(interval, sequencer.interval) }) };
    }
    case 'pipe': {
      const flow = callsAsUnits(request.flow, target);
      return buildPipeline(
        { ...request, flow: interval > 1 ? shareUnits(name, flow, target, interval) : flow },
        interval,
      );
    }
  }
}
