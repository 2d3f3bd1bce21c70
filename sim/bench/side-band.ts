// What a stream may carry beside its data: video's marks, the ends of frames, and a mask of lanes.
import { bool, concat, constant, itemsIn, marksFrameEnds, type Signal, type StreamPort } from '../../src/hdl/index.js';
import { MillraceError } from '../../src/support/index.js';
import type { BenchAccess } from './agent.js';

const STARTS_FRAME = 1;
/** The bit of `tlast`. */
export const ENDS_LINE = 2;
export const MARK_BITS = 2;

/** `tuser` and `tlast` are video's only on a stream with frames. */
export function isVideo({ shape, signals }: StreamPort): boolean {
  return shape !== undefined && signals.user !== undefined && signals.last !== undefined;
}

/** `tuser` in bit 0 and `tlast` in bit 1, for a transfer of the items from `first` up to `end`. */
export function marksOf({ shape = [] }: StreamPort, first: number, end: number): number {
  const [frame, line] = [itemsIn(shape), shape[shape.length - 1]];
  const startsFrame = Math.ceil(end / frame) > Math.ceil(first / frame);
  const endsLine = Math.floor(end / line) > Math.floor(first / line);
  return (startsFrame ? STARTS_FRAME : 0) | (endsLine ? ENDS_LINE : 0);
}

export const hasMarks = (port: StreamPort): boolean => isVideo(port) || marksFrameEnds(port);

export function observeMarks(bench: BenchAccess, { signals: { user, last = '' } }: StreamPort): Signal {
  return concat(bench.observe(last), user === undefined ? constant(0, bool) : bench.observe(user));
}

/** Follows the `tlast` of an output whose frames vary in length. */
export class FrameEnds {
  /** The items in each frame that has ended. */
  readonly frames: number[] = [];
  private items = 0;

  /** `lengths` are the model's, if there is one. */
  constructor(
    private readonly name: string,
    private readonly lengths?: readonly number[],
  ) {}

  /** Takes note of one transfer. */
  check(marks: number, items: number): void {
    const isLast = (marks & ENDS_LINE) !== 0;
    const due = this.lengths?.[this.frames.length];
    this.items += items;
    if (due !== undefined && (isLast ? this.items !== due : this.items > due)) {
      throw new MillraceError(
        'framing',
        `\`tlast\` of the output \`${this.name}\` ${isLast ? 'ends' : 'has not ended'} frame ${this.frames.length} after ` +
          `${this.items} items, but the model's frame has ${due}.`,
        { kind: 'failure' },
      );
    }
    if (!isLast) return;
    this.frames.push(this.items);
    this.items = 0;
  }
}

export function checkMarks(port: StreamPort, marks: number, first: number, end: number): void {
  const wrong = marks ^ marksOf(port, first, end);
  if (wrong === 0) return;
  const [pin, bit, meaning] =
    wrong & STARTS_FRAME ? ['tuser', STARTS_FRAME, "a frame's first item"] : ['tlast', ENDS_LINE, "a line's last item"];
  const frame = itemsIn(port.shape ?? []);
  throw new MillraceError(
    'framing',
    `\`${pin}\` of the output \`${port.name}\` is ${marks & bit ? 1 : 0} in the transfer from item ${first % frame} of ` +
      `frame ${Math.floor(first / frame)}, which ${marks & bit ? 'lacks' : 'has'} ${meaning}.`,
    { kind: 'failure' },
  );
}
