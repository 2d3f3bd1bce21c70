import type { Image } from '../../src/index.js';

/** Hues a golden angle apart, so that labels in a row differ clearly. */
function colourOf(rank: number): number[] {
  const [hue, light] = [rank * 2.399_963, 150 + 30 * (rank % 3)];
  return [0, 1, 2].map((channel) => Math.round(light - 20 + 65 * Math.cos(hue - (2 * Math.PI * channel) / 3)));
}

/** A label image for the eye: a colour for each label, dark for 0, and each pixel `scale` across. */
export function colourLabels(labels: ArrayLike<number | bigint>, width: number, scale = 1): Image {
  const colours = new Map<number, number[]>([[0, [24, 24, 28]]]);
  const [across, down] = [width * scale, (labels.length / width) * scale];
  const data = new Uint8Array(3 * across * down);
  for (let index = 0; index < across * down; index++) {
    const label = Number(labels[Math.floor(index / across / scale) * width + Math.floor((index % across) / scale)]);
    const colour = colours.get(label) ?? colourOf(colours.size);
    colours.set(label, colour);
    data.set(colour, 3 * index);
  }
  return { width: across, height: down, channels: 3, bits: 8, data };
}
