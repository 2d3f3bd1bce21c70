// An int8 matrix product from external memory, a tile at a time. Strides of 0 repeat the operands.
// `tsx examples/matrix-product.ts [A.csv B.csv]`. Without files, it makes up two matrices.
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { compile, estimate, kernel, launch, pack, simulate, sint, vector } from 'millrace';

type Matrix = readonly (readonly number[])[];

const TILE = 4;

const times = <T>(count: number, make: (index: number) => T): T[] => Array.from({ length: count }, (_, n) => make(n));

function madeUp(rows: number, columns: number): Matrix {
  return times(rows, (i) => times(columns, (j) => ((37 * i + 101 * j + 11 * i * j) % 256) - 128));
}

async function readMatrix(path: string): Promise<Matrix> {
  const lines = (await readFile(path, 'utf8')).trim().split(/\r\n?|\n/);
  const rows = lines.map((line) => line.split(',').map((cell) => (cell.trim() === '' ? Number.NaN : Number(cell))));
  const isByte = (value: number): boolean => Number.isInteger(value) && value >= -128 && value <= 127;
  const bad = rows.findIndex((row) => row.length !== rows[0].length || !row.every(isByte));
  if (bad >= 0) throw new Error(`${path}:${bad + 1}: Expected ${rows[0].length} whole numbers from -128 to 127.`);
  return rows;
}

const paths = process.argv.slice(2);
if (paths.length !== 0 && paths.length !== 2) throw new Error('Give two CSV files, or none.');
const [A, B] = paths.length > 0 ? await Promise.all(paths.map(readMatrix)) : [madeUp(18, 40), madeUp(40, 23)];
const [M, K, N] = [A.length, B.length, B[0].length];
if (A[0].length !== K) throw new Error(`A has ${A[0].length} columns, but B has ${K} rows.`);
const [down, across] = [M, N].map((size) => Math.ceil(size / TILE));

// Each clock takes a piece of a column of A and of a row of B, and adds their outer product to the tile. So every
// byte that is read is used TILE times.
const piece = vector(sint(8), TILE);
const tileRow = vector(sint(32), TILE);
const product = kernel(
  { name: 'product', shape: [down, across, K], inputs: { a: piece, b: piece }, outputs: { c: tileRow } },
  ({ a, b }, frame) => {
    const rows = a.elements().map((left) => {
      const totals = b.elements().map((right) => frame.sum(left.mul(right), { block: [1, 1, K] }));
      return pack(tileRow, totals);
    });
    return { c: frame.spread([1, 1, TILE], rows) };
  },
);

const location = 'external';
const multiplier = launch({
  kernel: product,
  memories: {
    a: { type: piece, shape: [down, K], location },
    b: { type: piece, shape: [across, K], location },
    c: { type: tileRow, shape: [down * TILE, across], location },
  },
  streams: {
    a: { memory: 'a', strides: [K, 0, 1] },
    b: { memory: 'b', strides: [0, K, 1] },
    c: { memory: 'c', strides: [TILE * across, 1, across] },
  },
});

/** As in BLAS libraries, the host packs each operand into panels, padded with zeros. A panel is then read in bursts. */
function panels(count: number, at: (line: number, k: number) => number | undefined): number[] {
  return times(count, (panel) => times(K, (k) => times(TILE, (line) => at(panel * TILE + line, k) ?? 0))).flat(2);
}

const design = compile(multiplier, { device: 'xc7a100t', clockMHz: 100 });
const data = { a: panels(down, (i, k) => A[i]?.[k]), b: panels(across, (j, k) => B[k][j]) };
const { outputs, cycles } = await simulate(design, data);
const C = times(M, (i) => times(N, (j) => outputs.c[i * across * TILE + j]));

const plain = A.map((row) => times(N, (j) => row.reduce((total, value, k) => total + value * B[k][j], 0)));
console.log(
  `The product of ${M} x ${K} by ${K} x ${N} in ${down * across} tiles equals a plain loop: ${String(C) === String(plain)}`,
);
console.log(
  `${cycles} cycles, or ${((M * N * K) / cycles).toFixed(1)} products a cycle, on about ${estimate(design).dsps} DSPs`,
);
await mkdir('out', { recursive: true });
await writeFile('out/product.csv', `${C.join('\n')}\n`);
console.log('Wrote out/product.csv.');
