// From options to all that is known of an accelerator before its cones are scheduled.
import type { Device } from '../../devices/index.js';
import { type MemoryOutline, memoryCost } from '../../estimator/index.js';
import { MAX_WIDTH } from '../../hdl/index.js';
import { designError } from '../../support/index.js';
import { bitsOf, type Loop } from './loop.js';
import { type LoopOptions, settingsOf } from './options.js';
import { inputWords, outputWords, planTiles, type TilePlan } from './plan.js';
import { type Planes, planesOf } from './planes.js';

/** The sides that a tile may have if none is given, in order of preference. */
const USUAL_TILES = [32, 24, 16, 8];

export interface Layout {
  readonly plan: TilePlan;
  readonly planes: Planes;
}

function checkBlock({ block, loop }: TilePlan, { reads, writes }: Planes): void {
  const bits = Math.max(bitsOf(loop.fields), ...[...reads, ...writes].map(({ type }) => type.width));
  if (block[0] * block[1] * bits <= MAX_WIDTH) return;
  throw designError(
    'bad-option',
    `The instances give ${block[0] * block[1]} cells at once, but a word of RAM holds at most ` +
      `${Math.floor(MAX_WIDTH / bits)} of these. Lower \`window\` or \`instances\`.`,
  );
}

/** The tile's buffers and the buses' queues. None depends on the size of the frame. */
function ramsOf({ plan, planes: { reads, writes, busBits } }: Layout): MemoryOutline[] {
  const cells = plan.block[0] * plan.block[1];
  const banks = (ram: MemoryOutline): MemoryOutline[] => new Array(ram.depth > 0 ? plan.span[0] : 0).fill(ram);
  const between = plan.levels.slice(1).reduce((words, { sweep }) => words + sweep, 0);
  return [
    ...banks({ width: cells * bitsOf(plan.loop.fields), depth: between }),
    ...reads.flatMap(({ type, burst, outstanding }) => [
      ...banks({ width: cells * type.width, depth: 2 * inputWords(plan) }),
      { width: busBits + 1, depth: burst * outstanding },
    ]),
    ...writes.flatMap(({ type, burst }) => [
      { width: cells * type.width, depth: 2 * outputWords(plan) },
      { width: busBits + busBits / 8 + 1, depth: 2 * burst },
    ]),
  ];
}

export function blockRamsOf(layout: Layout, device: Device): number {
  return ramsOf(layout).reduce((brams, ram) => brams + memoryCost(ram, device).brams, 0);
}

/** Without a `tile`, it takes a smaller one than usual only if that makes the RAMs fit the device. */
export function layOut(loop: Loop, options: LoopOptions, device: Device): Layout {
  const withTile = (side: number): Layout => {
    const plan = planTiles(loop, settingsOf(loop, options, side));
    return { plan, planes: planesOf(plan) };
  };
  const usual = withTile(USUAL_TILES[0]);
  checkBlock(usual.plan, usual.planes);
  const fits = (layout: Layout): boolean => blockRamsOf(layout, device) <= device.brams;
  if (options.tile !== undefined || fits(usual)) return usual;
  return USUAL_TILES.slice(1).map(withTile).find(fits) ?? usual;
}
