// Three kernels in one design: blur, find edges, and draw them over the picture, which waits in a FIFO meanwhile.
import { compile, dataflow, kernel, mux, type Signal, simulate, sum, uint } from 'millrace';

const [HEIGHT, WIDTH] = [48, 64];
const byte = uint(8);
const frame = { shape: [HEIGHT, WIDTH], border: 'replicate' } as const;

const blur = kernel({ name: 'blur', ...frame, inputs: { pixel: byte }, outputs: { out: byte } }, ({ pixel }) => {
  const row = (dy: number): Signal => sum([pixel.at(dy, -1), pixel.at(dy, 0).mul(2), pixel.at(dy, 1)]);
  return { out: sum([row(-1), row(0).mul(2), row(1), 8]).shr(4) };
});

const slope = kernel({ name: 'slope', ...frame, inputs: { pixel: byte }, outputs: { out: uint(9) } }, ({ pixel }) => {
  const change = (dy: number, dx: number): Signal => pixel.at(dy, dx).sub(pixel.at(-dy, -dx)).abs();
  return { out: change(0, 1).add(change(1, 0)) };
});

const ink = kernel(
  { name: 'ink', inputs: { pixel: byte, edge: uint(9) }, scalars: { threshold: uint(9) }, outputs: { out: byte } },
  ({ pixel, edge, threshold }) => ({ out: mux(edge.gt(threshold), 0, pixel) }),
);

const cartoon = dataflow(
  { name: 'cartoon', shape: frame.shape, inputs: { pixel: byte }, scalars: { threshold: uint(9) } },
  ({ pixel, threshold }, graph) => {
    const { out: soft } = graph.stage(blur, { pixel });
    const { out: edge } = graph.stage(slope, { pixel: soft });
    return graph.stage(ink, { pixel, edge, threshold });
  },
);

const pixel = Array.from({ length: HEIGHT * WIDTH }, (_, index) => (index % WIDTH < WIDTH / 2 ? 60 : 200));
const design = compile(cartoon, { clockMHz: 100 });
const { outputs, cycles } = await simulate(design, { pixel, threshold: 80 });
console.log(
  `Inked ${outputs.out.filter((value) => value === 0).length} pixels in ${cycles} cycles; FIFOs:`,
  design.parameters.fifos,
);
