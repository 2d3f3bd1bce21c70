import type { Progress } from '../options.js';

/** Counts a stage's points, and tells the time left from the pace so far. */
export class Pace {
  private done = 0;
  private worked = 0;
  /** When the first result came. Starting up says nothing of the rest. */
  private since: number | undefined;

  constructor(
    private readonly stage: Progress['stage'],
    private readonly total: number,
    private readonly report: (progress: Progress) => void = () => {},
  ) {
    this.skip(0);
  }

  /** Counts points that took no time, which say nothing of the pace. */
  skip(count: number): void {
    const { stage, total, worked, since = 0 } = this;
    this.done += count;
    const secondsLeft = worked > 0 ? ((performance.now() - since) / 1000 / worked) * (total - this.done) : undefined;
    this.report({ stage, done: this.done, total, secondsLeft });
  }

  advance(count: number): void {
    if (this.since === undefined) this.since = performance.now();
    else this.worked += count;
    this.skip(count);
  }
}
