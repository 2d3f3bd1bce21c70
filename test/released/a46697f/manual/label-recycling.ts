import { compile, cores, objectsIn, simulate } from 'millrace';

const design = compile(cores['label-recycling'], { width: 4, height: 2 });
const { outputs, cycles } = await simulate(design, { pixel: [255, 0, 0, 255, 0, 255, 0, 0] });
console.log(JSON.stringify(objectsIn(design, outputs)[0][0])); // {"xmin":0,"xmax":1,"ymin":0,"ymax":1,"area":2}
console.log(cycles); // 29
