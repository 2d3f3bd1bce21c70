import { type Builder, bitsToIndex, bool, concat, mux, type Signal, uint, vector } from '../../hdl/index.js';
import type { Division, FrameSize } from './frame-size.js';
import type { Raster } from './position.js';
import { FEWEST_TRANSFERS_IN_LINE } from './storage.js';

/** Delay lines whose length is set at run time: a RAM for the whole transfers, and a shifter for the rest. */
export class ResizableLines {
  private readonly line: Division;
  private readonly oldest: Signal;
  private readonly newest: Signal;
  private readonly depth: number;

  constructor(
    private readonly m: Builder,
    { shape, lanes }: Raster,
    size: FrameSize,
    private readonly step: Signal,
    /** The items by which to delay the newest row, so that the centre row starts a transfer. */
    private readonly slack: Signal,
  ) {
    this.line = size.divide('line', size.width);
    // The register after the shifter holds one of a line's transfers.
    this.depth = Math.floor(shape[1] / lanes) - 1;
    const enable = step.or(size.settling);
    const type = uint(bitsToIndex(this.depth));
    const beforeLast = size.hold(
      'line_before_last',
      this.line.transfers.sub(FEWEST_TRANSFERS_IN_LINE).bits(type.width - 1, 0),
    );
    const oldest = m.register('line_read', type, { enable, reset: 0 });
    const wraps = m.register('line_wraps', bool, { enable });
    oldest.set(mux(size.settling.or(wraps), 0, oldest.add(1)), { overflow: 'wrap' });
    wraps.set(oldest.eq(beforeLast).and(size.settling.not()));
    this.oldest = oldest;
    this.newest = m.delay('line_write', mux(size.settling, 1, oldest), { enable, reset: 1 });
  }

  /** Row k is `items` as they were k lines, the slack and one step ago. */
  rows(name: string, items: readonly Signal[], count: number): Signal[][] {
    const { m, step: enable } = this;
    const rows = [this.shifted(`${name}_row0`, items, this.slack)];
    if (count === 1) return rows;
    const type = vector(vector(items[0].type, items.length), count - 1);
    const ram = m.ram(`${name}_lines`, { type, depth: this.depth, readDuringWrite: 'never' });
    for (const stored of ram.read(this.oldest, { enable }).elements()) {
      rows.push(this.shifted(`${name}_row${rows.length}`, stored.elements(), this.line.rest));
    }
    ram.write(this.newest, concat(...rows.slice(0, -1).flat().reverse()).as(type), { enable });
    return rows;
  }

  /** `items` as they were `amount` items, which is less than a transfer, and one step ago. */
  private shifted(name: string, items: readonly Signal[], amount: Signal): Signal[] {
    const { m, step: enable } = this;
    const before = items.slice(1).map((item, lane) => m.delay(`${name}_before${lane + 1}`, item, { enable }));
    let words = [...before, ...items];
    for (let bit = bitsToIndex(items.length) - 1; bit >= 0; bit--) {
      words = words.map((word, place, all) =>
        place < 2 ** bit ? word : mux(amount.bit(bit), all[place - 2 ** bit], word),
      );
    }
    return words.slice(-items.length).map((word, lane) => m.delay(`${name}_${lane}`, word, { enable }));
  }
}
