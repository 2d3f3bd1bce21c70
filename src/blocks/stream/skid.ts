import { any, type Builder, bool, mux, type NumberType, type Signal, type Wire } from '../../hdl/index.js';
import type { Sink } from './stream.js';

/** The last stage of a pipeline, and where its items go. */
export interface PipelineEnd {
  readonly name: string;
  readonly data: Signal;
  readonly valid: Signal;
  readonly sink: Sink;
}

/**
 * Lets streams stall a pipeline whose every register has one `enable`. An item that its sink refuses goes into a
 * spare register, and the pipeline stops a cycle later. So `enable`, which must be a register that resets to 1,
 * never depends on a `ready` within the cycle. It adds no latency.
 */
export function stallOnRefusal(m: Builder, enable: Wire<NumberType>, ends: readonly PipelineEnd[]): void {
  const refusals = ends.map(({ name, data, valid, sink }) => {
    const only = ends.length === 1;
    const held = only ? undefined : m.register(`${name}_held`, bool, { reset: 0 });
    const offered = held ? mux(enable, valid, held) : valid.or(enable.not());
    const refused = offered.and(sink.ready.not());
    held?.set(refused);
    sink.valid.set(offered);
    sink.data.set(mux(enable, data, m.delay(`${name}_spare`, data, { enable })));
    return refused;
  });
  enable.set(any(refusals).not());
}
