// A design that is SWIM's column-aligned windows and some wiring.
import {
  alignedWindows,
  blockOf,
  type FramedStream,
  framedInput,
  framedOutput,
  framesInGroup,
  moves,
  type Passes,
  planBanks,
  type Raster,
  registerSlice,
  repairFrames,
  Scan,
  type Stream,
  stage,
  sticky,
  TILE_LATENCY,
  withSideBand,
} from '../../blocks/index.js';
import { resolveDevice } from '../../devices/index.js';
import {
  type Builder,
  bool,
  checkCount,
  type Design,
  module,
  pack,
  type Signal,
  type Type,
  type Wire,
} from '../../hdl/index.js';
import { compile, type Framing, flagPorts, laneType, TARGET_RULES, type TargetOptions } from '../../ir/index.js';
import {
  anyValues,
  BOOLEAN,
  checkNoSurplus,
  checkOptions,
  FUNCTION,
  MillraceError,
  type Rules,
} from '../../support/index.js';

export interface AlignedOutline {
  readonly name: string;
  /** The type of an item of the input, `pixel`. */
  readonly pixel: Type;
  readonly windowWidth: number;
  readonly windowHeight: number;
  /** Whether the windows stand on top of each other, and not one line apart. */
  readonly stacked: boolean;
  /** The type of an item of the output, `out`. */
  readonly item: Type;
  readonly itemsPerWindow: number;
  /** The output's items for a window, which is given by row from the top and then by column. */
  itemsOf(window: readonly (readonly Signal[])[]): Signal[];
}

export interface AlignedOptions extends TargetOptions, Omit<Framing, 'resizable'> {
  readonly width: number;
  readonly height: number;
  readonly lanes?: number;
  readonly passes?: Passes;
}

const OUTLINE_RULES: Rules<AlignedOutline> = {
  ...anyValues('name', 'pixel', 'windowWidth', 'windowHeight', 'item', 'itemsPerWindow'),
  stacked: BOOLEAN,
  itemsOf: FUNCTION,
};
const RULES: Rules<AlignedOptions> = {
  ...anyValues('width', 'height', 'lanes', 'passes'),
  ...TARGET_RULES,
  video: BOOLEAN,
  continuous: BOOLEAN,
  backPressure: BOOLEAN,
  overflow: BOOLEAN,
};

/** A register on the input, and then the banks. */
const LATENCY = 1 + TILE_LATENCY;

function checkFrame({ name, windowWidth, windowHeight }: AlignedOutline, options: AlignedOptions): void {
  const { width, height, lanes = 1, video, continuous } = options;
  for (const [what, size] of Object.entries({ width, height, lanes, windowWidth, windowHeight }))
    checkCount(`\`${what}\``, size, 1);
  const refuse = (reason: string): Error =>
    new MillraceError('bad-parameter', `Bad parameters for \`${name}\`. ${reason}`);
  if (width < windowWidth || height < windowHeight) {
    throw refuse(
      `No window ${windowWidth} wide and ${windowHeight} high lies inside a frame ${width} wide and ${height} high. The ` +
        `nearest that works is \`width\` = ${Math.max(width, windowWidth)}, \`height\` = ${Math.max(height, windowHeight)}.`,
    );
  }
  if (lanes > width) {
    throw refuse(
      `A line of ${width} does not fill an aligned tile of ${lanes}. The nearest that works is \`lanes\` = ${width}.`,
    );
  }
  if (video && continuous) throw refuse('`video` frames each start a transfer. Leave out `continuous`.');
}

function wholeFrames(m: Builder, pixel: FramedStream, error: Wire | undefined, raster: Raster): Stream {
  if (!error) return pixel;
  const advance = m.wire('arrives', bool);
  const scan = new Scan(m, 'arrival', raster, advance);
  const repaired = repairFrames(m, 'pixel', pixel, {
    startsFrame: scan.track('first', (position) => position.isFirst()),
    endsLine: scan.track('ends_line', (position) => position.endsLine()),
  });
  advance.set(moves(repaired));
  error.set(sticky(m, 'was_damaged', repaired.damaged));
  return repaired;
}

