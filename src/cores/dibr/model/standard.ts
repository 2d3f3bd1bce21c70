// The thesis's chapter 7: fusion, and the hybrid median. A pixel is four bytes, and a hole is 0.

/** The mean where both views wrote, and otherwise the one that did. */
export function fuse(left: Uint32Array, right: Uint32Array): Uint32Array {
  return left.map((a, at) => {
    const b = right[at];
    // Each byte's (a + b + 1) >> 1.
    return a && b ? (a | b) - (((a ^ b) & 0xfefefefe) >>> 1) : a | b;
  });
}

/** The lower median of the values that are not -1, or -1 if there are none. It reorders them. */
function lowerMedian(values: Int32Array): number {
  let known = 0;
  for (let next = 0; next < values.length; next++) {
    const value = values[next];
    if (value < 0) continue;
    let place = known++;
    for (; place > 0 && values[place - 1] > value; place--) values[place] = values[place - 1];
    values[place] = value;
  }
  return known > 0 ? values[(known - 1) >> 1] : -1;
}

/**
 * The median of the centre, the median of its "+" and that of its "×", byte by byte and without the holes. It works in
 * place and in raster order, so what it has filled helps to fill the rest.
 */
export function hybridMedian(frame: Uint32Array, width: number, height: number): Uint32Array {
  const pitch = width + 2;
  const padded = new Uint32Array(pitch * (height + 2));
  for (let y = 0; y < height; y++) padded.set(frame.subarray(y * width, (y + 1) * width), (y + 1) * pitch + 1);
  const [plus, cross] = [
    Int32Array.of(0, -1, 1, -pitch, pitch),
    Int32Array.of(0, -pitch - 1, -pitch + 1, pitch - 1, pitch + 1),
  ];
  const [five, three] = [new Int32Array(5), new Int32Array(3)];
  const byteAt = (at: number, shift: number): number => (padded[at] ? (padded[at] >>> shift) & 255 : -1);
  const medianAround = (at: number, offsets: Int32Array, shift: number): number => {
    for (let tap = 0; tap < 5; tap++) five[tap] = byteAt(at + offsets[tap], shift);
    return lowerMedian(five);
  };
  return frame.map((_, index) => {
    const at = (Math.floor(index / width) + 1) * pitch + (index % width) + 1;
    let pixel = 0;
    for (let shift = 0; shift < 32; shift += 8) {
      three[0] = byteAt(at, shift);
      three[1] = medianAround(at, plus, shift);
      three[2] = medianAround(at, cross, shift);
      pixel |= Math.max(0, lowerMedian(three)) << shift;
    }
    padded[at] = pixel;
    return pixel;
  });
}
