// The input files of a run, and the scene that they make once the parameters are known.

import {
  aboutFile,
  fitImage,
  type Image,
  isYuv,
  outlineOf,
  type Raster,
  readData,
  readText,
  readYuv,
  sizeInName,
} from '../../../formats/index.js';
import { MillraceError, suggest } from '../../../support/index.js';
import { assignPorts, type PortFile } from '../../files.js';
import { type Camera, parseCameras, readViewConfiguration, type ViewConfiguration } from '../cameras/index.js';
import type { DepthMap, Note } from '../host/depth.js';
import { cameraBetween, upright } from '../host/geometry.js';
import type { Scene } from '../host/rig.js';
import type { Parameters } from '../parameters.js';

const PORTS = ['left', 'leftDepth', 'cameras', 'right', 'rightDepth', 'truth', 'config'];
const PICTURES = ['left', 'leftDepth', 'right', 'rightDepth', 'truth'];

/** The parameters that say what the files hold. A missing one, or `auto`, is left to the files. */
export type Reading = Partial<Parameters>;

export interface Inputs {
  readonly paths: Readonly<Record<string, string>>;
  /** All but YUV files, whose size may not be known yet. */
  readonly rasters: Readonly<Record<string, Raster>>;
  readonly cameraText: string;
  readonly configuration?: ViewConfiguration;
}

export function pathsByPort(
  files: readonly PortFile[],
  ports: readonly string[],
  side: string,
): Record<string, string> {
  const paths: Record<string, string> = {};
  for (const [{ name }, { path }] of assignPorts(
    files,
    ports.map((name) => ({ name })),
    side,
  )) {
    if (paths[name]) throw new MillraceError('two-files', `The ${side} \`${name}\` is given two files.`);
    paths[name] = path;
  }
  return paths;
}

export async function openInputs(files: readonly PortFile[]): Promise<Inputs> {
  const paths = pathsByPort(files, PORTS, 'input');
  const missing = PORTS.slice(0, paths.right || paths.rightDepth ? 5 : 3).find((port) => !paths[port]);
  if (missing)
    throw new MillraceError('missing-data', `The input \`${missing}\` needs a file: pass \`--in ${missing}=FILE\`.`);
  const rasters: Record<string, Raster> = {};
  for (const port of PICTURES.filter((each) => paths[each] && !isYuv(paths[each]))) {
    rasters[port] = await readData(paths[port]);
    await aboutFile(paths[port], () => outlineOf(rasters[port]));
  }
  const configuration = paths.config ? await readViewConfiguration(paths.config) : undefined;
  return { paths, rasters, cameraText: await readText(paths.cameras), configuration };
}

/** Puts the file's name before the errors of `work`. */
function about<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof MillraceError
      ? new MillraceError(error.code, `${path}: ${error.message}`, { cause: error })
      : error;
  }
}

function camerasOf(
  { paths, cameraText, configuration }: Inputs,
  given: Reading,
  note: Note,
): { sources: Camera[]; target: Camera } {
  const cameras = about(paths.cameras, () =>
    parseCameras(cameraText, given.cameraFormat, (sentence) => note(`${paths.cameras}: ${sentence}`)),
  );
  const names = Object.keys(cameras);
  const views = paths.right ? 2 : 1;
  const named = (parameter: string, name: string | number | undefined): Camera => {
    if (name !== undefined && Object.hasOwn(cameras, name)) return cameras[name];
    const problem =
      name === undefined
        ? `Set \`${parameter}\` to say which of its cameras to use.`
        : `It has no camera \`${name}\`, which \`${parameter}\` names.`;
    throw new MillraceError('unknown-camera', `${paths.cameras}: ${problem} ${suggest(String(name ?? ''), names)}`);
  };
  // A pair needs no names: the view goes from the first camera towards the second.
  const pair = names.length === 2 ? names : [];
  const usual = [0, 1].slice(0, views).map((index) => configuration?.sources[index].name ?? pair[index]);
  const sources = [given.sources ?? usual].flat();
  if (sources.length !== views) {
    const files = views === 2 ? 'there are files for two views' : '`right` and `rightDepth` have no files';
    throw new MillraceError('bad-parameter', `\`sources\` names ${sources.length} camera(s), but ${files}.`);
  }
  const stated = (['zNear', 'zFar', 'zeroDepth', 'depthAxis'] as const).filter(
    (key) => (given[key] ?? 'auto') !== 'auto',
  );
  const chosen = Object.fromEntries(stated.map((key) => [key, given[key]]));
  return {
    sources: sources.map((name, index) => ({
      ...named('sources', name),
      ...configuration?.sources[index],
      ...chosen,
      name: String(name),
    })),
    target: named('target', given.target ?? configuration?.target ?? pair[1]),
  };
}

