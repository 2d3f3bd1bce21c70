import { isAbsolute, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { MillraceError } from './error.js';

/** Where something was written: a captured stack, formatted only if it is ever shown, or a ready `file:line:column`. */
export type Site = Error | string;

/** Enough frames for `here`, a public method and its caller. Each further frame slows elaboration. */
const DIRECT_CALL = 3;
/** Enough frames to reach the user's line through several of Millrace's own functions. */
export const THROUGH_HELPERS = 12;

const PACKAGE_CODE = ['src/', 'sim/'].map((part) => fileURLToPath(new URL(`../../${part}`, import.meta.url)));
/** A user cannot mend a line of Millrace, or of any other package. */
const isUsers = (file: string): boolean =>
  !PACKAGE_CODE.some((folder) => file.startsWith(folder)) && !file.split(sep).includes('node_modules');
const FRAME = /^\s*at (?:async )?(?:.*? \()?(.+?):(\d+):(\d+)\)?$/;

/** A site with no line, which `locate` gives as `undefined`. */
const NOWHERE: Site = Object.assign(new Error(), { stack: '' });
let recordsSites = true;

/** Runs `work` without noting source lines, which is faster. Its errors and paths then name no line. */
export function withoutSites<T>(work: () => T): T {
  const usual = recordsSites;
  recordsSites = false;
  try {
    return work();
  } finally {
    recordsSites = usual;
  }
}

/** Captures the present call stack, up to `frames` deep. */
export function here(frames: number = DIRECT_CALL): Site {
  if (!recordsSites) return NOWHERE;
  const usual = Error.stackTraceLimit;
  Error.stackTraceLimit = frames;
  const site = new Error();
  Error.stackTraceLimit = usual;
  return site;
}

/** Runs the work of a command or a sweep. `locate` stops at this frame, so no error blames the line that started it. */
export async function onUsersBehalf<T>(work: () => Promise<T>): Promise<T> {
  return await work();
}

/** The innermost line of the site that is a user's, as `file:line:column`. */
export function locate(site: Site | undefined): string | undefined {
  if (site === undefined || typeof site === 'string') return site;
  for (const line of site.stack?.split('\n') ?? []) {
    if (line.includes(`${onUsersBehalf.name} (`)) break;
    const match = FRAME.exec(line);
    if (!match || match[1].startsWith('node:')) continue;
    const file = match[1].startsWith('file:') ? fileURLToPath(match[1]) : match[1];
    if (!isUsers(file)) continue;
    const nearby = isAbsolute(file) ? relative(process.cwd(), file) : file;
    return `${nearby.startsWith('..') ? file : nearby}:${match[2]}:${match[3]}`;
  }
  return undefined;
}

/** An error at `site`, or else at the user's line that is running now. */
export function designError(code: string, message: string, site?: Site): MillraceError {
  return new MillraceError(code, message, { location: locate(site) ?? locate(here(50)) });
}
