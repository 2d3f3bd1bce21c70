import type { DataPort } from '../../sim/index.js';
import { aboutFile, checkOutputPath, fitImage, type Raster, readData, writeData } from '../formats/index.js';
import { type Design, itemsIn, type PortData, scalarsOf, type Type, type Workload } from '../hdl/index.js';
import { MillraceError, suggest } from '../support/index.js';

type Parameters = Readonly<Record<string, unknown>>;

/** A file of `--in` or `--out`, and its port if the user named one. */
export interface PortFile {
  readonly port?: string;
  readonly path: string;
}

/** The files of one run, once its inputs have been read. */
export interface OpenFiles {
  /** What the inputs say about the design, such as its frame size. The user's own parameters, `given`, come first. */
  parameters(given: Parameters): Parameters;
  /** The data for the design. `note` tells the user of each conversion. */
  workload(design: Design, note: (sentence: string) => void): Promise<Workload>;
  write(design: Design, outputs: Readonly<Record<string, PortData>>): Promise<void>;
  /** How good a result is, such as `psnr`. `run` prints these, and a sweep can take them as objectives. */
  quality?(design: Design, outputs: Readonly<Record<string, PortData>>): Readonly<Record<string, number>>;
}

export type FileAdapter = (inputs: readonly PortFile[], outputs: readonly PortFile[]) => Promise<OpenFiles>;

/** Gives each file its port: the one that it names, or else the next that has no file. */
export function assignPorts<F extends PortFile, P extends { name: string }>(
  files: readonly F[],
  ports: readonly P[],
  side: string,
): [P, F][] {
  const names = ports.map(({ name }) => name);
  const unnamed = ports.filter(({ name }) => !files.some((file) => file.port === name));
  return files.map((file) => {
    const port = file.port === undefined ? unnamed.shift() : ports.find(({ name }) => name === file.port);
    if (port) return [port, file];
    throw new MillraceError(
      'unknown-port',
      file.port === undefined
        ? `No ${side} is left for ${file.path}. The design has: ${names.join(', ') || 'none'}.`
        : `The design has no ${side} \`${file.port}\`. ${suggest(file.port, names)}`,
    );
  });
}

/** The channels and depth of a type whose items are pixels: grey, or three equal parts. */
function pixelFormat(type: Type): { channels: number; bits: number } | undefined {
  const parts = scalarsOf(type).map((part) => part.type);
  const isSample = parts.every(
    (part) => part.kind === 'number' && !part.signed && !part.fractionBits && part.width === parts[0].width,
  );
  const bits = parts[0]?.width ?? 0;
  return isSample && [1, 3].includes(parts.length) && bits >= 1 && bits <= 16
    ? { channels: parts.length, bits }
    : undefined;
}

function dataFor({ name, type, shape }: DataPort, raster: Raster, note: (sentence: string) => void): PortData {
  const isImage = raster.bits !== undefined;
  const scalars = scalarsOf(type).length;
  if (shape?.length === 2 && (isImage || (scalars === 1 && raster.shape.length === 2 && raster.shape[1] > 1))) {
    const [rows, columns] = raster.shape;
    if (columns !== shape[1] || (isImage ? rows !== shape[0] : rows % shape[0] !== 0)) {
      throw new MillraceError(
        'wrong-size',
        `It is ${columns} wide and ${rows} high, but \`${name}\` takes frames ${shape[1]} wide and ${shape[0]} high.`,
      );
    }
  }
  if (!isImage) return raster.data;
  const format = pixelFormat(type) ?? { channels: scalars === 3 ? 3 : 1, bits: raster.bits ?? 8 };
  const fitted = fitImage(raster, format);
  for (const sentence of fitted.notes) note(sentence);
  return fitted.raster.data;
}

function rasterOf({ type, shape }: DataPort, data: PortData, likeInput: readonly number[] | undefined): Raster {
  const parts = scalarsOf(type);
  const items = data.length / Math.max(1, parts.length);
  const frame = shape ?? (likeInput && itemsIn(likeInput) === items ? likeInput : [items]);
  const frames = items / itemsIn(frame) || 1;
  const whole = frames === 1 ? frame : itemsIn(frame) === 1 ? [frames] : [frames, ...frame];
  const columns = type.kind === 'struct' && whole.length === 1 ? parts.map(({ name }) => name) : undefined;
  return {
    shape: whole,
    channels: parts.length,
    bits: whole.length === 2 ? pixelFormat(type)?.bits : undefined,
    columns,
    data,
  };
}

/** One image or array for each port. `parametersOf` reads parameters off the first input. */
export function rasterFiles(parametersOf: (first: Raster) => Parameters = () => ({})): FileAdapter {
  return async (inputs, outputs) => {
    for (const { path } of outputs) checkOutputPath(path);
    const read = await Promise.all(inputs.map(async (file) => ({ ...file, raster: await readData(file.path) })));
    const [first] = read;
    const found = first ? await aboutFile(first.path, () => parametersOf(first.raster)) : {};
    return {
      parameters: () => found,
      async workload(design, note): Promise<Workload> {
        const ports = await dataPortsOf(design);
        assignPorts(outputs, ports.outputs, 'output');
        const data = new Map<string, PortData>();
        for (const [port, { path, raster }] of assignPorts(read, ports.inputs, 'input')) {
          if (data.has(port.name))
            throw new MillraceError('two-files', `The input \`${port.name}\` is given two files.`);
          data.set(
            port.name,
            await aboutFile(path, () => dataFor(port, raster, (sentence) => note(`${path}: ${sentence}`))),
          );
        }
        const missing = ports.inputs.find(({ name }) => !data.has(name));
        if (missing)
          throw new MillraceError(
            'missing-data',
            `The input \`${missing.name}\` needs a file: pass \`--in ${missing.name}=FILE\`.`,
          );
        return Object.fromEntries(data);
      },
      async write(design, results): Promise<void> {
        for (const [port, { path }] of assignPorts(outputs, (await dataPortsOf(design)).outputs, 'output')) {
          await writeData(path, rasterOf(port, results[port.name], first?.raster.shape));
        }
      },
    };
  };
}

/** Only a run needs the simulators' folder loaded. */
async function dataPortsOf(design: Design): Promise<{ inputs: DataPort[]; outputs: DataPort[] }> {
  return (await import('../../sim/index.js')).dataPortsOf(design);
}
