// The choice of how a window keeps its lines.
import type { Device } from '../../devices/index.js';
import { designError } from '../../support/index.js';
import { type BankMap, planBanks } from '../swim/bank-map.js';
import { packedLatency, packedResources } from '../swim/packed.js';
import { marginsOf } from './border.js';
import { delayResources } from './delay-lines.js';
import type { WindowOutline } from './outline.js';
import { shareOfDevice } from './price.js';

/** `latency` is in steps, beyond what the lines themselves delay. */
export type Storage =
  | { readonly kind: 'delay'; readonly latency: 0 }
  | { readonly kind: 'swim'; readonly latency: number; readonly map: BankMap; readonly banked: readonly boolean[] }
  | { readonly kind: 'resizable'; readonly latency: 1; readonly smallest: readonly number[] };

const DELAY_LINES: Storage = { kind: 'delay', latency: 0 };

/** A line's RAM needs two words to keep its read off its write, and a register follows it. */
export const FEWEST_TRANSFERS_IN_LINE = 3;

function resizableStorage({ shape, lanes, inputs, margins, buffer, continuous }: WindowOutline): Storage {
  const refuse = (reason: string): Error => designError('not-resizable', reason);
  if (shape.length !== 2) throw refuse(`\`resizable\` is for frames of two dimensions, not ${shape.length}.`);
  if (buffer === 'swim') {
    throw refuse(
      "SWIM's banks are cut for one line length, so they cannot be `resizable`. The nearest that works is " +
        '`buffer` = delay.',
    );
  }
  if (continuous) throw refuse('`resizable` frames each start a transfer. Leave out `continuous`.');
  const offsets = inputs.flatMap((input) => input.offsets);
  const [rows, columns] = (margins ?? marginsOf(offsets, 2)).map(({ before, after }) =>
    margins ? before + after : Math.max(before, after),
  );
  const smallest = [rows + 1, Math.max(FEWEST_TRANSFERS_IN_LINE * lanes, lanes + columns)];
  if (smallest.every((size, axis) => size <= shape[axis])) return { kind: 'resizable', latency: 1, smallest };
  throw refuse(
    `At ${lanes} a transfer, this window needs \`resizable\` frames of at least ${smallest.join(' x ')}, but the ` +
      `largest is ${shape.join(' x ')}. The nearest that works is ` +
      `${shape.map((size, axis) => Math.max(size, smallest[axis])).join(' x ')}.`,
  );
}

/** `rowsOf` gives the rows that an input's taps read, counted upwards from the window's newest. */
export function chooseStorage(outline: WindowOutline, rowsOf: (input: number) => number[], device: Device): Storage {
  const { shape, lanes, inputs, buffer = 'auto', passes = 'auto' } = outline;
  if (outline.resizable) return resizableStorage(outline);
  if (buffer === 'swim' && shape.length !== 2) {
    throw designError(
      'impossible-buffer',
      `SWIM's banks hold the lines of frames of two dimensions, not ${shape.length}. The nearest that works is ` +
        '`buffer` = delay.',
    );
  }
  // A line that is shorter than a block has no tile, and stays in registers.
  if (buffer === 'delay' || shape.length !== 2 || shape[1] < lanes) return DELAY_LINES;
  const used = inputs.map((_, input) => rowsOf(input));
  const banked = used.map((rows) => new Set(rows).size > 1);
  if (!banked.includes(true)) return DELAY_LINES;
  const rows = used.flatMap((each, input) => (banked[input] ? each : [])).reduce((a, b) => Math.max(a, b)) + 1;
  const bits = inputs.reduce((total, { type }, input) => total + (banked[input] ? type.width : 0), 0);
  const lines = { length: shape[1], lanes, rows };
  const map = planBanks(lines, passes, bits, device);
  const swim: Storage = { kind: 'swim', latency: packedLatency(map), map, banked };
  if (buffer === 'swim') return swim;
  const [banks, delays] = [packedResources(map, bits), delayResources(lines, bits, device)];
  return shareOfDevice(banks, device) < shareOfDevice(delays, device) ? swim : DELAY_LINES;
}
