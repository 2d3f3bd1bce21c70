import { explore, type Kernel, kernel, ufixed } from 'millrace';

export default function square({ bits = 8 }): Kernel {
  const level = ufixed(0, bits);
  return kernel({ name: 'square', shape: [100], inputs: { x: level }, outputs: { y: level } }, ({ x }) => ({
    y: x.mul(x).to(level, { round: 'floor' }),
  }));
}

const x = Array.from({ length: 100 }, (_, step) => step / 128);
const { front } = await explore(square, {
  sweep: { bits: { from: 4, to: 10 }, lanes: [1, 2] },
  workload: { x },
  quality: ({ y }) => ({ error: Math.max(...x.map((value, at) => Math.abs(value ** 2 - Number(y[at])))) }),
  atMost: { error: 0.005 },
  minimize: ['luts'],
});
console.log(JSON.stringify(front[0].params)); // {"bits":8,"lanes":1}
