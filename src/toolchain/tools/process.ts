// Finding and running native programs.
import { spawn } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { basename, delimiter, resolve } from 'node:path';
import { MillraceError } from '../../support/index.js';

export interface RunOptions {
  readonly cwd?: string;
  /** Added to this process's environment. */
  readonly env?: Readonly<Record<string, string>>;
  readonly signal?: AbortSignal;
  /** Sees the standard error stream as it is written. */
  readonly onStderr?: (text: string) => void;
}

export interface Finished {
  readonly ok: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

/** A program that is there, but too old to use. */
export class OutdatedTool extends MillraceError {
  constructor(
    readonly tool: { readonly path: string; readonly version: string },
    message: string,
  ) {
    super('missing-tool', message, { kind: 'failure' });
  }
}

const POSIX = process.platform !== 'win32';
const MAX_OUTPUT = 1 << 24;

// Compilers start children of their own, so each program gets a process group that can be ended as a whole. That hides
// it from Ctrl-C. This shell therefore watches its standard input, which closes however we die, and then ends the group.
const SUPERVISOR = `exec 3<&0
(read -r _ <&3; kill -KILL 0) >/dev/null 2>&1 &
watcher=$!
"$@" </dev/null 3<&-
status=$?
{ kill $watcher; wait $watcher; } 2>/dev/null
exit $status`;

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The absolute path of a program, given as a path or as a name on PATH. */
export function findProgram(name: string): string | undefined {
  const folders = basename(name) === name ? (process.env.PATH ?? '').split(delimiter).filter(Boolean) : ['.'];
  return folders
    .flatMap((folder) => (POSIX ? [''] : ['', '.exe']).map((ending) => resolve(folder, name + ending)))
    .find(isExecutable);
}

/** Runs a program to its end. No shell reads the arguments. An abort ends it, and all that it started. */
export function runProgram(program: string, args: readonly string[], options: RunOptions = {}): Promise<Finished> {
  const { cwd, signal } = options;
  return new Promise((done, fail) => {
    signal?.throwIfAborted();
    const env = { ...process.env, LC_ALL: 'C', ...options.env };
    const child = POSIX
      ? spawn('/bin/sh', ['-c', SUPERVISOR, 'sh', program, ...args], { cwd, env, detached: true })
      : spawn(program, args, { cwd, env });
    const output = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream].setEncoding('utf8').on('data', (text: string) => {
        if (output[stream].length < MAX_OUTPUT) output[stream] += text;
      });
    }
    if (options.onStderr) child.stderr.on('data', options.onStderr);
    const stop = (): unknown => (POSIX ? child.stdin.destroy() : child.kill());
    signal?.addEventListener('abort', stop);
    child.on('error', (cause) => {
      fail(new MillraceError('tool-failed', `Cannot run ${program}: ${cause.message}`, { kind: 'failure', cause }));
    });
    child.on('close', (status) => {
      signal?.removeEventListener('abort', stop);
      if (signal?.aborted) fail(signal.reason);
      else done({ ok: status === 0, ...output });
    });
  });
}

/** An error that quotes a tool's log: from its first error on if `firstError` finds one, else its end. */
export function toolFailure(summary: string, log: string, firstError: RegExp): MillraceError {
  const lines = log.split(/\r?\n/).filter((line) => line.trim() !== '');
  const first = lines.findIndex((line) => firstError.test(line));
  const quoted = first < 0 ? lines.slice(-12) : lines.slice(first, first + 12);
  const excerpt = quoted.map((line) => `\n  ${line.slice(0, 300)}`).join('');
  return new MillraceError('tool-failed', `${summary}:${excerpt || ' it gave no reason.'}`, { kind: 'failure' });
}

/** Like `Promise.all`, but a failure waits for the other jobs, so that none is left running. */
export async function allFinished<T>(jobs: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(jobs);
  return Promise.all(jobs);
}

const versions = new Map<string, Finished>();

/** Runs `program --version`, once for as long as its file stays the same: a start costs more than a short simulation. */
export async function askVersion(program: string, signal?: AbortSignal): Promise<Finished> {
  signal?.throwIfAborted();
  const key = `${statSync(program, { throwIfNoEntry: false })?.ctimeMs} ${program}`;
  const answer = versions.get(key) ?? (await runProgram(program, ['--version'], { signal }));
  if (answer.ok) versions.set(key, answer);
  return answer;
}
