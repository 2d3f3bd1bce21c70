// Bytes to and from the disk.
import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { mkdir, open, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { MillraceError } from '../../support/index.js';
import { LIMITS } from '../arrays/raster.js';
import { checkSpared } from './spared.js';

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

/** Node's error about a file, in plain words. One that is already a `MillraceError` is kept. */
export function fileError(verb: 'read' | 'write', path: string, cause: unknown): MillraceError {
  if (cause instanceof MillraceError) return cause;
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

/** The whole of a file or a pipe, which may hold up to `limit` bytes. */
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

/** The first bytes of an ordinary file. Nothing for a pipe, which would lose them, or if it cannot be read. */
export async function readStart(path: string, length: number): Promise<Buffer | undefined> {
  try {
    if (!(await stat(path)).isFile()) return undefined;
    return Buffer.concat(await createReadStream(path, { end: length - 1 }).toArray());
  } catch {
    return undefined;
  }
}

/** A write that is ready, and that nobody can see until it is committed. */
interface Staged {
  commit(): Promise<void>;
  discard(): Promise<void>;
}

async function writeAside(temporary: string, bytes: Uint8Array, mode: number | undefined): Promise<void> {
  const file = await open(temporary, 'wx');
  try {
    if (mode !== undefined) await file.chmod(mode & 0o777);
    await file.writeFile(bytes);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** Gives nothing if the file has these bytes already. */
async function stage(path: string, bytes: Uint8Array): Promise<Staged | undefined> {
  const old = await stat(path).catch(() => undefined);
  if (old?.isFile() && old.size === bytes.length && (await readFile(path)).equals(bytes)) return undefined;
  checkSpared(path);
  if (old?.isDirectory()) throw Object.assign(new Error('It is a folder.'), { code: 'EISDIR' });
  // A pipe or a device must be written to, not replaced.
  if (old && !old.isFile()) return { commit: () => writeFile(path, bytes), discard: async () => {} };
  const target = old ? await realpath(path) : path;
  await mkdir(dirname(target), { recursive: true });
  const temporary = join(dirname(target), `.millrace-${randomUUID()}.tmp`);
  const discard = (): Promise<void> => rm(temporary, { force: true });
  try {
    await writeAside(temporary, bytes, old?.mode);
  } catch (error) {
    await discard();
    throw error;
  }
  return { commit: () => rename(temporary, target), discard };
}

/**
 * Writes every file aside before it replaces any, making folders as needed. A file that already has its content is
 * not touched, so `make` stays quiet. Returns the paths that it wrote.
 */
export async function writeFilesAtomically(files: ReadonlyMap<string, string | Uint8Array>): Promise<string[]> {
  const staged = new Map<string, Staged>();
  let path = '';
  try {
    for (const [next, content] of files) {
      path = next;
      const ready = await stage(path, typeof content === 'string' ? Buffer.from(content) : content);
      if (ready) staged.set(path, ready);
    }
    for (path of staged.keys()) await staged.get(path)?.commit();
    return [...staged.keys()];
  } catch (error) {
    throw fileError('write', path, error);
  } finally {
    for (const { discard } of staged.values()) await discard();
  }
}

/** Leaves either the old file or the whole new one. Returns whether it wrote. */
export async function writeFileAtomically(path: string, content: string | Uint8Array): Promise<boolean> {
  return (await writeFilesAtomically(new Map([[path, content]]))).length > 0;
}
