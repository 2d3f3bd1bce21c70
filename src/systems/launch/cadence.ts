// Starts every pass with the compute unit in the same state, so that all take the same cycles.
import { type AxiLiteBus, activity, counter } from '../../blocks/index.js';
import { all, any, type Builder, bool, constant, type Signal } from '../../hdl/index.js';

/** When passes may start. */
export interface Cadence {
  /** A pass's first cycle is `phase` more than a multiple of `phases`, counted from reset. */
  readonly phases: number;
  readonly phase: number;
  /** No run starts for so many cycles after reset. */
  readonly warmUp: number;
  /** The fewest cycles of a pass, if it has to wait for a table to be cleared, say. */
  readonly least?: number;
}

export interface Gates {
  /** The control port, on which a write to the control word waits until a run may start. */
  readonly control: AxiLiteBus;
  /** 1 in the cycles in which the pass that began with `go` may end. `isFinal` is 1 if no other follows. */
  mayEnd(go: Signal, isFinal: Signal): Signal;
}

/** The cycles from that in which the register file sees a write to that in which the run starts. */
const START_LATENCY = 3;

export function gatesOf(m: Builder, bus: AxiLiteBus, { phases, phase, warmUp, least }: Cadence): Gates {
  m.section('Cadence');
  const clock = phases > 1 ? counter(m, 'phase', { length: phases }) : undefined;
  const before = (cycles: number): Signal => clock?.at((phase + cycles * (phases - 1)) % phases) ?? constant(1);
  const warmed = warmUp > 0 ? counter(m, 'warming', { length: warmUp }).last : undefined;
  const isWarm = warmed ? m.delay('is_warm', constant(1, bool), { enable: warmed, reset: 0 }) : 1;
  const isCommand = all([bus.awvalid, bus.wvalid, bus.awaddr.shr(2).eq(0)]);
  const waits = isCommand.and(all([isWarm, before(START_LATENCY)]).not());
  // Reads wait with it, or they could keep the port busy in that phase for ever.
  const [awvalid, arvalid] = [bus.awvalid, bus.arvalid].map((valid) => all([valid, waits.not()]));
  return {
    control: { ...bus, awvalid, arvalid },
    mayEnd(go, isFinal) {
      const isInPhase = any([isFinal, before(1)]);
      if (least === undefined) return isInPhase;
      const { active, until } = activity(m, 'resting', go);
      until(counter(m, 'rested', { length: least - 2, enable: active }).last);
      return all([isInPhase, active.not()]);
    },
  };
}
