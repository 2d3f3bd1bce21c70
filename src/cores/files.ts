import type { DataPort } from '../../sim/index.js';
import {
  aboutFile,
  allowReplacing,
  checkOutputPath,
  type DataFile,
  fitImage,
  isSameFile,
  kindOfName,
  type Need,
  openData,
  type Raster,
  type Sound,
  writeData,
} from '../formats/index.js';
import { type Design, itemsIn, type PortData, scalarsOf, type Type, type Workload } from '../hdl/index.js';
import { checkArgument, checkNoSurplus, FUNCTION, MillraceError, suggest } from '../support/index.js';
import { DEFAULT_RATE, rateFactor, recordingOf, samplesFor } from './sound.js';

type Parameters = Readonly<Record<string, unknown>>;

/** A file of `--in` or `--out`, and its port if the user named one. */
export interface PortFile {
  readonly port?: string;
  /** An input's may end in `#` and the columns to take. */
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

/** How a core reads and writes files. It is given those of `--in` and `--out`, and opens the inputs. */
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
  for (const sentence of raster.notes ?? []) note(sentence);
  if (raster.sound) return samplesFor(type, raster.data, raster.sound, note);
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

function rasterOf(
  { type, shape, signals }: DataPort,
  data: PortData,
  likeInput: readonly number[] | undefined,
): Raster {
  const parts = scalarsOf(type);
  const items = data.length / Math.max(1, parts.length);
  const frame = shape ?? (likeInput && !signals?.mask && itemsIn(likeInput) === items ? likeInput : [items]);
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

function needOf({ name, type, shape }: DataPort): Need {
  const members = scalarsOf(type).map((part) => part.name);
  return { port: name, members, rowLength: shape && shape[shape.length - 1] * members.length };
}

interface Input extends PortFile {
  readonly file: DataFile;
}

/** A port that is left without a file takes its columns from a table whose headings name it. A design's table may do without. */
function inputsByPort(inputs: readonly Input[], ports: readonly DataPort[]): [DataPort, Input][] {
  const assigned = assignPorts(inputs, ports, 'input');
  return ports.flatMap((port): [DataPort, Input][] => {
    const own = assigned.filter(([{ name }]) => name === port.name).map(([, input]) => input);
    if (own.length > 1) throw new MillraceError('two-files', `The input \`${port.name}\` is given two files.`);
    const need = needOf(port);
    // The bare names of members are not enough: they may be another port's.
    const members = need.members.map((member) => member && `${port.name}.${member}`);
    const input = own[0] ?? inputs.find((each) => each.port === undefined && each.file.names({ ...need, members }));
    if (input) return [[port, input]];
    if (port.isTable) return [];
    throw new MillraceError(
      'missing-data',
      `The input \`${port.name}\` needs a file: pass \`--in ${port.name}=FILE\`.`,
    );
  });
}

/** An array or a recording may be filtered onto itself, if nothing in the file is left out. */
function allowInPlace(path: string, { bits, sound, notes }: Raster, outputs: readonly PortFile[]): void {
  const kind = sound ? 'sound' : 'array';
  const isOntoItself = outputs.some((output) => kindOfName(output.path) === kind && isSameFile(output.path, path));
  if (isOntoItself && bits === undefined && !notes) allowReplacing(path);
}

/** An output has the sample rate of the first recording, changed as the design changes it. */
function soundOf(
  design: Design,
  port: DataPort,
  like: Sound | undefined,
  note?: (sentence: string) => void,
): Sound | undefined {
  if (!like) return undefined;
  const exact = like.rate * rateFactor(design, port, like.rate);
  const rate = Math.max(1, Math.round(exact));
  const rounded = Math.abs(rate - exact) > 1e-6 ? `, for ${Number(exact.toFixed(3))}, which a WAV cannot state` : '';
  if (rate !== like.rate) note?.(`\`${port.name}\` has the sample rate ${rate} Hz${rounded}.`);
  return { ...like, rate };
}

function noteRates(rasters: readonly Raster[], outputs: readonly PortFile[], note: (sentence: string) => void): void {
  const rates = [...new Set(rasters.flatMap(({ sound }) => sound?.rate ?? []))];
  if (rates.length > 1) note(`The inputs have the sample rates ${rates.join(' and ')} Hz. None is resampled.`);
  for (const { path } of outputs.filter((file) => rates.length === 0 && kindOfName(file.path) === 'sound')) {
    note(`${path}: No input has a sample rate, so it gets ${DEFAULT_RATE} Hz.`);
  }
}

/**
 * A file adapter that takes one image, array, table or recording for each port.
 *
 * @param parametersOf - Reads parameters, such as the frame's size, off the first input.
 */
export function rasterFiles(parametersOf: (first: Raster) => Parameters = () => ({}), ...surplus: []): FileAdapter {
  const usage = 'rasterFiles((first) => ({ ...parameters }))';
  checkArgument('The argument of `rasterFiles`', parametersOf, FUNCTION, usage);
  checkNoSurplus('`rasterFiles`', surplus, usage);
  return async (inputs, outputs) => {
    for (const { path } of outputs) checkOutputPath(path);
    const opened = await Promise.all(inputs.map(async (input) => ({ ...input, file: await openData(input.path) })));
    const [first] = opened;
    // A column of text is no fault until a port takes it, and then the error comes again.
    const whole = await first?.file.read().catch((error) => {
      if (!first.file.hasHeadings || !(error instanceof MillraceError)) throw error;
    });
    const found = whole ? await aboutFile(first.path, () => parametersOf(whole)) : {};
    let likeInput = whole?.shape;
    let likeSound = whole?.sound;
    return {
      parameters: () => found,
      async workload(design, note): Promise<Workload> {
        const ports = await dataPortsOf(design);
        const written = assignPorts(outputs, ports.outputs, 'output');
        const data = new Map<string, PortData>();
        const rasters: Raster[] = [];
        for (const [port, input] of inputsByPort(opened, ports.inputs)) {
          const { path, file } = input;
          const raster = await file.read(needOf(port));
          data.set(
            port.name,
            await aboutFile(path, () => dataFor(port, raster, (sentence) => note(`${path}: ${sentence}`))),
          );
          allowInPlace(path, raster, outputs);
          if (port.isTable) {
            // The streams come before it, and it says nothing about the outputs.
            if (input === first)
              [likeInput, likeSound] = [rasters[0]?.shape, rasters.find(({ sound }) => sound)?.sound];
            continue;
          }
          rasters.push(raster);
          if (input === first) likeInput = raster.shape;
          likeSound ??= raster.sound;
        }
        noteRates(rasters, outputs, note);
        for (const [port, { path }] of written.filter(([, file]) => kindOfName(file.path) === 'sound'))
          soundOf(design, port, likeSound, (sentence) => note(`${path}: ${sentence}`));
        return Object.fromEntries(data);
      },
      async write(design, results): Promise<void> {
        for (const [port, { path }] of assignPorts(outputs, (await dataPortsOf(design)).outputs, 'output')) {
          const values = results[port.name];
          const raster = await aboutFile(path, () =>
            kindOfName(path) === 'sound'
              ? recordingOf(port.type, values, soundOf(design, port, likeSound))
              : rasterOf(port, values, likeInput),
          );
          await writeData(path, raster);
        }
      },
    };
  };
}

/** Only a run needs the simulators' folder loaded. */
async function dataPortsOf(design: Design): Promise<{ inputs: DataPort[]; outputs: DataPort[] }> {
  return (await import('../../sim/index.js')).dataPortsOf(design);
}
