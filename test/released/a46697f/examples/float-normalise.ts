// Scales vectors to unit length, in single precision and in a float of our own choosing.
import { compile, estimate, type FloatType, float, type Kernel, kernel, simulate, vector } from 'millrace';

function normalise(real: FloatType): Kernel {
  const point = vector(real, 2);
  return kernel({ name: 'normalise', inputs: { v: point }, outputs: { unit: point } }, ({ v }) => {
    const [x, y] = v.elements();
    const length = x.mul(x).add(y.mul(y)).sqrt();
    return { unit: [x.div(length), y.div(length)] };
  });
}

for (const real of [float(8, 23), float(5, 7)]) {
  // At an interval of 2, the two products share a multiplier, and the two quotients a divider.
  const design = compile(normalise(real), { device: 'ecp5-45f', clockMHz: 100, interval: 2 });
  const { outputs } = await simulate(design, { v: [3, -4] });
  const unit = outputs.unit.map((part) => Number(part).toFixed(4));
  console.log(
    `${real.width} bits: (${unit.join(', ')}) after ${design.timing?.latency} cycles; about ${estimate(design).luts} LUTs`,
  );
}
