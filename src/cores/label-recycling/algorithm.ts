// The algorithm in software, step by step. It gives the order of the records, the cycles, and whether the labels last.

import { MillraceError } from '../../support/index.js';
import type { Measure } from '../objects/model.js';
import { type Geometry, labelsOf, lagOf, moreLabels, ROW_GAP, tagsAtOnce } from './parameters.js';

export interface Outcome<T> {
  /** In the order in which the sweep finds them. */
  readonly objects: T[];
  /** Of the frame and the row that flushes it. */
  steps: number;
  pushes: number;
  /** The most entries that each stack held. */
  readonly deepest: { chains: number; staleLabels: number };
}

/** An entry of the FIFO, which can be issued from the step `arrives`. A loser is safe only from its row and column. */
interface Free {
  readonly label: number;
  readonly arrives: number;
  readonly lost?: { readonly row: number; readonly column: number };
}

interface Stale {
  readonly label: number;
  column: number;
}

/** Steps from a column's turn to the choice of its label, and from there until a freed label can be issued. */
const [CHOICE, RETURN] = [2, 3];

class Labeller<T> {
  readonly outcome: Outcome<T> = { objects: [], steps: 0, pushes: 0, deepest: { chains: 0, staleLabels: 0 } };
  private readonly rowBuffer: number[];
  private readonly mergers: number[] = [0];
  private readonly born: number[] = [0];
  /** The last row in which each root was used. Other labels have none. */
  private readonly seen: (number | undefined)[] = [undefined];
  private readonly data: (T | undefined)[] = [undefined];
  private readonly free: Free[] = [];
  private readonly chains: { loser: number; winner: number; column: number }[] = [];
  private readonly staleLabels: Stale[] = [];
  private row = 0;
  /** The last two rows that had a stale label. */
  private staleRows = [-2, -2];
  /** The label of the latest pixel, in this row or the one above. */
  private label = 0;
  /** The data table's read port is taken until this step. */
  private busyUntil = 0;

  constructor(
    private readonly image: Uint8Array,
    private readonly given: Geometry,
    private readonly measure: Measure<T>,
  ) {
    this.rowBuffer = new Array<number>(given.width).fill(0);
    for (; this.row <= given.height; this.row++) this.scanRow();
  }

  private scanRow(): void {
    const { outcome, row, chains, mergers } = this;
    const { width, height } = this.given;
    const start = outcome.steps;
    const above = this.rowBuffer.slice();
    const lanes = tagsAtOnce(this.given);
    const entries = mergers.length;
    const finished: number[] = [];
    let [swept, sweepEnds] = [0, 0];
    for (let time = 1; time < width + ROW_GAP || swept < entries || finished.length > 0; time++) {
      outcome.steps = start + time;
      if (row < height && time >= CHOICE && time - CHOICE <= width) this.scanColumn(above, time - CHOICE);
      const label = outcome.steps < this.busyUntil ? undefined : finished.shift();
      if (label !== undefined) {
        outcome.objects.push(this.data[label] as T);
        this.seen[label] = undefined;
        this.free.push({ label, arrives: outcome.steps + RETURN });
        sweepEnds = time + 2;
      }
      if (finished.length > 0 || swept >= entries) continue;
      for (const end = swept + lanes; swept < end; swept++) {
        const last = this.seen[swept];
        if (last === row - 2 || (row === height && last === row - 1)) finished.push(swept);
      }
      sweepEnds = Math.max(sweepEnds, time + 1);
    }
    outcome.steps = start + Math.max(width + ROW_GAP + chains.length, sweepEnds + 1);
    outcome.pushes += chains.length;
    outcome.deepest.chains = Math.max(outcome.deepest.chains, chains.length);
    for (const { loser, winner, column } of chains.splice(0).reverse()) {
      mergers[loser] = mergers[winner];
      this.rowBuffer[column] = mergers[winner];
    }
  }

