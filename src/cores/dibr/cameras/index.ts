import { aboutFile, readText } from '../../../formats/index.js';
import { checkArgument, checkNoSurplus, oneOf } from '../../../support/index.js';
import type { Camera } from './camera.js';
import { parseMatrices } from './matrices.js';
import { parseRvs } from './rvs.js';
import { parseConfiguration, parseMiddlebury, type ViewConfiguration } from './settings.js';

export type { Camera, ViewConfiguration };

export const CAMERA_FORMATS = ['auto', 'msr', 'vsrs', 'middlebury', 'rvs'] as const;
export type CameraFormat = (typeof CAMERA_FORMATS)[number];

/** The cameras by name. By default, the content tells the format. */
export function parseCameras(
  text: string,
  format: CameraFormat = 'auto',
  note: (sentence: string) => void = () => {},
): Record<string, Camera> {
  const is = (name: CameraFormat, sign: RegExp): boolean => (format === 'auto' ? sign.test(text) : format === name);
  const parse = (): Camera[] => {
    if (is('rvs', /^[^\S\n]*\{/m)) return parseRvs(text);
    if (is('middlebury', /^[^\S\n]*(cam[01]|baseline)\s*=/im)) return parseMiddlebury(text);
    return parseMatrices(text, format === 'msr' || format === 'vsrs' ? format : undefined, note);
  };
  return Object.fromEntries(parse().map((camera) => [camera.name, camera]));
}

/**
 * Reads the cameras of an MSR, VSRS, Middlebury or RVS file, by name.
 *
 * @param path - The file.
 * @param format - By default, the content tells which it is.
 */
export async function readCameras(
  path: string,
  format: CameraFormat = 'auto',
  ...surplus: []
): Promise<Record<string, Camera>> {
  checkArgument('The format', format, oneOf(CAMERA_FORMATS), "readCameras(path, 'vsrs')");
  checkNoSurplus('`readCameras`', surplus, 'readCameras(path, format)');
  const text = await readText(path);
  return aboutFile(path, () => parseCameras(text, format));
}

export async function readViewConfiguration(path: string): Promise<ViewConfiguration> {
  const text = await readText(path);
  return aboutFile(path, () => parseConfiguration(text));
}
