// Eight banks, from which a pixel and its four neighbours come in one read.
import { any, type Builder, mux, type Signal, select, type Type, vector } from '../../hdl/index.js';
import type { Places } from './places.js';

/** One for the centre pixel, and one for each direction. */
export interface Neighbourhood {
  readonly centre: Signal;
  readonly around: readonly Signal[];
}

export interface Written<Enable = Signal> {
  readonly value: Signal;
  readonly enable: Enable;
}

export interface Table extends Neighbourhood {
  /** Changes what has just been read. Neighbours all get the same value. While `wipes`, the centre becomes 0. */
  update(centre: Written, around: Written<readonly Signal[]>, wipes: Signal): void;
}

const PAIRS = [0, 1, 2, 3];

/** Memories that all read the place `next`. A cycle later it is `here`: its data has come, and it can be written. */
export class Banks {
  readonly here: Signal;
  private readonly addresses: Signal[];
  private readonly held: Signal[];
  private readonly banksAround: Signal[];

  constructor(
    private readonly m: Builder,
    private readonly places: Places,
    next: Signal,
  ) {
    this.here = m.delay('here', next);
    this.addresses = PAIRS.map((pair) => places.addressIn(pair, next).named(`next_address_${pair}`));
    this.held = this.addresses.map((address, pair) => m.delay(`address_${pair}`, address));
    this.banksAround = places
      .banksAround(next.field('location'))
      .map((bank, direction) => m.delay(`bank_around_${direction}`, bank.bits(1, 0)));
  }

  /** A frame, which is not read while a pixel is stored. */
  frame(name: string, stored: Written): Neighbourhood {
    const { m, places, here, addresses, held } = this;
    const words = Array.from({ length: 8 }, (_, bank) => {
      const ram = m.ram(`${name}_${bank}`, { type: stored.value.type, depth: places.depth, readDuringWrite: 'never' });
      ram.write(held[bank & 3], stored.value, { enable: stored.enable.and(here.field('bank').eq(bank)) });
      return ram.read(addresses[bank & 3], { enable: stored.enable.not() });
    });
    return this.crossbar(words);
  }

  /** A small value for each pixel. Two banks share a RAM, and the next read sees every write. */
  table(name: string, type: Type): Table {
    const { m, places, here, addresses, held, banksAround } = this;
    const options = { type: vector(type, 2), depth: places.depth, readDuringWrite: 'new' } as const;
    const rams = PAIRS.map((pair) => m.ram(`${name}_${pair}_${pair + 4}`, options));
    const pairs = rams.map((ram, pair) => ram.read(addresses[pair]));
    const centreBank = here.field('bank');
    return {
      ...this.crossbar([0, 1].flatMap((half) => pairs.map((pair) => pair.get(half)))),
      update(centre, around, wipes): void {
        rams.forEach((ram, pair) => {
          const hasCentre = centreBank.bits(1, 0).eq(pair);
          const toCentre = hasCentre.and(centre.enable);
          const toNeighbour = any(
            around.enable.map((enable, direction) => enable.and(banksAround[direction].eq(pair))),
          );
          const halves = [0, 1].map((half) => {
            const isCentre = centreBank.bit(2).eq(half);
            const changed = mux(isCentre, centre.value, around.value);
            return mux(wipes, 0, mux(mux(isCentre, toCentre, toNeighbour), changed, pairs[pair].get(half)));
          });
          ram.write(held[pair], halves, { enable: any([hasCentre.and(wipes), toCentre, toNeighbour]) });
        });
      },
    };
  }

  /** The banks are coloured like a chessboard: the centre is in one half, and all its neighbours in the other. */
  private crossbar(words: readonly Signal[]): Neighbourhood {
    const centreBank = this.here.field('bank');
    const others = PAIRS.map((pair) => mux(centreBank.bit(2), words[pair], words[pair + 4]));
    return { centre: select(centreBank, words), around: this.banksAround.map((pair) => select(pair, others)) };
  }
}
