import { checkPowerOfTwo } from '../../blocks/index.js';
import { checkChoice, checkCount } from '../../hdl/index.js';
import { type CompileOptions, TARGET_RULES, type TargetOptions } from '../../ir/index.js';
import { ANYTHING, anyValues, BOOLEAN, checkOptions, designError, type Rules } from '../../support/index.js';
import { byAxis } from './footprint.js';
import type { Loop, Pair } from './loop.js';

export const ARCHITECTURES = ['cones', 'chain'] as const;

const LARGEST_WINDOW = 1024;
const LARGEST_TILE = 4096;
/** A tile's halo grows with each iteration of a pass, so longer loops take several passes. */
const USUAL_PASS = 16;
export const MOST_LEVELS = 1024;

/** One number for a square, or rows and columns. */
export type Size = number | readonly number[];

/** How a loop is built. Every choice gives the same results. */
export interface LoopOptions extends TargetOptions {
  /** `cones` by default. A `chain` is one line-buffered stage for each iteration, on streams. */
  readonly architecture?: (typeof ARCHITECTURES)[number];
  /** For a chain, the items in a transfer. */
  readonly lanes?: number;
  /** The cells that a cone gives at once: 1 by default. */
  readonly window?: Size;
  /** The iterations in a cone, with a shallower cone for any remainder; or the depth of each level of a pass. */
  readonly depth?: number | readonly number[];
  /** Cones of each depth, side by side. */
  readonly instances?: number;
  /** The cells finished from one fetch: a multiple of the instances' windows, and about 32 by default. */
  readonly tile?: Size;
  /** The iterations from one visit to external memory to the next. */
  readonly iterationsPerPass?: number;
  /** Takes the number of iterations from the register `iterations`. */
  readonly runTimeIterations?: boolean;
  /** Of each AXI4 master. By default it holds one row of the instances' windows. */
  readonly busBits?: number;
}

const OWN_RULES: Rules<Omit<LoopOptions, keyof CompileOptions>> = {
  ...anyValues('architecture', 'window', 'depth', 'instances', 'tile', 'iterationsPerPass'),
  runTimeIterations: BOOLEAN,
  busBits: ANYTHING,
};
export const LOOP_OPTION_NAMES = Object.keys(OWN_RULES);

export interface ConeSettings {
  readonly window: Pair;
  readonly instances: number;
  /** What the instances give together. */
  readonly block: Pair;
  readonly tile: Pair;
  /** Of each level in a pass. */
  readonly depths: readonly number[];
  readonly runTimeIterations: boolean;
  readonly busBits: number | undefined;
}

export function architectureOf(options: LoopOptions): (typeof ARCHITECTURES)[number] {
  checkOptions('A loop', options, { ...TARGET_RULES, lanes: ANYTHING, ...OWN_RULES });
  const architecture = checkChoice('architecture', options.architecture ?? 'cones', ARCHITECTURES);
  if (architecture === 'chain' && options.runTimeIterations) {
    throw designError(
      'bad-option',
      "A chain has one stage an iteration: `runTimeIterations` needs `architecture: 'cones'`.",
    );
  }
  const { lanes = 1 } = options;
  if (architecture === 'cones' && lanes !== 1) {
    throw designError('bad-option', `\`lanes\` is for a chain. For cones, set \`instances\` to ${lanes}.`);
  }
  return architecture;
}

/** On a line, one number is a length. */
export function sizeOf(what: string, given: Size, dimensions: number, most: number = LARGEST_WINDOW): Pair {
  const sides: readonly number[] = Array.isArray(given) ? given : new Array(dimensions).fill(given);
  if (sides.length !== dimensions) {
    throw designError(
      'bad-count',
      `${what} must be one number, or one for each of the frame's ${dimensions} dimensions.`,
    );
  }
  for (const side of sides) checkCount(what, side, 1, most);
  return [dimensions === 1 ? 1 : sides[0], sides[dimensions - 1]];
}

function tileOf(given: Size | undefined, usual: number, block: Pair, dimensions: number): Pair {
  const wanted = sizeOf('`tile`', given ?? usual, dimensions, LARGEST_TILE);
  const tile = byAxis((axis) => block[axis] * Math.max(1, Math.round(wanted[axis] / block[axis])));
  if (given === undefined || String(tile) === String(wanted)) return tile;
  const nearest = tile[0] === tile[1] || dimensions === 1 ? tile[1] : `[${tile.join(', ')}]`;
  throw designError(
    'bad-option',
    `\`tile\` must be a multiple of the ${block.join(' x ')} cells that the instances give at once. The nearest is ${nearest}.`,
  );
}

function depthsOf({ iterations }: Loop, options: LoopOptions): number[] {
  const { depth = 1, iterationsPerPass, runTimeIterations } = options;
  const most = runTimeIterations ? MOST_LEVELS : Math.min(iterations, MOST_LEVELS);
  if (iterationsPerPass !== undefined) checkCount('`iterationsPerPass`', iterationsPerPass, 1, most);
  if (Array.isArray(depth)) {
    const total = depth.reduce((sum, each) => sum + checkCount('A `depth`', each, 1), 0);
    checkCount('The sum of `depth`', total, iterationsPerPass ?? 1, iterationsPerPass ?? most);
    return [...depth];
  }
  // A cone deeper than the loop is the whole loop, so that a sweep over `iterations` needs no special case.
  const each = Math.min(checkCount('`depth`', depth as number, 1, MOST_LEVELS), iterationsPerPass ?? most);
  const evenShare = Math.ceil(iterations / Math.ceil(iterations / USUAL_PASS));
  const pass = iterationsPerPass ?? Math.min(most, each * Math.ceil(evenShare / each));
  return Array.from({ length: Math.ceil(pass / each) }, (_, level) => Math.min(each, pass - level * each));
}

export function settingsOf(loop: Loop, options: LoopOptions, usualTile: number): ConeSettings {
  const dimensions = loop.shape.length;
  const window = sizeOf('`window`', options.window ?? 1, dimensions);
  const instances = checkCount('`instances`', options.instances ?? 1, 1, LARGEST_WINDOW);
  const block: Pair = [window[0], window[1] * instances];
  const { busBits, runTimeIterations = false } = options;
  return {
    window,
    instances,
    block,
    tile: tileOf(options.tile, usualTile, block, dimensions),
    depths: depthsOf(loop, options),
    runTimeIterations,
    busBits: busBits === undefined ? undefined : checkPowerOfTwo('`busBits`', busBits, 8, 1024),
  };
}
