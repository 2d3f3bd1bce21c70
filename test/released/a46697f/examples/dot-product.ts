// A reduction: the dot product of two vectors, and where their product is largest, four items a clock.
import { compile, kernel, simulate, sint, uint } from 'millrace';

const LENGTH = 1001;

const dot = kernel(
  { name: 'dot', shape: [LENGTH], inputs: { a: sint(12), b: sint(12) }, outputs: { total: sint(34), peak: uint(10) } },
  ({ a, b }, frame) => {
    const product = a.mul(b);
    return { total: frame.sum(product), peak: frame.argmax(product)[0] };
  },
);

const a = Array.from({ length: LENGTH }, (_, n) => n);
const b = a.map((n) => 1000 - n);
const { outputs, cycles } = await simulate(compile(dot, { device: 'ecp5-25f', lanes: 4 }), { a, b });
console.log(`The dot product is ${outputs.total[0]}, with its largest term at ${outputs.peak[0]}; ${cycles} cycles`);
