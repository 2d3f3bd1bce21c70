import { compile, cores, type Feature, objectsIn, simulate } from 'millrace';

const design = compile(cores['union-retire'], { width: 4, height: 2 });
const pixel = [255, 0, 0, 255, 0, 255, 0, 0];
const [objects] = objectsIn(design, (await simulate(design, { pixel })).outputs); // one list for each frame
console.log(JSON.stringify(objects[0])); // {"xmin":0,"xmax":1,"ymin":0,"ymax":1,"area":2}

const reach: Feature = {
  of: ({ x, y }) => x.add(y), // of one pixel; `value` is its grey level
  combine: (a, b) => a.max(b),
  identity: 'lowest', // or 'highest', or a number
  model: (pixels) => pixels.reduce((most, { x, y }) => Math.max(most, x + y), 0), // of a whole object, in plain TypeScript
};
const reaching = compile(cores['union-retire'], { width: 4, height: 2, features: ['area', { reach }] });
console.log(JSON.stringify(objectsIn(reaching, (await simulate(reaching, { pixel })).outputs))); // [[{"area":2,"reach":2},{"area":1,"reach":3}]]
