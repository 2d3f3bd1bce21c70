// Outcomes on disk, a line each. Every run appends to a file of its own and reads those of the others, so that
// neither a kill nor a second sweep can damage anything.
import { randomUUID } from 'node:crypto';
import { appendFileSync, createReadStream } from 'node:fs';
import { mkdir, readdir, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { MillraceError } from '../../support/index.js';
import { isOutcome, type Outcome, TRANSIENT_CODES } from '../evaluation/outcome.js';
import type { Params } from '../space/point.js';
import { fromJson, toJson } from './json.js';

const HEADER = { format: 'millrace-points', version: 1 };

const keyOf = (params: Params): string =>
  toJson(Object.fromEntries(Object.entries(params).sort(([a], [b]) => (a < b ? -1 : 1))));

function unusable(folder: string, cause: unknown): MillraceError {
  if (cause instanceof MillraceError) return cause;
  const { code = '', message } = cause as NodeJS.ErrnoException;
  const kind = ['ENOSPC', 'EDQUOT', 'EIO'].includes(code) ? 'failure' : 'input';
  return new MillraceError('cannot-write', `Cannot keep results in ${folder}: ${message}.`, { kind, cause });
}

export class Store {
  private readonly outcomes = new Map<string, Outcome>();
  private readonly sources: string[] = [];
  private own: string | undefined;

  private constructor(
    private readonly folder: string,
    /** A digest of all that the outcomes depend on, beside their parameters. It starts the name of each file. */
    private readonly fingerprint: string,
  ) {}

  static async open(folder: string, fingerprint: string): Promise<Store> {
    const store = new Store(folder, fingerprint);
    try {
      await mkdir(folder, { recursive: true });
      for (const name of (await readdir(folder)).sort()) {
        if (name.startsWith(`${fingerprint}-`) && name.endsWith('.jsonl')) await store.read(join(folder, name));
      }
    } catch (error) {
      throw unusable(folder, error);
    }
    return store;
  }

  /** What an earlier run stored. */
  get(params: Params): Outcome | undefined {
    return this.outcomes.size > 0 ? this.outcomes.get(keyOf(params)) : undefined;
  }

  add(records: readonly { params: Params; outcome: Outcome }[]): void {
    const lasting = records.filter(({ outcome }) => !('code' in outcome && TRANSIENT_CODES.includes(outcome.code)));
    const lines = [...(this.own ? [] : [HEADER]), ...lasting].map((record) => `${toJson(record)}\n`);
    this.own ??= join(this.folder, `${this.fingerprint}-${randomUUID().slice(0, 13)}.jsonl`);
    try {
      appendFileSync(this.own, lines.join(''));
    } catch (error) {
      throw unusable(this.folder, error);
    }
  }

  /** Renames what earlier runs stored, so that it is kept but never used again. */
  async setAside(): Promise<void> {
    this.outcomes.clear();
    for (const path of this.sources.splice(0)) {
      await rename(path, `${path}.stale`).catch((error: NodeJS.ErrnoException) => {
        // Another sweep may have come first.
        if (error.code !== 'ENOENT') throw unusable(this.folder, error);
      });
    }
  }

  /** A line that is torn or damaged is passed over, and its point is evaluated again. */
  private async read(path: string): Promise<void> {
    this.sources.push(path);
    for await (const line of createInterface({ input: createReadStream(path), crlfDelay: Infinity })) {
      const { format, version, params, outcome } = Object(fromJson(line));
      if (format === HEADER.format && version !== HEADER.version) {
        throw new MillraceError('bad-version', `${path} was written by a later version of Millrace.`);
      }
      if (params && isOutcome(outcome)) this.outcomes.set(keyOf(params), outcome);
    }
  }
}
