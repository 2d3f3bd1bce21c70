// V8's compiled code, kept between runs. Failing to read or write it only costs time.
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';

/** V8 would run damaged code unchecked, so it is wrapped in gzip for the checksum. */
export function readCode(path: string): Buffer | undefined {
  try {
    const stored = readFileSync(path);
    return gunzipSync(stored, { chunkSize: stored.length });
  } catch {
    return undefined;
  }
}

export function storeCode(path: string, code: Buffer): void {
  const aside = `${path}.${process.pid}`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    try {
      writeFileSync(aside, gzipSync(code, { level: 0 }));
      renameSync(aside, path);
    } finally {
      rmSync(aside, { force: true });
    }
  } catch {}
}
