// npm run hashes: a hash of the Verilog of every core and example. A change that only tidies must leave them as they are.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compile, cores, hashes, parseTir } from './hashing-package.js';

const EXAMPLES = new URL('../../examples/', import.meta.url);
const print = console.log;

/** Beside each core's defaults, the choices that build other hardware. */
const VARIANTS: Readonly<Record<string, readonly object[]>> = {
  sobel: [{ video: true, lanes: 4 }, { resizable: true }],
  convolution: [{ lanes: 3, buffer: 'swim' }],
  'gaussian-cones': [{ instances: 2, depth: 2 }],
  'union-retire': [{ links: 'paper' }],
  relaxation: [{ mode: 'probabilistic' }],
  dibr: [{ quality: 'high', device: 'xc7vx690t' }],
  'state-vector': [{ preset: 'ice40' }, { memory: 'axi4', device: 'xcu55c' }],
};

function report(label: string): void {
  for (const hash of hashes.splice(0)) print(`${label}: ${hash}`);
}

for (const [name, core] of Object.entries(cores)) {
  for (const parameters of [{}, ...(VARIANTS[name] ?? [])]) {
    compile(core, parameters);
    report(`${name} ${JSON.stringify(parameters)}`);
  }
}
for (const file of readdirSync(new URL('tir/', EXAMPLES)).sort()) {
  compile(parseTir(readFileSync(new URL(`tir/${file}`, EXAMPLES), 'utf8')));
  report(file);
}
const scratch = mkdtempSync(join(tmpdir(), 'millrace-hashes-'));
process.chdir(scratch);
console.log = (): void => {};
// A sweep builds only cores and TIR files.
for (const file of readdirSync(EXAMPLES).filter((each) => each.endsWith('.ts') && !each.startsWith('sweep-'))) {
  await import(new URL(file, EXAMPLES).href);
  report(file);
}
rmSync(scratch, { recursive: true });
