import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deflateSync, gzipSync } from 'node:zlib';
import { onTestFinished } from 'vitest';
import { decodeData } from '../../src/formats/index.js';

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), `it's "data" `));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const plain = (raster) => ({ ...raster, data: Array.from(raster.data) });
export const decode = async (...parts) =>
  plain(await decodeData(Buffer.concat(parts.map((part) => Buffer.from(part)))));

function chunk(type, content) {
  const body = Buffer.concat([Buffer.from(type), Buffer.from(content)]);
  const length = Buffer.alloc(4);
  length.writeUInt32BE(content.length);
  // gzip ends with the same checksum, the other way round.
  return Buffer.concat([length, body, gzipSync(body).subarray(-8, -4).reverse()]);
}

const PASS_OF_PIXEL = ['16462646', '77777777', '56565656', '77777777', '36463646', '77777777', '56565656', '77777777'];

function filterRow(filter, row, above, step) {
  const filtered = row.map((byte, at) => {
    const [a, b, c] = [row[at - step] ?? 0, above[at] ?? 0, above[at - step] ?? 0];
    const [nearest] = [a, b, c].sort((x, y) => Math.abs(a + b - c - x) - Math.abs(a + b - c - y));
    return (byte - [0, a, b, (a + b) >> 1, nearest][filter]) & 255;
  });
  return [filter, ...filtered];
}

/** A PNG of any kind, which uses each filter in turn. */
export function makePng({
  width,
  height,
  type,
  bits,
  interlaced = false,
  samples,
  chunks = {},
  edit = (rows) => rows,
}) {
  const channels = [1, 0, 3, 1, 2, 0, 4][type];
  const rows = [];
  for (const pass of interlaced && samples ? '1234567' : '0') {
    let above = [];
    for (let y = 0; samples && y < height; y++) {
      const binary = samples
        .slice(y * width * channels, (y + 1) * width * channels)
        .filter((_, at) => !interlaced || PASS_OF_PIXEL[y % 8][Math.floor(at / channels) % 8] === pass)
        .map((sample) => sample.toString(2).padStart(bits, '0'));
      if (binary.length === 0) continue;
      const row = binary
        .join('')
        .match(/.{1,8}/g)
        .map((byte) => Number.parseInt(byte.padEnd(8, '0'), 2));
      rows.push(filterRow(rows.length % 5, row, above, Math.ceil((channels * bits) / 8)));
      above = row;
    }
  }
  const header = Buffer.from([...Array(8).fill(0), bits, type, 0, 0, Number(interlaced)]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  const all = { IHDR: header, ...chunks, IDAT: deflateSync(Buffer.from(edit(rows.flat()))), IEND: [] };
  const signature = Buffer.from('89504e470d0a1a0a', 'hex');
  return Buffer.concat([signature, ...Object.entries(all).map(([name, content]) => chunk(name, content))]);
}

export function makeNpy(descr, shape, hex, fortran = 'False') {
  const header = `{'descr': '${descr}', 'fortran_order': ${fortran}, 'shape': (${shape}), }\n`;
  const start = Buffer.from(`\x93NUMPY\x01\0${String.fromCharCode(header.length)}\0${header}`, 'latin1');
  return Buffer.concat([start, Buffer.from(hex, 'hex')]);
}
