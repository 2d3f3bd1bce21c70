import { compile, cores, simulate } from 'millrace';

const design = compile(cores['linear-array'], { width: 5, height: 2 });
const { outputs } = await simulate(design, { pixel: [0, 2, 0, 0, 0, 0, 0, 1, 2, 0] });
console.log(outputs.out.join()); // 6,7,6,6,6,6,6,13,14,6
