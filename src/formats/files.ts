// Bytes to and from the disk.
import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { mkdir, open, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { MillraceError } from '../devices/index.js';
import { LIMITS } from './raster.js';

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of its path is not a folder',
  EEXIST: 'part of its path is not a folder',
  EACCES: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
};

function fileError(verb: 'read' | 'write', path: string, cause: unknown): MillraceError {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  const kind = ['ENOSPC', 'EDQUOT', 'EIO'].includes(code) ? 'failure' : 'input';
  return new MillraceError(`cannot-${verb}`, `Cannot ${verb} ${path}: ${REASONS[code] ?? message}.`, { kind, cause });
}

/** Puts the file's name before the errors of `work`. */
export async function aboutFile<T>(path: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof MillraceError)) throw error;
    throw new MillraceError(error.code, `${path}: ${error.message}`, { kind: error.kind, cause: error });
  }
}

export async function readBytes(path: string, limit: number = LIMITS.fileBytes): Promise<Buffer> {
  try {
    const status = await stat(path);
    if (status.isFile() && status.size <= limit) return await readFile(path);
    if (!status.isFile()) {
      // A pipe has no size to check beforehand.
      const chunks: Buffer[] = [];
      let size = 0;
      for await (const chunk of createReadStream(path)) {
        size += chunk.length;
        if (size > limit) break;
        chunks.push(chunk);
      }
      if (size <= limit) return Buffer.concat(chunks);
    }
  } catch (error) {
    throw fileError('read', path, error);
  }
  throw new MillraceError('too-large', `${path}: It is larger than the limit of ${limit / 2 ** 20} MiB.`);
}

async function replaceFile(path: string, bytes: Uint8Array, mode: number | undefined): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const temporary = join(dirname(path), `.millrace-${randomUUID()}.tmp`);
  try {
    const file = await open(temporary, 'wx');
    try {
      if (mode !== undefined) await file.chmod(mode & 0o777);
      await file.writeFile(bytes);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, path);
  } finally {
    await rm(temporary, { force: true });
  }
}

/**
 * Leaves either the old file or the whole new one, making folders as needed. A file that already has this content is
 * not touched, so `make` stays quiet. Returns whether it wrote.
 */
export async function writeFileAtomically(path: string, content: string | Uint8Array): Promise<boolean> {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  try {
    const old = await stat(path).catch(() => undefined);
    if (old?.isFile() && old.size === bytes.length && (await readFile(path)).equals(bytes)) return false;
    // A pipe or a device must be written to, not replaced.
    if (old && !old.isFile()) await writeFile(path, bytes);
    else await replaceFile(old ? await realpath(path) : path, bytes, old?.mode);
    return true;
  } catch (error) {
    throw fileError('write', path, error);
  }
}
