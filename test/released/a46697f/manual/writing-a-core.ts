import { z } from 'zod';

const parameters = z.object({
  width: z.int().min(1).default(640).describe('Pixels in a row.'),
  height: z.int().min(1).default(480).describe('Rows in a frame.'),
  level: z.int().min(0).max(255).default(128).describe('The darkest bright pixel.'),
  runBits: z.int().min(1).max(16).default(10).describe("Bits in a run's length."),
});
type Parameters = z.output<typeof parameters>;

import type { Workload } from 'millrace';

const model = ({ width, height, level }: Parameters) => ({ pixel }: Workload) => {
  const marks = Array.from(pixel as number[], (value) => (value >= level ? '#' : ' ')).join('');
  const runsIn = (row: number) => marks.slice(row * width, (row + 1) * width).split(' ');
  return { longest: Array.from({ length: height }, (_, row) => Math.max(...runsIn(row).map((run) => run.length))) };
};

import { bool, compile, connect, counter, inputStream, module, moves, mux, output, outputStream } from 'millrace';
import { registerSlice, type TargetOptions, uint } from 'millrace';

function hardware({ width, height, level, runBits }: Parameters, target: TargetOptions) {
  const length = uint(runBits);
  const ports = { pixel: inputStream(uint(8)), longest: outputStream(length), too_long: output(bool) };

  const top = module({ name: 'runs', ports }, (m, io) => {
    const step = moves(io.pixel);
    const column = counter(m, 'column', { length: width, enable: step });
    const [run, best] = ['run', 'best'].map((name) => m.register(name, length, { reset: 0, enable: step }));
    const grown = mux(io.pixel.data.ge(level), run.add(1), 0);
    const fitted = grown.to(length, { overflow: 'saturate' });
    run.set(mux(column.last, 0, fitted));
    best.set(mux(column.last, 0, best.max(fitted)));
    io.too_long.set(m.delay('overflowed', step.and(grown.ne(fitted)), { reset: 0 }));

    // The slice takes the result at the end of each row, and its `ready` is a register.
    const result = { data: best.max(fitted), valid: io.pixel.valid.and(column.last), ready: io.pixel.ready };
    connect(registerSlice(m, 'result', result), io.longest);
  });

  return compile(top, {
    ...target,
    streams: { pixel: { shape: [height, width] }, longest: { shape: [height] } },
    timing: { latency: width, interval: 1, cycles: () => width * height + 1 },
  });
}

import { core, outlineOf, rasterFiles } from 'millrace';

const runs = core({
  name: 'runs',
  summary: 'The longest run of bright pixels in each row.',
  parameters,
  hardware,
  model,
  faults: ({ runBits }) => ({ too_long: `A run is longer than ${2 ** runBits - 1} pixels. Raise \`runBits\`.` }),
  files: rasterFiles((image) => ({ width: outlineOf(image).width, height: outlineOf(image).height })),
});
export default runs;

import { estimate, simulate } from 'millrace';

const pixel = [255, 0, 200, 200, 200, 9, 130, 130, 0, 0, 255, 255];
const design = compile(runs, { width: 6, height: 2 });
console.log((await simulate(design, { pixel }, { stall: 0.4 })).outputs.longest.join()); // 3,2
console.log((await simulate(design, { pixel })).cycles === estimate(design).cycles); // true

const narrow = compile(runs, { width: 6, height: 2, runBits: 1 });
console.log(await simulate(narrow, { pixel }, { check: 'skip' }).catch((error) => error.code)); // fault
