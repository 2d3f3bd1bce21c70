import type { Device } from '../../devices/index.js';
import { memoryCost } from '../../estimator/index.js';
import { type Builder, concat, type Signal, uint, type Wire } from '../../hdl/index.js';
import { counter } from '../control/counter.js';
import type { Lines } from '../swim/bank-map.js';
import type { Resources } from './price.js';

/** The stretch of a delay line between two of its taps. */
interface Gap {
  readonly from: Signal;
  readonly to: Wire;
  readonly length: number;
  readonly name: string;
}

const SHORTEST_IN_RAM = 8;
/** Gaps that differ by no more than this share a RAM, and the longer make up the difference in registers. */
const SLACK = 2;

function isWorthRam(width: number, depth: number, device: Device): boolean {
  return depth >= SHORTEST_IN_RAM && memoryCost({ width, depth }, device).ffs < width * depth;
}

/** What it takes to have `rows` successive lines of a stream of words of this many bits. */
export function delayResources({ length, lanes, rows }: Lines, bits: number, device: Device): Resources {
  const width = (rows - 1) * lanes * bits;
  const depth = Math.floor(length / lanes);
  const inRam = width > 0 && isWorthRam(width, depth, device);
  return {
    memories: inRam ? [{ width, depth }] : [],
    registerBits: (rows - 1) * (inRam ? length % lanes : length) * bits,
    muxBits: 0,
  };
}

/** Delay lines that step together. Each stores its signal once, and long stretches share RAMs and their counters. */
export class DelayLines {
  private readonly lines = new Map<Signal, { name: string; taps: Map<number, Wire> }>();

  constructor(
    private readonly m: Builder,
    private readonly step: Signal,
    private readonly device: Device,
  ) {}

  /** `source` as it was `steps` steps ago. */
  tap(name: string, source: Signal, steps: number): Signal {
    if (steps === 0) return source;
    const line = this.lines.get(source) ?? { name, taps: new Map<number, Wire>() };
    this.lines.set(source, line);
    const tap = line.taps.get(steps) ?? this.m.wire(`${line.name}_d${steps}`, source.type);
    line.taps.set(steps, tap);
    return tap;
  }

  /** Builds the storage, once every tap is known. */
  finish(): void {
    const gaps = [...this.lines].flatMap(([source, { name, taps }]) =>
      [...taps]
        .sort(([a], [b]) => a - b)
        .map(([steps, to], index, sorted): Gap => {
          const [earlier, from] = sorted[index - 1] ?? [0, source];
          return { from, to, length: steps - earlier, name: `${name}_d${steps}` };
        }),
    );
    let left = gaps.sort((a, b) => a.length - b.length);
    while (left.length > 0) {
      const depth = left[0].length;
      const reach = depth < SHORTEST_IN_RAM ? depth : depth + SLACK;
      this.store(
        left.filter(({ length }) => length <= reach),
        depth,
      );
      left = left.filter(({ length }) => length > reach);
    }
  }

  private store(gaps: readonly Gap[], depth: number): void {
    const width = gaps.reduce((bits, { from }) => bits + from.type.width, 0);
    const inRam = isWorthRam(width, depth, this.device);
    const starts = inRam ? this.throughRam(gaps, depth) : gaps.map(({ from }) => from);
    gaps.forEach(({ to, length, name }, index) => {
      let value = starts[index];
      for (let left = length - (inRam ? depth : 0); left > 0; left--) {
        value = this.m.delay(left === 1 ? name : `${name}_less${left - 1}`, value, { enable: this.step });
      }
      to.set(value);
    });
  }

  /** Each step reads the word that the next will overwrite, so a read and a write never meet. */
  private throughRam(gaps: readonly Gap[], depth: number): Signal[] {
    const { m, step: enable } = this;
    const oldest = counter(m, 'line_read', { length: depth, enable, start: 1 }).value;
    const newest = m.delay('line_write', oldest, { enable, reset: 0 });
    const word = concat(...gaps.map(({ from }) => from).reverse());
    const ram = m.ram('lines', { type: uint(word.type.width), depth, readDuringWrite: 'never' });
    ram.write(newest, word, { enable });
    const stored = ram.read(oldest, { enable });
    let end = 0;
    return gaps.map(({ from: { type } }) => {
      end += type.width;
      return stored.bits(end - 1, end - type.width).as(type);
    });
  }
}
