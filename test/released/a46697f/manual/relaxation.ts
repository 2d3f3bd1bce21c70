import { compile, cores, simulate } from 'millrace';

const design = compile(cores.relaxation, { mode: 'probabilistic', objects: 2, labels: 2 });
const compatibility = [
  [0, 0, 0.5, -0.5],
  [0, 0, -0.5, 0.5],
  [0.5, -0.5, 0, 0],
  [-0.5, 0.5, 0, 0],
].flat();
const settings = [100, 0.125, 0]; // iterationLimit, tolerance, scale
const { outputs } = await simulate(design, { settings, compatibility, initial: [0.5, 0.5, 0.75, 0.25] });
console.log(outputs.estimates.join()); // 0.625,0.375,0.75,0.25
