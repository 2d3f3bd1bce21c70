// The address processor: where a pixel and its four neighbours lie in the eight banks.

import { fieldsOf, valueType, WRAP } from '../../blocks/index.js';
import { concat, mux, type NumberType, pack, type Signal, type StructType, struct, uint } from '../../hdl/index.js';
import type { Frame } from './model.js';

/** Rows and columns to the west, north, east and south. */
const STEPS = [
  [0, -1],
  [-1, 0],
  [0, 1],
  [1, 0],
] as const;

/**
 * The paper's pattern, with its equation for the middle bit mended:
 *
 *     0 4 2 6
 *     7 3 5 1
 *     2 6 0 4
 *     5 1 7 3
 */
function bankOf(row: Signal, column: Signal): Signal {
  const [odd, upper] = [row.bit(0), row.bit(1)];
  return concat(odd.xor(column.bit(0)), upper.xor(odd).xor(column.bit(1)), odd);
}

/**
 * A tile of two rows and four columns has one pixel in each bank, all at one address. A neighbourhood touches at
 * most three tiles, so a *place* is a location with its bank and three addresses: that of its own `tile`, of the one
 * `across` a row's edge, and of the one `aside`.
 */
export class Places {
  /** The words in each bank. */
  readonly depth: number;
  readonly location: StructType<{ column: NumberType; row: NumberType }>;
  readonly type: StructType;
  private readonly stride: number;
  private readonly address: NumberType;

  constructor(private readonly frame: Frame) {
    this.stride = Math.ceil(frame.width / 4);
    this.depth = this.stride * Math.ceil(frame.height / 2);
    const address = valueType(this.depth - 1);
    this.address = address;
    this.location = struct({ column: valueType(frame.width - 1), row: valueType(frame.height - 1) });
    this.type = struct({ location: this.location, bank: uint(3), tile: address, across: address, aside: address });
  }

  of(location: Signal): Signal {
    const { row, column } = fieldsOf(location);
    return this.around(location, row.shr(1).mul(this.stride).add(column.shr(2)).to(this.address, WRAP));
  }

  /** The place of a neighbour, whose tile is known already. */
  beside(place: Signal, direction: number): Signal {
    const { row: rowType, column: columnType } = this.location.fields;
    const { row, column } = fieldsOf(place.field('location'));
    const [down, right] = STEPS[direction];
    const location = pack(this.location, {
      row: row.add(down).to(rowType, WRAP),
      column: column.add(right).to(columnType, WRAP),
    });
    const leavesTile = down === 0 ? column.bits(1, 0).eq(right > 0 ? 3 : 0) : row.bit(0).eq(down > 0 ? 1 : 0);
    return this.around(location, mux(leavesTile, place.field(down === 0 ? 'aside' : 'across'), place.field('tile')));
  }

  /** For each direction, the neighbour's bank. */
  banksAround(location: Signal): Signal[] {
    const [row, column] = [location.field('row').bits(1, 0), location.field('column').bits(1, 0)];
    const moved = (low: Signal, step: number): Signal =>
      step === 0 ? low : concat(low.bit(1).xor(low.bit(0).eq(step > 0 ? 1 : 0)), low.bit(0).not());
    return STEPS.map(([down, right]) => bankOf(moved(row, down), moved(column, right)));
  }

  /** For each direction, whether the neighbour is in the frame. The padding of a tile is not. */
  inside(location: Signal): Signal[] {
    const { row, column } = fieldsOf(location);
    return [column.ne(0), row.ne(0), column.ne(this.frame.width - 1), row.ne(this.frame.height - 1)];
  }

  /**
   * The address for banks `pair` and `pair + 4`, which hold pixels that lie side by side. A neighbour in another tile
   * differs from the centre's bank in just one of the two low bits: bit 0 across, and bit 1 aside.
   */
  addressIn(pair: number, place: Signal): Signal {
    const bank = place.field('bank');
    const [low, middle] = [0, 1].map((bit) => bank.bit(bit).ne((pair >> bit) & 1));
    return mux(low.eq(middle), place.field('tile'), mux(low, place.field('across'), place.field('aside')));
  }

  private around(location: Signal, tile: Signal): Signal {
    const { row, column } = fieldsOf(location);
    const [west, north, east, south] = this.inside(location);
    const step = (forwards: Signal, size: number): Signal =>
      tile.add(mux(forwards, size, -size)).to(this.address, WRAP);
    // Beyond the frame any word will do, as long as the bank has it.
    const hasEveryAddress = this.depth === 2 ** this.address.width;
    const within = (forwards: Signal, ahead: Signal, behind: Signal): Signal =>
      mux(forwards, ahead, behind).or(Number(hasEveryAddress));
    const [down, right] = [row.bit(0), column.bit(1)];
    const atSide = column.bit(0).eq(right);
    return pack(this.type, {
      location,
      bank: bankOf(row, column),
      tile,
      across: mux(within(down, south, north), step(down, this.stride), tile),
      aside: mux(atSide.and(within(right, east, west)), step(right, 1), tile),
    });
  }
}
