import { randomUUID } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { MillraceError } from '../src/support/index.js';

/** A file that is written under another name, and takes its own only when it is whole. */
export class PendingFile {
  readonly draft: string;
  private readonly path: string;

  constructor(path: string) {
    this.path = resolve(path);
    this.draft = `${this.path}.${randomUUID().slice(0, 8)}.part`;
    this.attempt(() => {
      if (statSync(this.path, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it is a folder');
      mkdirSync(dirname(this.path), { recursive: true });
      writeFileSync(this.draft, '');
    });
  }

  append(text: string): void {
    this.attempt(() => appendFileSync(this.draft, text));
  }

  commit(): void {
    this.attempt(() => renameSync(this.draft, this.path));
  }

  private attempt(work: () => void): void {
    try {
      work();
    } catch (cause) {
      if (existsSync(this.draft)) rmSync(this.draft);
      throw new MillraceError('cannot-write', `Cannot write ${this.path}: ${(cause as Error).message}`, { cause });
    }
  }
}
