// The types that follow from a function that lists a module's ports, so that no interface has to repeat the list.
import type { PortSpecs, PortValues, Signal, Wire } from '../hdl/index.js';
import type { Sink, Stream } from './stream/stream.js';

export type { StateMachine } from '../hdl/index.js';

type PortList = (...given: never[]) => PortSpecs;

/** The ports as the module's own body sees them. */
export type Inside<F extends PortList> = PortValues<ReturnType<F>, 'output'>;

/** The ports of an instance. */
export type Outside<F extends PortList> = PortValues<ReturnType<F>, 'input'>;

/** A signal or a stream for each input of an instance, as `drive` takes them. */
export type Drivers<F extends PortList, Io = Outside<F>> = {
  readonly [K in keyof Io as Io[K] extends Wire | Sink ? K : never]: Io[K] extends Sink ? Stream : Signal;
};
