import { type Device, resolveDevice } from '../devices/index.js';
import { aboutFile, readJson } from '../formats/index.js';
import type { TargetOptions } from '../ir/index.js';

export type Parameters = Readonly<Record<string, unknown>>;

/** Everything that picks one design of a subject. The target has only what the user gave. */
export interface Settings {
  readonly parameters: Parameters;
  readonly target: TargetOptions;
}

/**
 * Separates `device` and `clockMHz` from the other parameters. A parameter file and a sweep's point hold them
 * together.
 */
export function settingsFrom({ device, clockMHz, ...parameters }: Parameters): Settings {
  return { parameters, target: { device, clockMHz } as TargetOptions };
}

/** A value on the command line: JSON, or else a string. */
export function parseValue(text: string): unknown {
  if (/^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text))) return BigInt(text);
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** The description in a `.json` file. Anything else is left as it is. */
export async function readDevice(device: unknown): Promise<unknown> {
  if (typeof device !== 'string' || !/\.json$/i.test(device)) return device;
  const description = await readJson(device);
  return aboutFile(device, () => resolveDevice(description as Device));
}
