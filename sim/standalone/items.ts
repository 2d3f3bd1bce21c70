import { encodeScalar, type PortData, scalarsOf, type Type } from '../../src/hdl/index.js';

/** The bits of each item in `data`. */
export function itemBits(type: Type, data: PortData): bigint[] {
  const scalars = scalarsOf(type);
  return Array.from({ length: data.length / scalars.length }, (_, item) =>
    scalars.reduce((bits, { type: part, offset }, index) => {
      const value = encodeScalar(part, data[item * scalars.length + index]);
      return bits | (BigInt.asUintN(part.width, value) << BigInt(offset));
    }, 0n),
  );
}
