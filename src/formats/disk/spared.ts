// The files that a command was given, which none of its outputs may replace.
import { AsyncLocalStorage } from 'node:async_hooks';
import { statSync } from 'node:fs';
import { MillraceError } from '../../support/index.js';

interface Original {
  readonly path: string;
  /** Such as "the parameter file". */
  readonly role: string;
  readonly isInput: boolean;
}

interface Spared {
  readonly originals: Map<string, Original>;
  /** Inputs that a result of their own kind may replace. */
  readonly replaceable: Set<string>;
}

const current = new AsyncLocalStorage<Spared>();

/** The same for every name of an ordinary file, links included. Pipes and devices have none. */
export function identityOf(path: string): string | undefined {
  try {
    const status = statSync(path, { bigint: true });
    return status.isFile() && status.ino !== 0n ? `${status.dev}:${status.ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** Whether two paths lead to one existing file. */
export function isSameFile(one: string, other: string): boolean {
  const identity = identityOf(one);
  return identity !== undefined && identity === identityOf(other);
}

/** Runs a command. Within it, files that are marked with `spare` cannot be written. */
export function sparingFiles<T>(work: () => T): T {
  return current.run({ originals: new Map(), replaceable: new Set() }, work);
}

/** Marks a file that the command reads. Outside `sparingFiles`, it does nothing. */
export function spare(path: string, role: string, isInput = false): void {
  const identity = identityOf(path);
  const originals = current.getStore()?.originals;
  if (identity && (originals?.get(identity)?.isInput ?? true)) originals?.set(identity, { path, role, isInput });
}

/** Lets a result replace this input, as when an image is filtered onto itself. */
export function allowReplacing(input: string): void {
  current.getStore()?.replaceable.add(identityOf(input) ?? '');
}

/** Throws if writing to `path` would replace a spared file. `output` is what the error calls the write. */
export function checkSpared(path: string, output = `Writing ${path}`): void {
  const spared = current.getStore();
  const identity = spared && identityOf(path);
  const original = identity && spared.originals.get(identity);
  if (!original || (original.isInput && spared.replaceable.has(identity))) return;
  throw new MillraceError(
    'would-overwrite',
    `${output} would replace ${original.role} ${original.path}. Write somewhere else.`,
  );
}
