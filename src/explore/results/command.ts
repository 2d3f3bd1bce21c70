// The command that builds a point, for a POSIX shell. The report's page shares this file.
import type { Params } from '../space/point.js';

function shellWord(text: string): string {
  return /^[\w./][\w./=:,+@%#-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** Quotes a path, and keeps it from being read as a flag. */
export const shellPath = (path: string): string => shellWord(path.startsWith('-') ? `./${path}` : path);

/** A string stands bare unless it would be read as JSON, or has a character that a terminal acts on. */
function valueWord(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  const isBare = typeof value === 'string' && /^[A-Za-z][\w.-]*$/.test(value) && !/^(true|false|null)$/.test(value);
  return isBare ? value : JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? String(part) : part));
}

export function buildCommand(design: string, params: Params): string {
  const flags = Object.entries(params).map(([name, value]) => {
    if (name === 'clockMHz' && typeof value === 'number') return `--clock ${value}`;
    if (name === 'device' && typeof value === 'string') return `--device ${shellWord(value)}`;
    return `-p ${shellWord(`${name}=${valueWord(value)}`)}`;
  });
  return ['millrace build', shellPath(design), ...flags, '--out build'].join(' ');
}
