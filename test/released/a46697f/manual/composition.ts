import { compile, dataflow, kernel, uint } from 'millrace';

const byte = uint(8);
const blur = kernel({ name: 'blur', shape: [480, 640], inputs: { pixel: byte }, outputs: { out: byte } }, ({ pixel }) => ({
  out: pixel.at(-1, 0).add(pixel.at(1, 0)).shr(1),
}));
const sharpen = kernel(
  { name: 'sharpen', inputs: { pixel: byte, soft: byte }, scalars: { gain: uint(4) }, outputs: { out: byte } },
  ({ pixel, soft, gain }) => ({ out: pixel.add(pixel.sub(soft).mul(gain)).to(byte, { overflow: 'saturate' }) }),
);

const unsharp = dataflow(
  { name: 'unsharp', shape: [480, 640], inputs: { pixel: uint(8) }, scalars: { gain: uint(4) } },
  ({ pixel, gain }, graph) => {
    const { out: soft } = graph.stage(blur, { pixel });
    return graph.stage(sharpen, { pixel, soft, gain }); // `pixel` is used twice, and so is forked
  },
);

const design = compile(unsharp, { clockMHz: 100, lanes: 2 });
// The depth in transfers before each input. The pixels wait for more than a line of the blur.
console.log(design.parameters.fifos['sharpen.pixel'] > 320); // true
