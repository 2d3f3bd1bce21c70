// A plane of the frame buffer, banked by row so that four neighbouring rows can be served at once.

import { valueType } from '../../blocks/index.js';
import { all, any, type Builder, mux, type NumberType, type Signal, select, sum } from '../../hdl/index.js';

const BANKS = 4;

export interface Access {
  readonly enable: Signal;
  readonly row: Signal;
  readonly column: Signal;
}

/** Call each once. The accesses of one cycle must be to different banks. */
export interface Plane {
  /** Each word comes a cycle later, and stays until its bank is read again. */
  read(accesses: readonly Access[]): Signal[];
  write(accesses: readonly (Access & { readonly data: Signal })[]): void;
}

/** The type of an index among `count` things. It has one bit even where there is only one thing. */
export const indexType = (count: number): NumberType => valueType(count - 1);

export function plane(m: Builder, name: string, type: NumberType, size: { width: number; height: number }): Plane {
  const banks = Array.from({ length: Math.min(BANKS, size.height) }, (_, bank) => {
    const depth = Math.ceil((size.height - bank) / BANKS) * size.width;
    return { depth, ram: m.ram(`${name}_${bank}`, { type, depth, readDuringWrite: 'never' }) };
  });
  const bankOf = ({ row }: Access): Signal => row.and(BANKS - 1);
  const addressOf = ({ row, column }: Access): Signal => row.shr(2).mul(size.width).add(column);

  /** A bank's port, and a way to pick the value of whichever access has it. */
  function portOf(bank: number, accesses: readonly Access[]): { enable: Signal; address: Signal; pick: Picker } {
    const hits = accesses.map((access) => all([access.enable, bankOf(access).eq(bank)]));
    m.assert(sum(hits).le(1), `Two rows want bank ${bank} of \`${name}\` at once`);
    const pick: Picker = (values) => values.reduce((chosen, value, index) => mux(hits[index], value, chosen));
    const address = pick(accesses.map(addressOf)).to(indexType(banks[bank].depth), { overflow: 'wrap' });
    return { enable: any(hits), address, pick };
  }

  return {
    read(accesses): Signal[] {
      const words = banks.map(({ ram }, bank) => {
        const { address, enable } = portOf(bank, accesses);
        return ram.read(address, { enable });
      });
      return accesses.map((access, index) =>
        select(m.delay(`${name}_bank_${index}`, bankOf(access), { enable: access.enable }), words),
      );
    },
    write(accesses): void {
      for (const [bank, { ram }] of banks.entries()) {
        const { address, enable, pick } = portOf(bank, accesses);
        ram.write(address, pick(accesses.map(({ data }) => data)), { enable });
      }
    },
  };
}

type Picker = (values: readonly Signal[]) => Signal;
