import { isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { MillraceError } from './error.js';

/** Where something was written: a captured stack, formatted only if it is ever shown, or a ready `file:line:column`. */
export type Site = Error | string;

/** Enough frames for `here`, a public method and its caller. Each further frame slows elaboration. */
const DIRECT_CALL = 3;
export const THROUGH_HELPERS = 12;

// In the built package this folder is one file, so its depth is not fixed.
const SOURCE_ROOT = fileURLToPath(import.meta.url.slice(0, import.meta.url.lastIndexOf('/support/')));
const LANGUAGE = ['support', 'hdl', 'blocks', 'ir'];
/** These build designs on a user's behalf, so no line that called them is at fault. */
const TOOLS = ['cli', 'loader', 'explore'];
const isIn = (folders: readonly string[], file: string): boolean =>
  folders.some((folder) => file.startsWith(join(SOURCE_ROOT, folder) + sep));
const FRAME = /^\s*at (?:.*? \()?(.+?):(\d+):(\d+)\)?$/;

/** `locate` gives nothing for it. */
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

export function here(frames: number = DIRECT_CALL): Site {
  if (!recordsSites) return NOWHERE;
  const usual = Error.stackTraceLimit;
  Error.stackTraceLimit = frames;
  const site = new Error();
  Error.stackTraceLimit = usual;
  return site;
}

function innermostOutside(folders: readonly string[], site: Site | undefined): string | undefined {
  if (site === undefined || typeof site === 'string') return site;
  for (const line of site.stack?.split('\n') ?? []) {
    const match = FRAME.exec(line);
    if (!match || match[1].startsWith('node:')) continue;
    const file = match[1].startsWith('file:') ? fileURLToPath(match[1]) : match[1];
    if (isIn(folders, file)) continue;
    if (isIn(TOOLS, file)) break;
    const nearby = isAbsolute(file) ? relative(process.cwd(), file) : file;
    return `${nearby.startsWith('..') ? file : nearby}:${match[2]}:${match[3]}`;
  }
  return undefined;
}

/** The innermost line of the site that is a user's or a core's, as `file:line:column`. */
export function locate(site: Site | undefined): string | undefined {
  return innermostOutside(LANGUAGE, site);
}

/** An error at `site`, or else at the user's line that is running now. A user cannot mend a line of the catalogue. */
export function designError(code: string, message: string, site?: Site): MillraceError {
  const ours = [...LANGUAGE, 'cores', 'devices', 'estimator', 'formats', 'toolchain', 'build', '../sim'];
  return new MillraceError(code, message, {
    location: innermostOutside(ours, site) ?? innermostOutside(ours, here(50)),
  });
}
