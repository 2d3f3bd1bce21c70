import { type Builder, bool, constant, mux, type NumberType, type Signal, select, type Wire } from '../../hdl/index.js';
import { addressType, remembering, times } from '../shorthand.js';
import type { BankMap } from './bank-map.js';

/** `select`, which needs no index if there is nothing to choose. */
export function pick(index: Signal, options: readonly Signal[]): Signal {
  return options.every((option) => option === options[0]) ? options[0] : select(index, options);
}

/** Where the block on offer belongs: its line's buffer and pass, and its place in the line. */
export class Cursor {
  readonly buffer: Wire<NumberType>;
  readonly pass: Wire<NumberType>;
  readonly nextPass: Signal;
  /** The tile that this block completes, and the one that its top lanes begin. */
  readonly address: Signal;
  readonly nextAddress: Signal;
  readonly atLastTile: Wire<NumberType>;
  /** 1 in the extra block that a line has if its tail does not come with its last tile. */
  readonly atTail: Wire<NumberType>;
  readonly endsLine: Wire<NumberType>;
  /** One signal for each value, so that `pick` can tell equal options. */
  private readonly numbers = remembering<Signal>();

  constructor(
    m: Builder,
    readonly map: BankMap,
    /** 1 in each cycle in which a block is written. */
    readonly step: Signal,
    /** 1 if the rest of this line's last block is padding, so that the next block starts line 0. */
    restarts: Signal = constant(0),
  ) {
    const { tiles, tail, buffers, passes } = map;
    const count = (name: string, length: number): Wire<NumberType> =>
      m.register(name, addressType(length), { reset: 0, enable: step });
    const flag = (name: string, reset: boolean): Wire<NumberType> =>
      m.register(name, bool, { reset: Number(reset), enable: step });
    const after = (value: Signal, length: number): Signal =>
      mux(value.eq(length - 1), 0, value.add(1)).to(addressType(length), { overflow: 'wrap' });
    const isShort = (line: number): boolean => map.blocks(line) === tiles;
    const isOneBlock = (line: number): boolean => map.blocks(line) === 1;

    const address = count('tile', tiles);
    this.buffer = count('buffer', buffers);
    this.pass = count('pass', passes);
    this.atLastTile = flag('at_last_tile', tiles === 1);
    this.atTail = flag('at_tail', false);
    this.endsLine = flag('ends_line', isOneBlock(0));
    const { buffer, pass, atLastTile, atTail, endsLine } = this;
    this.nextPass = after(pass, passes);
    this.address = address;
    this.nextAddress = mux(endsLine, 0, address.add(1)).to(address.type, { overflow: 'wrap' }).named('next_tile');
    address.set(this.nextAddress);

    m.when(endsLine, () => {
      buffer.set(mux(restarts, 0, after(buffer, buffers)));
      pass.set(mux(restarts, 0, mux(buffer.eq(buffers - 1), this.nextPass, pass)));
      atLastTile.set(Number(tiles === 1));
      atTail.set(0);
      const nextIsOneBlock = this.byLine((line) => isOneBlock(line + 1));
      endsLine.set(mux(restarts, Number(isOneBlock(0)), nextIsOneBlock));
    }).otherwise(() => {
      const nearsEnd = address.eq(tiles - 2);
      atLastTile.set(nearsEnd);
      atTail.set(tail > 0 ? atLastTile : 0);
      endsLine.set(atLastTile.or(nearsEnd.and(this.byLine(isShort))));
    });
  }

  /** A function of the line that `buffer` takes in the current pass. */
  byPass(buffer: number, answer: (line: number) => number | boolean): Signal {
    const { passes, buffers } = this.map;
    const answers = Array.from({ length: passes }, (_, pass) => this.number(Number(answer(buffer + pass * buffers))));
    return pick(this.pass, answers);
  }

  /** A function of the current line. */
  byLine(answer: (line: number) => number | boolean): Signal {
    const answers = times(this.map.buffers, (buffer) => this.byPass(buffer, answer));
    return pick(this.buffer, answers);
  }

  private number(value: number): Signal {
    return this.numbers(value, () => constant(value));
  }
}
