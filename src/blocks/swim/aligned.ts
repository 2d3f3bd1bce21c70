import { all, type Builder, bool, constant, mux, type Signal } from '../../hdl/index.js';
import { counter } from '../control/counter.js';
import { delayLine } from '../memory/delay-line.js';
import type { BankMap } from './bank-map.js';
import { buildBanks, TILE_LATENCY } from './banks.js';
import { Cursor } from './cursor.js';

/** Which windows of a frame to give. They all lie inside it, and are as high as the map has rows. */
export interface Tiling {
  readonly map: BankMap;
  readonly height: number;
  readonly windowWidth: number;
  /** Whether the windows stand on top of each other, and not one line apart. */
  readonly stacked: boolean;
  /** Whether a frame starts right after the one before, even in the middle of a block. */
  readonly continuous: boolean;
}

/** One transfer of windows. Lane i has the window whose last column is the tile's column i; the tail's lanes follow. */
export interface AlignedWindows {
  readonly valid: Signal;
  /** By lane, then row from the top, then column. */
  readonly windows: readonly (readonly (readonly Signal[])[])[];
  /** Whether each lane has a window. */
  readonly mask: readonly Signal[];
  readonly startsFrame: Signal;
  readonly endsLine: Signal;
}

/** The block of a frame, counted from 0, that completes the transfer with this line's word at `column`. */
export function blockOf({ lines: { length, lanes }, tiles }: BankMap, line: number, column: number): number {
  const tile = Math.floor(column / lanes);
  return Math.floor((line * length + (tile >= tiles - 1 ? length : (tile + 1) * lanes) - 1) / lanes);
}

/** 1 during the lines that complete a row of windows, and during the first of those. */
function wantedLines(m: Builder, tiling: Tiling, nextLine: Signal): Record<'wanted' | 'first' | 'last', Signal> {
  const { height, stacked } = tiling;
  const { rows } = tiling.map.lines;
  const line = counter(m, 'line', { length: height, enable: nextLine });
  const [first, last] = [line.at(rows - 1), line.last];
  if (rows === 1) return { wanted: constant(1), first, last };
  // A token moves up one place a line, and reaches the top when a window's rows are there.
  const places = Array.from({ length: rows }, (_, place) =>
    m.register(`filled${place}`, bool, { reset: Number(place === 0), enable: nextLine }),
  );
  const wanted = places[rows - 1];
  places.forEach((place, index) => {
    const moved = index === 0 ? (stacked ? wanted : constant(0)) : places[index - 1];
    place.set(mux(last, Number(index === 0), place === wanted && !stacked ? moved.or(wanted) : moved));
  });
  return { wanted, first, last };
}

/**
 * The paper's read logic: windows in which column x is always in lane x mod lanes, `TILE_LATENCY` enabled cycles
 * after their last word. The tail comes with the last tile, so a block is taken in every enabled cycle.
 */
export function alignedWindows(
  m: Builder,
  tiling: Tiling,
  { enable, valid, block }: { enable: Signal; valid: Signal; block: readonly Signal[] },
): AlignedWindows {
  const { map, windowWidth, continuous } = tiling;
  const { lanes } = map.lines;
  const step = enable.and(valid).named('step');
  const restarts = m.wire('restarts', bool);
  const cursor = new Cursor(m, map, step, restarts);
  const lines = wantedLines(m, tiling, step.and(cursor.endsLine));
  restarts.set(continuous ? 0 : lines.last);
  const { words, tail } = buildBanks(m, 'swim', cursor, block, enable);

  const completes = all([valid, lines.wanted, cursor.endsLine.or(cursor.atLastTile.not())]);
  const complete = delayLine(m, 'complete', completes, { cycles: TILE_LATENCY, enable, reset: 0 });
  const endsLine = delayLine(m, 'ends_line', cursor.endsLine, { cycles: TILE_LATENCY, enable });
  const passes = enable.and(complete);

  // `seen[n]` is 1 once n tiles of the line have passed.
  const seen = [constant(1)];
  const hasSeen = (tiles: number): Signal => {
    while (seen.length <= tiles) {
      const next = endsLine.not().and(seen[seen.length - 1]);
      seen.push(m.delay(`seen${seen.length}`, next, { enable: passes, reset: 0 }));
    }
    return seen[Math.max(0, tiles)];
  };
  const tilesBefore = (lane: number): number => Math.ceil((windowWidth - 1 - lane) / lanes);
  const mask = Array.from({ length: lanes + map.tail }, (_, lane) =>
    hasSeen(tilesBefore(lane)).and(lane < lanes ? 1 : endsLine),
  );

  const rows = words.map((tile, up) => {
    const columns = [...tile, ...tail[up]];
    for (let back = 1; back < windowWidth; back++) {
      columns.unshift(m.delay(`earlier${up}_${back}`, columns[lanes - 1], { enable: passes }));
    }
    return columns;
  });
  const given = complete.and(mask[lanes - 1].or(endsLine));
  const begun = m.delay('begun', endsLine.not(), { enable: enable.and(given), reset: 0 });
  return {
    valid: given,
    windows: mask.map((_, lane) => rows.map((columns) => columns.slice(lane, lane + windowWidth)).reverse()),
    mask,
    startsFrame: delayLine(m, 'first_line', lines.first, { cycles: TILE_LATENCY, enable }).and(begun.not()),
    endsLine,
  };
}
