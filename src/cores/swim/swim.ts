import { z } from 'zod';
import { type Design, type PortData, pack, type Type, vector } from '../../hdl/index.js';
import { compile, kernel, type TargetOptions } from '../../ir/index.js';
import { MillraceError } from '../../support/index.js';
import { compileAligned } from '../../systems/index.js';
import { core } from '../core.js';
import { pixelType } from '../image/filter.js';
import { mirrored } from '../image/model.js';
import { borderParameter, framingOf, imageFiles, passesParameter, videoParameters } from '../image/parameters.js';

const side = z.int().min(1).max(33).default(3);

const parameters = videoParameters.extend({
  lanes: videoParameters.shape.lanes.unwrap().default(8).describe('Pixels in a transfer.'),
  windowWidth: side.describe('Columns in a window.'),
  windowHeight: side.describe('Rows in a window.'),
  passes: passesParameter,
  output: z
    .enum(['auto', 'aligned', 'packed'])
    .default('auto')
    .describe("aligned: a column keeps its lane. packed: the input's lanes. auto: aligned, where that can be built."),
  border: borderParameter.default('none'),
});

type Parameters = z.output<typeof parameters>;

function windowType(given: Parameters): Type {
  return vector(pixelType(given), given.windowHeight * given.windowWidth);
}

/** A window's offsets from its centre, which is where OpenCV has it, row by row. */
function offsetsOf({ windowWidth, windowHeight }: Parameters): [number, number][] {
  return Array.from({ length: windowHeight * windowWidth }, (_, index) => [
    Math.floor(index / windowWidth) - (windowHeight >> 1),
    (index % windowWidth) - (windowWidth >> 1),
  ]);
}

function packedHardware(given: Parameters, target: TargetOptions): Design {
  const { width, height, border, lanes, passes } = given;
  const windows = kernel(
    {
      name: 'swim',
      shape: [height, width],
      border,
      inputs: { pixel: pixelType(given) },
      outputs: { out: windowType(given) },
    },
    ({ pixel }) => ({ out: offsetsOf(given).map((offset) => pixel.at(...offset)) }),
  );
  return compile(windows, { ...target, ...framingOf(given), lanes, buffer: 'swim', passes });
}

function alignedHardware(given: Parameters, target: TargetOptions): Design {
  const { windowWidth, windowHeight, border } = given;
  if (border !== 'none') {
    throw new MillraceError(
      'bad-parameter',
      `Bad parameters for \`swim\`. Aligned windows lie inside the frame, and so have no \`${border}\` border. The ` +
        'nearest that works is `output` = packed.',
    );
  }
  const item = windowType(given);
  return compileAligned(
    {
      name: 'swim',
      pixel: pixelType(given),
      windowWidth,
      windowHeight,
      stacked: false,
      item,
      itemsPerWindow: 1,
      itemsOf: (window) => [pack(item, window.flat())],
    },
    { ...given, ...target },
  );
}

export const swim = core({
  name: 'swim',
  summary: "SWIM's partitioned line buffers alone: every window of a frame, at one block of pixels a clock.",
  parameters,
  files: imageFiles,

  hardware(given, target) {
    const { output, border, lanes, width } = given;
    const aligned = output === 'auto' ? border === 'none' && lanes <= width : output === 'aligned';
    return aligned ? alignedHardware(given, target) : packedHardware(given, target);
  },

  model({ width, height, channels, windowWidth, windowHeight, border }) {
    const cropped = border === 'none';
    const [rows, columns] = cropped ? [height - windowHeight + 1, width - windowWidth + 1] : [height, width];
    const [top, left] = cropped ? [0, 0] : [windowHeight >> 1, windowWidth >> 1];
    return (frame) => {
      const pixel = frame.pixel as PortData;
      const out = new Uint16Array(rows * columns * windowHeight * windowWidth * channels);
      let index = 0;
      for (let window = 0; window < rows * columns; window++) {
        for (let place = 0; place < windowHeight * windowWidth; place++) {
          const y = mirrored(border, Math.floor(window / columns) + Math.floor(place / windowWidth) - top, height);
          const x = mirrored(border, (window % columns) + (place % windowWidth) - left, width);
          for (let channel = 0; channel < channels; channel++) {
            out[index++] = y < 0 || x < 0 ? 0 : Number(pixel[(y * width + x) * channels + channel]);
          }
        }
      }
      return { out };
    };
  },
});
