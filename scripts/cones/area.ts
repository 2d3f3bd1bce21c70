// `npm run cones:area [-- CASE...]`: synthesises each case's cones, and stores the figures for the benchmark.
import { fileURLToPath } from 'node:url';
import { compile, cone, estimate, synthesize } from 'millrace';
import { writeFileAtomically } from '../../src/formats/index.js';
import { CALIBRATION, CASES } from './cases.js';
import { digestOf, MEASUREMENTS, type Measurement, printErrors, readMeasurements } from './measurements.js';

const names = Object.keys(CASES) as (keyof typeof CASES)[];
const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !Object.hasOwn(CASES, name));
if (unknown !== undefined) {
  console.error(`There is no case \`${unknown}\`. Choose from: ${names.join(', ')}.`);
  process.exit(2);
}

for (const name of names.filter((each) => wanted.length === 0 || wanted.includes(each))) {
  const { loop, validationSet } = CASES[name];
  const measurements: Measurement[] = [];
  for (const size of [...CALIBRATION, ...validationSet]) {
    const built = cone(loop, { window: size.slice(0, 2), depth: size[2] });
    const design = compile(built, { device: 'ice40-hx8k' });
    const { luts } = await synthesize(design);
    const { registers } = built;
    measurements.push({
      size,
      registers,
      synthesised: luts,
      estimated: estimate(design).luts,
      verilog: digestOf(design),
    });
    console.error(`${name} ${size.join(' ')}: ${registers} registers, ${luts} LUTs`);
  }
  const all = { ...readMeasurements(), [name]: measurements };
  await writeFileAtomically(
    fileURLToPath(MEASUREMENTS),
    `${JSON.stringify(all, null, 2).replace(/\[\s+(\d+),\s+(\d+),\s+(\d+)\s+\]/g, '[$1, $2, $3]')}\n`,
  );
  printErrors(name, measurements);
}
