import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { kernel, uint } from 'millrace';

/** A family that takes about a millisecond a point. */
export const adder = ({ bits = 8 }) =>
  kernel(
    { name: 'adder', shape: [64], inputs: { a: uint(bits), b: uint(bits) }, outputs: { sum: uint(bits + 1) } },
    ({ a, b }) => ({ sum: a.add(b) }),
  );

/** The same as a user's file. `extra` runs for each point, and may change `bits`. */
export const adderSource = (extra = '', imports = '') => `
import { kernel, uint } from 'millrace';
${imports}
export default ({ bits = 8 }: { bits?: number }) => {
  ${extra}
  return kernel(
    { name: 'adder', shape: [64], inputs: { a: uint(bits), b: uint(bits) }, outputs: { sum: uint(bits + 1) } },
    ({ a, b }) => ({ sum: a.add(b) }),
  );
};
`;

export function written(folder: string, name: string, content: string | Uint8Array) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

export const storeFiles = (out: string) => readdirSync(join(out, 'store')).map((name) => join(out, 'store', name));

/** The parameters of every whole record in a store, as text. */
export const storedPoints = (out: string) =>
  storeFiles(out)
    .flatMap((path) => readFileSync(path, 'utf8').split('\n').slice(1, -1))
    .map((line) => JSON.stringify(JSON.parse(line).params));

export const resultsIn = (out: string) =>
  ['points.json', 'points.csv', 'report.html'].map((name) => readFileSync(join(out, name), 'utf8'));

export const HOSTILE = [
  '</script><img src=x onerror="window.attacked=1">',
  "=cmd|' /C calc'!A0",
  "it's $(touch attacked) `touch attacked`; a,b",
  '12',
  '--out',
  'two\nlines',
];
