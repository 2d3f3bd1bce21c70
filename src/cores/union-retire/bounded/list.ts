// The live runs of an object, as a linked list of nodes, oldest first.
import { mux, type Signal } from '../../../hdl/index.js';

export interface List {
  readonly empty: Signal;
  readonly head: Signal;
  readonly tail: Signal;
  /** The head is the next run to retire. It is carried along, as comparing the final head would be too slow. */
  readonly isDue: Signal;
}

/** What a concatenation must write to the table of `next` nodes. */
export interface Link {
  readonly made: Signal;
  readonly from: Signal;
  readonly to: Signal;
}

export function concatenate(front: List, back: List): [List, Link] {
  const whole = {
    empty: front.empty.and(back.empty),
    head: mux(front.empty, back.head, front.head),
    tail: mux(back.empty, front.tail, back.tail),
    isDue: mux(front.empty, back.isDue, front.isDue),
  };
  return [whole, { made: front.empty.or(back.empty).not(), from: front.tail, to: back.head }];
}
