import { existsSync } from 'node:fs';
import type { PortFile } from '../cores/index.js';
import { type Device, MillraceError, resolveDevice } from '../devices/index.js';
import { aboutFile, readJson } from '../formats/index.js';
import type { TargetOptions } from '../ir/index.js';

/** The flags of every command that takes a design. */
export interface DesignFlags {
  readonly param?: readonly string[];
  readonly params?: string;
  readonly device?: string;
  readonly clock?: number;
}

export type Parameters = Readonly<Record<string, unknown>>;

export interface Settings {
  readonly parameters: Parameters;
  readonly target: TargetOptions;
}

function parseAssignment(assignment: string): [string, unknown] {
  const [, key, text] = /^([^=]+)=(.*)$/s.exec(assignment) ?? [];
  if (key === undefined) throw new MillraceError('bad-argument', `\`-p\` takes KEY=VALUE, not \`${assignment}\`.`);
  if (/^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text))) return [key, BigInt(text)];
  try {
    return [key, JSON.parse(text)];
  } catch {
    return [key, text];
  }
}

async function readParameters(path: string): Promise<Parameters> {
  const value = await readJson(path);
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Parameters;
  throw new MillraceError('bad-argument', `${path}: A parameter file holds one JSON object, such as { "width": 640 }.`);
}

async function readDevice(device: unknown): Promise<Device> {
  if (typeof device !== 'string' || !device.endsWith('.json')) return resolveDevice(device as Device | undefined);
  const description = await readJson(device);
  return aboutFile(device, () => resolveDevice(description as Device));
}

/** `-p` overrides `--params`, in which `device` and `clockMHz` can stand too; their own flags override both. */
export async function settingsOf({ param = [], params, device, clock }: DesignFlags): Promise<Settings> {
  const given = {
    ...(params === undefined ? {} : await readParameters(params)),
    ...Object.fromEntries(param.map(parseAssignment)),
  };
  const { device: listedDevice, clockMHz, ...parameters } = given;
  const target = {
    device: await readDevice(device ?? listedDevice),
    clockMHz: clock ?? (clockMHz as number | undefined),
  };
  return { parameters, target };
}

/** `[PORT=]FILE`. A file whose own name has an equals sign is taken as it is, if it exists or starts with `./`. */
export function portFiles(args: readonly string[] = []): PortFile[] {
  return args.map((arg) => {
    const [, port, path] = /^([^=/\\]+)=(.+)$/s.exec(arg) ?? [];
    return port === undefined || existsSync(arg) ? { path: arg } : { port, path };
  });
}
