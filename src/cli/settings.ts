import { existsSync } from 'node:fs';
import type { PortFile } from '../cores/index.js';
import { type Device, resolveDevice } from '../devices/index.js';
import { readJson, splitColumns } from '../formats/index.js';
import { type Parameters, parseValue, readDevice, type Settings, settingsFrom } from '../loader/index.js';
import { MillraceError } from '../support/index.js';

/** The flags of every command that takes a design. */
export interface DesignFlags {
  readonly param?: readonly string[];
  readonly params?: string;
  readonly device?: string;
  readonly clock?: number;
}

/** The two sides of `KEY=TEXT`. `usage` says what the flag takes. */
export function splitAssignment(assignment: string, usage: string): [key: string, text: string] {
  const [, key, text] = /^([^=]+)=(.*)$/s.exec(assignment) ?? [];
  if (key === undefined) throw new MillraceError('bad-argument', `${usage}, not \`${assignment}\`.`);
  return [key, text];
}

const isRecord = (value: unknown): value is Parameters =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A file of parameters, or `FILE#ID` for one point in the results of a sweep. */
async function readParameters(argument: string): Promise<Parameters> {
  const [, path = argument, id] = (existsSync(argument) ? null : /^(.+)#(\d+)$/s.exec(argument)) ?? [];
  const value = await readJson(path);
  const refuse = (sentence: string): never => {
    throw new MillraceError('bad-argument', `${path}: ${sentence}`);
  };
  if (!isRecord(value)) return refuse('A parameter file holds one JSON object, such as { "width": 640 }.');
  if (value.format !== 'millrace-sweep') return id === undefined ? value : refuse('It is not the result of a sweep.');
  if (value.version !== 1) refuse('It was written by a later version of Millrace.');
  if (id === undefined) refuse(`It holds a whole sweep. Add the id of a point, as in ${path}#0.`);
  const points: unknown[] = [value.points, value.invalid].flat();
  const { params } = Object(points.find((point) => Object(point).id === Number(id)));
  return isRecord(params) ? params : refuse(`It has no point ${id}.`);
}

/** `-p` overrides `--params`, in which `device` and `clockMHz` can stand too; their own flags override both. */
export async function parametersOf({ param = [], params, device, clock }: DesignFlags): Promise<Parameters> {
  const assigned = param.map((each) => splitAssignment(each, '`-p` takes KEY=VALUE'));
  return {
    ...(params === undefined ? {} : await readParameters(params)),
    ...Object.fromEntries(assigned.map(([key, text]) => [key, parseValue(text)])),
    ...(device !== undefined && { device }),
    ...(clock !== undefined && { clockMHz: clock }),
  };
}

export async function settingsOf(flags: DesignFlags): Promise<Settings> {
  const given = await parametersOf(flags);
  const device = given.device === undefined ? undefined : resolveDevice((await readDevice(given.device)) as Device);
  return settingsFrom({ ...given, device });
}

/** `[PORT=]FILE`. A file whose own name has an equals sign is taken as it is, if it exists or starts with `./`. */
export function portFiles(args: readonly string[] = []): PortFile[] {
  return args.map((arg) => {
    const [, port, path] = /^([^=#/\\]+)=(.+)$/s.exec(arg) ?? [];
    return port === undefined || existsSync(splitColumns(arg).path) ? { path: arg } : { port, path };
  });
}