/**
 * Builds a design from SWIM's column-aligned windows: column x of a line always leaves in lane x mod `lanes`. See
 * `docs/reference/line-buffers.md`.
 *
 * @param outline - The types of the input and the output, the window's size, and `itemsOf`, which makes the items.
 * @param options - The frame's `width` and `height`, the `lanes`, the framing of the streams, and the device and clock.
 */
export function compileAligned(outline: AlignedOutline, options: AlignedOptions, ...surplus: []): Design {
  checkNoSurplus('`compileAligned`', surplus, 'compileAligned(outline, { width, height })');
  checkOptions('`compileAligned`', options, RULES);
  checkOptions('The outline of `compileAligned`', outline, OUTLINE_RULES);
  checkFrame(outline, options);
  const { name, pixel, windowWidth, windowHeight, stacked, itemsPerWindow } = outline;
  const { width, height, lanes = 1, passes = 'auto', device, clockMHz } = options;
  const { video = false, continuous = false, backPressure = true } = options;
  const raster = { shape: [height, width], lanes, continuous };
  const map = planBanks({ length: width, lanes, rows: windowHeight }, passes, pixel.width, resolveDevice(device));
  const outLanes = (lanes + map.tail) * itemsPerWindow;
  const isAlwaysFull = map.tail === 0 && (windowWidth - 1) % lanes === 0;
  const ports = {
    pixel: framedInput(laneType(pixel, lanes), video),
    out: framedOutput(laneType(outline.item, outLanes), {
      video,
      backPressure,
      maskBits: isAlwaysFull ? undefined : outLanes,
    }),
    ...flagPorts(options),
  };

  const top = module({ name, ports, description: String(map) }, (m, io) => {
    io.overflow?.set(sticky(m, 'overflowed', io.pixel.valid.and(io.pixel.ready.not())));
    // The windows are many times wider than the input, so it is the input that has the spare register.
    const input = (backPressure ? registerSlice : stage)(m, 'input', wholeFrames(m, io.pixel, io.frame_error, raster));
    const enable = m.wire('enable', bool);
    const block = lanes === 1 ? [input.data] : input.data.elements();
    const tiling = { map, height, windowWidth, stacked, continuous };
    const { valid, windows, mask, ...marks } = alignedWindows(m, tiling, { enable, valid: input.valid, block });
    const items = windows.flatMap(outline.itemsOf);
    const { data, sink } = withSideBand(
      m,
      'out',
      {
        data: outLanes === 1 ? items[0] : pack<Type>(io.out.data.type, items),
        mask: mask.flatMap((lane) => new Array<Signal>(itemsPerWindow).fill(lane)),
        marks,
      },
      io.out,
    );
    sink.data.set(data);
    sink.valid.set(valid);
    enable.set(sink.ready.or(valid.eq(0)));
    input.ready.set(enable);
  });

  const rows = stacked ? Math.floor(height / windowHeight) : height - windowHeight + 1;
  const lastLine = (stacked ? rows * windowHeight : height) - 1;
  const frameGroup = continuous ? framesInGroup(raster) : undefined;
  return compile(top, {
    device,
    clockMHz,
    streams: {
      pixel: { lanes, shape: raster.shape, frameGroup },
      out: { lanes: outLanes, shape: [rows, (width - windowWidth + 1) * itemsPerWindow], frameGroup },
    },
    timing: {
      latency: blockOf(map, windowHeight - 1, windowWidth - 1) + LATENCY,
      interval: 1,
      period: Math.ceil((width * height) / lanes),
      cycles: () => blockOf(map, lastLine, width - 1) + 1 + LATENCY,
    },
  });
}
