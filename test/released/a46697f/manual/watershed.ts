import { compile, cores, simulate } from 'millrace';

const design = compile(cores.watershed, { width: 7, height: 1, arrows: true });
const { outputs } = await simulate(design, { pixel: [1, 5, 5, 5, 5, 2, 2] });
console.log(outputs.out.join()); // 1,1,1,2,2,2,2
console.log(outputs.arrows.join()); // 1,-1,-1,-3,-3,2,2
