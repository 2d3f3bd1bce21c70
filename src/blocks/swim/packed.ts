import { type Builder, bitsToIndex, mux, type Signal } from '../../hdl/index.js';
import { delayLine } from '../memory/delay-line.js';
import { rotate } from '../shorthand.js';
import type { Resources } from '../window/price.js';
import type { BankMap } from './bank-map.js';
import { buildBanks, TILE_LATENCY } from './banks.js';
import type { Cursor } from './cursor.js';

/** The steps from a block to its packed rows: beyond the tile, its rotation, the next tile and their joining. */
export function packedLatency({ tail }: BankMap): number {
  return tail === 0 ? TILE_LATENCY : TILE_LATENCY + 3;
}

export function packedResources(map: BankMap, bits: number): Resources {
  const { memories, registerBits, muxBits } = map.resources(bits);
  const repacked = map.tail === 0 ? 0 : map.lines.rows * map.lines.lanes * bits;
  return {
    memories,
    registerBits: registerBits + 4 * repacked,
    muxBits: muxBits + 2 * (bitsToIndex(map.period) + 1) * repacked,
  };
}

/**
 * Rows in the lanes of the input, which may cross the end of a line: row k is the stream as it was k lines and
 * `packedLatency` steps ago. Each block of a row is cut from two successive tiles and the tail.
 */
export function packedRows(m: Builder, name: string, cursor: Cursor, block: readonly Signal[]): Signal[][] {
  const { map, step: enable } = cursor;
  const { words, tail } = buildBanks(m, name, cursor, block, enable);
  if (map.tail === 0) return words.map((row) => [...row]);
  const { lanes } = map.lines;
  const grain = lanes / map.period;
  const turns = cursor.byLine((line) => map.head(line) / grain);
  const turn = delayLine(m, `${name}_turn`, turns, { cycles: TILE_LATENCY, enable });
  const head = m.delay(`${name}_turned`, turn, { enable }).mul(grain);
  const atLastTile = delayLine(m, `${name}_at_last_tile`, cursor.atLastTile, { cycles: TILE_LATENCY + 1, enable });
  const atTail = delayLine(m, `${name}_at_tail`, cursor.atTail, { cycles: TILE_LATENCY + 1, enable });
  return words.map((row, up) => {
    const [tiles, tails] = [row, row.map((_, column) => tail[up][column])].map((each) => rotate(each, turn, grain));
    return row.map((word, lane) => {
      const hold = (label: string, value: Signal): Signal =>
        m.delay(`${name}_${label}${up}_${lane}`, value, { enable });
      const pastTile = head.ge(lanes - lane);
      const next = hold('next', tiles[lane] ?? word);
      const inTail = atTail.or(atLastTile.and(pastTile));
      const target = hold('target', tails[lane] ? mux(inTail, hold('last', tails[lane]), next) : next);
      return hold('packed', mux(pastTile.and(atTail.not()), next, target));
    });
  });
}
