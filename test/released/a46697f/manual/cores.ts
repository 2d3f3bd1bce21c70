import { compile, cores, simulate } from 'millrace';

const sharpen = compile(cores.convolution, { width: 3, height: 1, weights: [[-1, 3, -1]], clockMHz: 100 });
console.log((await simulate(sharpen, { pixel: [10, 50, 50] })).outputs.out.join()); // 0,90,50
