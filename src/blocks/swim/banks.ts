import { all, type Builder, concat, isConstant, mux, type Signal, vector } from '../../hdl/index.js';
import { delayLine } from '../memory/delay-line.js';
import { times } from '../shorthand.js';
import type { Bank } from './bank-map.js';
import { type Cursor, pick } from './cursor.js';

/** The enabled cycles from a block to the tile that it completes: the write, the read and the ordering of rows. */
export const TILE_LATENCY = 3;

/** By row, from the current line upwards, and then by column. */
export interface Tile {
  readonly words: readonly (readonly Signal[])[];
  /** Each word is there `TILE_LATENCY` cycles after its own block, and until as long after the line's last. */
  readonly tail: readonly (readonly Signal[])[];
}

/** The lane that holds a column: fixed wiring for each pass. */
function columnOf({ map }: Cursor, block: readonly Signal[], buffer: number, column: number, pass: Signal): Signal {
  const { lanes } = map.lines;
  const laneIn = (each: number): Signal => block[(column + lanes - map.head(buffer + each * map.buffers)) % lanes];
  return pick(pass, times(map.passes, laneIn));
}

/** A bank below its line's head is written one block early, and first by the last block of the line before. */
function writeOf(
  cursor: Cursor,
  block: readonly Signal[],
  buffer: number,
  { first, end }: Bank,
): { enable: Signal; address: Signal; data: Signal } {
  const { map, atLastTile, atTail, endsLine } = cursor;
  const before = (buffer + map.buffers - 1) % map.buffers;
  const current = cursor.buffer.eq(buffer);
  const isEarly = cursor.byPass(buffer, (line) => end <= map.head(line));
  const takesHead = all([
    endsLine,
    cursor.buffer.eq(before),
    cursor.byPass(before, (line) => end <= map.head(line + 1)),
  ]);
  const takesBody = all([current, atTail.not(), all([isEarly, atLastTile]).not()]);
  const ahead = isConstant(isEarly.node) ? isEarly : isEarly.or(takesHead);
  const pass = buffer === 0 ? mux(takesHead, cursor.nextPass, cursor.pass) : cursor.pass;
  const words = Array.from({ length: end - first }, (_, word) => columnOf(cursor, block, buffer, first + word, pass));
  return {
    enable: cursor.step.and(takesBody.or(takesHead)),
    address: mux(ahead, cursor.nextAddress, cursor.address),
    data: concat(...words.reverse()).as(vector(block[0].type, words.length)),
  };
}

/** The last words of each line, which the paper fetches through a second port. Here they move up a row each line. */
function tailsOf(m: Builder, name: string, cursor: Cursor, block: readonly Signal[], enable: Signal): Signal[][] {
  const { map } = cursor;
  const rows = Array.from({ length: map.lines.rows }, (): Signal[] => []);
  for (let column = 0; column < map.tail; column++) {
    const isEarly = cursor.byLine((line) => column < map.head(line));
    const arrives = cursor.step.and(mux(isEarly, cursor.atLastTile, cursor.atTail));
    const inBuffers = times(map.buffers, (buffer) => columnOf(cursor, block, buffer, column, cursor.pass));
    let word = pick(cursor.buffer, inBuffers);
    for (const [up, row] of rows.entries()) {
      const label = `${name}_tail${up}_${column}`;
      word = m.delay(label, word, { enable: arrives });
      // A short line brings the next tail before this one's tile is out.
      row.push(delayLine(m, label, word, { cycles: Math.max(0, TILE_LATENCY - map.tiles), enable }));
    }
  }
  return rows;
}

/**
 * SWIM's memory. Each block is written where the cursor says. A cycle later, one address on every bank reads the
 * column-aligned tile that the block completed, and then the circular buffers are put in the order of their rows.
 * Reading moves on while `enable` is 1, which the cursor's step must imply.
 */
export function buildBanks(m: Builder, name: string, cursor: Cursor, block: readonly Signal[], enable: Signal): Tile {
  const { map } = cursor;
  const { buffers, tiles } = map;
  const readAddress = m.delay(`${name}_read_tile`, cursor.address, { enable });
  const reads = m.delay(`${name}_reads`, cursor.step.and(cursor.atTail.not()), { enable, reset: 0 });
  // Under three tiles, the next line overwrites a word in the cycle of its last read. Such banks become registers.
  const readDuringWrite = tiles < 3 ? 'old' : 'never';
  const stored = Array.from({ length: buffers }, (_, buffer) =>
    map.banks(buffer).flatMap((bank, index) => {
      const write = writeOf(cursor, block, buffer, bank);
      const ram = m.ram(`${name}_bank${buffer}_${index}`, { type: write.data.type, depth: tiles, readDuringWrite });
      ram.write(write.address, write.data, { enable: write.enable });
      return ram.read(readAddress, { enable: enable.and(reads) }).elements();
    }),
  );
  const newest = delayLine(m, `${name}_buffer`, cursor.buffer, { cycles: TILE_LATENCY - 1, enable });
  const words = Array.from({ length: map.lines.rows }, (_, up) =>
    block.map((_, column) => {
      const options = stored.map((_, buffer) => stored[(buffer + buffers - up) % buffers][column]);
      return m.delay(`${name}_row${up}_${column}`, pick(newest, options), { enable });
    }),
  );
  return { words, tail: tailsOf(m, name, cursor, block, enable) };
}