/** The scene, and the true view if there is one. */
export function sceneOf(inputs: Inputs, given: Reading, note: Note): { scene: Scene; truth?: Image; frame: number } {
  const { paths, rasters, configuration } = inputs;
  const { sources, target } = camerasOf(inputs, given, note);
  for (const [port, { notes = [] }] of Object.entries(rasters))
    for (const sentence of notes) note(`${paths[port]}: ${sentence}`);
  const frame = given.frame ?? configuration?.frame ?? 0;
  const yuv = (port: string, channels: 1 | 3, bits?: number): Image => {
    const sizes = [given, ...Object.values(rasters).map(outlineOf), sizeInName(paths[port]), sources[0]];
    const [width, height] = (['width', 'height'] as const).map((side) => sizes.find((size) => size?.[side])?.[side]);
    if (width && height) return readYuv(paths[port], { width, height, frame, channels, bits });
    throw new MillraceError(
      'missing-data',
      `${paths[port]}: A YUV file does not state its size. Set \`width\` and \`height\`.`,
    );
  };
  const colour = (port: string): Image => {
    if (!rasters[port]) return yuv(port, 3);
    const { raster, notes } = about(paths[port], () => fitImage(rasters[port], { channels: 3, bits: 8 }));
    for (const sentence of notes) note(`${paths[port]}: ${sentence}`);
    return { ...outlineOf(raster), data: raster.data };
  };
  const depth = (port: string, camera: Camera): DepthMap => {
    if (!rasters[port]) return yuv(port, 1, camera.depthBits);
    const { bits, maxValue, data } = rasters[port];
    const outline = outlineOf(rasters[port]);
    const isLevel = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= 0 && Number(value) <= 255;
    const channels = data.length / (outline.width * outline.height);
    if (bits === undefined && (data instanceof Float32Array || !Array.prototype.every.call(data, isLevel))) {
      return new Float32Array(data.length / channels).map((_, at) => Number(data[at * channels]));
    }
    if ((bits ?? 8) === outline.bits && maxValue === undefined) return { ...outline, channels, data };
    return { ...outline, bits: 8, data: fitImage(rasters[port], { ...outline, bits: 8 }).raster.data };
  };

  const left = colour('left');
  const sized = <T extends DepthMap>(port: string, map: T): T => {
    const { width, height } = rasters[port] ? outlineOf(rasters[port]) : (map as Image);
    if (width === left.width && height === left.height) return map;
    throw new MillraceError(
      'wrong-size',
      `${paths[port]}: \`${port}\` is ${width} × ${height}, but \`left\` is ${left.width} × ${left.height}.`,
    );
  };
  const views = sources.map((camera, index) => {
    const port = ['left', 'right'][index];
    return {
      camera,
      image: index === 0 ? left : sized(port, colour(port)),
      depth: sized(`${port}Depth`, depth(`${port}Depth`, camera)),
    };
  });
  if (target.origin === 'bottom' && (given.cameraFormat ?? 'auto') === 'auto') {
    note(`${paths.cameras}: Its cameras have numbers, so it was read as MSR's. If it is VSRS's, set \`cameraFormat\`.`);
  }
  const isTurnedMsr = ({ origin, rotation }: Camera): boolean => origin === 'bottom' && Math.abs(rotation[8]) < 1;
  if (sources.some((camera) => isTurnedMsr(camera) && !camera.depthAxis)) {
    note("Depth was taken along each camera's axis. MSR's own maps hold the world's Z: for those, set `depthAxis`.");
  }
  const { travel = 1 } = given;
  const [from, to] = [sources[0], target].map((camera) => about(paths.cameras, () => upright(camera, left.height)));
  const scene = { sources: views, target: travel === 1 ? target : cameraBetween(from, to, travel) };
  return { scene, frame, ...(paths.truth && { truth: sized('truth', colour('truth')) }) };
}
