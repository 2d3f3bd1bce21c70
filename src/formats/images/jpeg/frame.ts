// A JPEG's frame: its size, and the DCT coefficients of each colour component.
import { badData, checkedCount } from '../../arrays/raster.js';
import { damaged } from './huffman.js';

/** One colour component. */
export interface Component {
  readonly id: number;
  /** Its blocks in one coded unit. */
  readonly across: number;
  readonly down: number;
  /** In samples, which are fewer than the pixels if it is subsampled. */
  readonly width: number;
  readonly height: number;
  readonly blocksInRow: number;
  /** 64 for each block, in zigzag order. */
  readonly coefficients: Int16Array;
  readonly quantiserId: number;
  /** The steps in force at its first scan, in zigzag order. */
  quantiser?: readonly number[];
}

/** What a start-of-frame segment says. */
export interface Frame {
  readonly width: number;
  readonly height: number;
  readonly progressive: boolean;
  /** The blocks that the finest component has in one coded unit. */
  readonly across: number;
  readonly down: number;
  readonly components: readonly Component[];
}

const PROGRESSIVE = 0xc2;

/** Reads a start-of-frame segment, and makes room for the coefficients. */
export function readFrame(marker: number, segment: Buffer): Frame {
  const count = segment[5];
  if (segment.length !== 6 + 3 * count) throw damaged('its frame header has the wrong length');
  if (marker > PROGRESSIVE || segment[0] !== 8 || ![1, 3, 4].includes(count)) {
    throw badData(
      'Only baseline and progressive JPEG of 8 bits, in grey, colour or CMYK, can be read. Convert it to PNG.',
    );
  }
  const [height, width] = [segment.readUInt16BE(1), segment.readUInt16BE(3)];
  checkedCount([height, width, 3]);
  const stated = Array.from({ length: count }, (_, index) => {
    const [id, sampling, quantiserId] = segment.subarray(6 + 3 * index);
    return { id, across: sampling >> 4, down: sampling & 15, quantiserId };
  });
  const across = Math.max(...stated.map((each) => each.across));
  const down = Math.max(...stated.map((each) => each.down));
  if (across > 4 || down > 4 || stated.some((each) => across % each.across !== 0 || down % each.down !== 0)) {
    throw damaged('its sampling factors are impossible');
  }
  const components = stated.map((each): Component => {
    const blocksInRow = Math.ceil(width / 8 / across) * each.across;
    return {
      ...each,
      width: Math.ceil((width * each.across) / across),
      height: Math.ceil((height * each.down) / down),
      blocksInRow,
      coefficients: new Int16Array(64 * blocksInRow * Math.ceil(height / 8 / down) * each.down),
    };
  });
  return { width, height, progressive: marker === PROGRESSIVE, across, down, components };
}
