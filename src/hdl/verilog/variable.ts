import type { Net } from '../netlist/netlist.js';

/** A declared wire or reg. It remembers which of its bits are read. */
export class Variable {
  private wholeUsed = false;
  private usedParts: [low: number, end: number][] | undefined;

  constructor(
    readonly name: string,
    readonly width: number,
    /** The line that declares it, until that has been written. */
    public declaration?: string,
    /** The value that it holds. A clock or a reset has none. */
    readonly node?: Net,
  ) {}

  read(low = 0, width: number = this.width): string {
    if (width === this.width) this.wholeUsed = true;
    else if (!this.wholeUsed) {
      this.usedParts ??= [];
      this.usedParts.push([low, low + width]);
    }
    return this.select(low, width);
  }

  unusedParts(): string[] {
    if (this.wholeUsed) return [];
    const gaps: string[] = [];
    let next = 0;
    for (const [low, end] of [...(this.usedParts ?? []).sort((a, b) => a[0] - b[0]), [this.width, this.width]]) {
      if (low > next) gaps.push(this.select(next, low - next));
      next = Math.max(next, end);
    }
    return gaps;
  }

  private select(low: number, width: number): string {
    if (width === this.width) return this.name;
    return width === 1 ? `${this.name}[${low}]` : `${this.name}[${low + width - 1}:${low}]`;
  }
}
