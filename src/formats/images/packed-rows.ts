// Samples of 1, 2, 4 or 8 bits, as PNG, BMP and PBM store them: the leftmost is in a byte's high bits.

/** One sample of the row that begins at the byte `start`. */
export const packedSample = (bytes: Uint8Array, start: number, column: number, bits: number): number =>
  (bytes[start + ((column * bits) >> 3)] >> (8 - bits - ((column * bits) & 7))) & ((1 << bits) - 1);

/** An image of one channel, with each row padded to whole bytes. */
export function packRows([height, width]: readonly number[], bits: number, sample: (at: number) => number): Uint8Array {
  const rowBytes = Math.ceil((width * bits) / 8);
  const packed = new Uint8Array(height * rowBytes);
  for (let y = 0; y < height; y++) {
    for (let x = 0, bit = 0; x < width; x++, bit += bits)
      packed[y * rowBytes + (bit >> 3)] |= sample(y * width + x) << (8 - bits - (bit & 7));
  }
  return packed;
}