  /** Looks up the label above `column`, and labels the pixel that has it as its last neighbour. */
  private scanColumn(above: readonly number[], column: number): void {
    const { width, connectivity } = this.given;
    const x = column - lagOf(this.given);
    const isObject = (at: number): boolean => at >= 0 && at < width && this.image[this.row * width + at] === 1;
    const isAbove = (at: number): boolean => at >= 0 && at < width && above[at] !== 0;
    const [here, d, b, c] = [isObject(x), isObject(x - 1), isAbove(column - 1), isAbove(column)];
    const joined = connectivity === 8 ? b || (here && (d || isAbove(x - 1))) : (b && c) || (d && here);
    if (c) this.lookUp(above[column], x, { starts: !b, joined });
    else if (here && !joined) this.issue(column);
    if (x < 0 || x >= width) return;
    this.rowBuffer[x] = here ? this.label : 0;
    if (here) this.assign(x);
  }

  private lookUp(stored: number, x: number, { starts, joined }: { starts: boolean; joined: boolean }): void {
    const { label, staleLabels, outcome } = this;
    const found = this.mergers[stored];
    const leadsToParent = stored === label && found !== label;
    if (starts || leadsToParent) this.busyUntil = outcome.steps + 1;
    if (leadsToParent || (starts && !joined)) this.label = found;
    else if (starts && found !== label) this.merge(found, x);

    if (staleLabels.at(-1)?.label !== stored) return;
    const { column } = staleLabels.pop() as Stale;
    this.move(stored, found);
    this.chains.push({ loser: stored, winner: found, column });
    if (!leadsToParent) this.busyUntil = outcome.steps + 2;
  }

  private merge(found: number, x: number): void {
    const [loser, winner] = this.born[found] < this.born[this.label] ? [this.label, found] : [found, this.label];
    this.label = winner;
    if (winner === found) this.chains.push({ loser, winner, column: x });
    if (this.seen[loser] === undefined) return;
    this.seen[loser] = undefined;
    this.mergers[loser] = winner;
    this.move(loser, winner);
    this.free.push({ label: loser, arrives: this.outcome.steps + RETURN, lost: { row: this.row, column: x } });
  }

  /** A stale label's features are parked in its own dead entry. */
  private assign(x: number): void {
    const { label, row, staleLabels, outcome } = this;
    this.add(label, this.measure.of(row * this.given.width + x));
    if (this.seen[label] !== undefined) {
      this.seen[label] = row;
      return;
    }
    if (staleLabels.at(-1)?.label === label) staleLabels.pop();
    staleLabels.push({ label, column: x });
    outcome.deepest.staleLabels = Math.max(outcome.deepest.staleLabels, staleLabels.length);
    if (this.staleRows[1] !== row) this.staleRows = [this.staleRows[1], row];
  }

  private issue(column: number): void {
    const label = this.mergers.length <= labelsOf(this.given) ? this.mergers.length : this.reuse(column);
    this.label = label;
    this.mergers[label] = label;
    this.born[label] = this.row;
    this.seen[label] = this.row;
    this.data[label] = undefined;
  }

  private reuse(column: number): number {
    const next = this.free.shift();
    if (!next || next.arrives > this.outcome.steps) throw this.fault('No label is free', column);
    const { row = -2, column: lostAt = 0 } = next.lost ?? {};
    // A stale label stays in the row buffer beyond the column in which it lost, so such a row's losers wait longer.
    const hasWaited = this.row === row + 1 && column > lostAt && !this.staleRows.includes(row);
    if (this.row > row + 1 || hasWaited) return next.label;
    throw this.fault('The next free label may still be in the row buffer', column);
  }

  private fault(what: string, column: number): Error {
    const place = `row ${this.row}, column ${column - lagOf(this.given)}`;
    return new MillraceError('fault', `${what} at ${place}. ${moreLabels(this.given)}`, { kind: 'failure' });
  }

  private add(label: number, part: T): void {
    const whole = this.data[label];
    this.data[label] = whole === undefined ? part : this.measure.combine(whole, part);
  }

  private move(from: number, to: number): void {
    this.add(to, this.data[from] as T);
    this.data[from] = undefined;
  }
}

/** Runs one frame, which is 1 for each object pixel. It throws where the hardware raises `label_error`. */
export function runAlgorithm<T>(image: Uint8Array, given: Geometry, measure: Measure<T>): Outcome<T> {
  return new Labeller(image, given, measure).outcome;
}
