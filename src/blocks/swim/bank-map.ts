// The arithmetic of SWIM (Wong, Shi, Wang and So, FPT 2017): where each line starts in a block, and where each
// line buffer is cut into banks.
import type { Device } from '../../devices/index.js';
import { designError } from '../../support/index.js';
import { gcd } from '../window/position.js';
import { type Resources, shareOfDevice } from '../window/price.js';

/** Lines of `length` words that arrive `lanes` words at a time, of which a window needs `rows` at once. */
export interface Lines {
  readonly length: number;
  readonly lanes: number;
  readonly rows: number;
}

/** The columns from `first` up to `end` of one line buffer: a RAM with its own write address. */
export interface Bank {
  readonly first: number;
  readonly end: number;
}

export type Passes = number | 'auto';

/** Word x of line n lives in buffer n mod `buffers`, at address floor(x / lanes), in column x mod lanes. */
export class BankMap {
  /** The whole tiles of a line, which is the depth of every bank. */
  readonly tiles: number;
  /** The words of a line beyond them, which are kept in registers. */
  readonly tail: number;
  /** The lines after which the alignment repeats: the paper's P. */
  readonly period: number;
  /** How many alignments each buffer sees. */
  readonly passes: number;

  constructor(
    readonly lines: Lines,
    /** The paper's N. */
    readonly buffers: number,
  ) {
    this.tiles = Math.floor(lines.length / lines.lanes);
    this.tail = lines.length % lines.lanes;
    this.period = periodOf(lines);
    this.passes = this.period / gcd(buffers, this.period);
  }

  /** The words of a line that come in the last block of the line before: the paper's r of that line. */
  head(line: number): number {
    const { length, lanes } = this.lines;
    return (lanes - ((line * length) % lanes)) % lanes;
  }

  /** The blocks that follow a line's head: the paper's d. */
  blocks(line: number): number {
    return Math.ceil((this.lines.length - this.head(line)) / this.lines.lanes);
  }

  /** A buffer is cut at the head of every line that it serves. */
  banks(buffer: number): Bank[] {
    const heads = Array.from({ length: this.passes }, (_, pass) => this.head(buffer + pass * this.buffers));
    const cuts = [...new Set([0, ...heads, this.lines.lanes])].sort((a, b) => a - b);
    return cuts.slice(1).map((end, index) => ({ first: cuts[index], end }));
  }

  /** The words in each bank of each buffer. */
  get widths(): number[][] {
    return Array.from({ length: this.buffers }, (_, buffer) => this.banks(buffer).map(({ first, end }) => end - first));
  }

  /** For the comment above a module. */
  toString(): string {
    const banks = this.widths.map((words) => `[${words.join(',')}]`).join(' ');
    const passes = this.passes === 1 ? 'one pass' : `${this.passes} passes`;
    return `SWIM in ${passes}, with banks ${this.tiles} deep. The words in each bank of each line buffer: ${banks}.`;
  }

  /** What it takes to give column-aligned tiles of words of this many bits. */
  resources(bits: number): Resources {
    const { buffers, passes, tail } = this;
    const { lanes, rows } = this.lines;
    return {
      memories: this.widths.flat().map((words) => ({ width: words * bits, depth: this.tiles })),
      registerBits: rows * (lanes + tail) * bits,
      muxBits: (2 * (passes - 1) * lanes + (buffers - 1) * (rows * lanes + tail)) * bits,
    };
  }
}

function periodOf({ length, lanes }: Lines): number {
  return lanes / gcd(length, lanes);
}

/** The head of a line of one tile overwrites a word before it can be read, unless there is a buffer to spare. */
function fewestBuffers({ length, lanes, rows }: Lines): number {
  return length > lanes && length < 2 * lanes ? rows + 1 : rows;
}

/** The fewest buffers that go through the period in no more than `passes`, which must divide it. */
function buffersFor(lines: Lines, passes: number): number {
  const linesInPass = periodOf(lines) / passes;
  return Math.ceil(fewestBuffers(lines) / linesInPass) * linesInPass;
}

function divisorsOf(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index + 1).filter((divisor) => count % divisor === 0);
}

/** The paper's choices: one pass, or a divisor of the period that leaves a buffer for each row. */
export function possiblePasses(lines: Lines): number[] {
  const period = periodOf(lines);
  return divisorsOf(period).filter((passes) => passes === 1 || period / passes >= fewestBuffers(lines));
}

/** Every number of buffers worth having, whether or not it divides the period. More than these only add banks. */
function candidateMaps(lines: Lines): BankMap[] {
  const counts = new Set(divisorsOf(periodOf(lines)).map((passes) => buffersFor(lines, passes)));
  return [...counts].map((buffers) => new BankMap(lines, buffers));
}

/** The banks for a number of passes. `auto` takes the cheapest. */
export function planBanks(lines: Lines, passes: Passes, bits: number, device: Device): BankMap {
  const { length, lanes, rows } = lines;
  if (passes === 'auto') {
    const priced = candidateMaps(lines).map((map) => ({ map, price: shareOfDevice(map.resources(bits), device) }));
    return priced.reduce((best, each) => (each.price < best.price ? each : best)).map;
  }
  const possible = possiblePasses(lines);
  if (possible.includes(passes)) return new BankMap(lines, buffersFor(lines, passes));
  const nearest = possible.reduce((best, each) => (Math.abs(each - passes) < Math.abs(best - passes) ? each : best));
  throw designError(
    'impossible-passes',
    `Lines of ${length} in blocks of ${lanes} repeat their alignment every ${periodOf(lines)}, and ${passes} passes ` +
      `do not divide that into the ${fewestBuffers(lines)} or more buffers needed for the ${rows} rows that are read. ` +
      `The nearest that works is \`passes\` = ${nearest}.`,
  );
}
