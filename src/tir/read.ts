import type { Scalar } from '../hdl/index.js';
import { type CompileOptions, checkCompileOptions, type Kernel, kernel } from '../ir/index.js';
import { ANYTHING, checkOptions, designError, optionsAmong, RECORD, type Rules, spreadable } from '../support/index.js';
import type { Launch } from '../systems/index.js';
import { Elaborator } from './elaborate/elaborate.js';
import { launchOf, streamsOf } from './elaborate/launch.js';
import { integerAt, requireVersion2 } from './elaborate/metadata.js';
import { counterDepths, outlineOf, type Port, portsOf } from './elaborate/ports.js';
import { Program } from './elaborate/program.js';
import { type Parameters, readFile } from './parse/file.js';
import { Source } from './source.js';
import type { FileSyntax } from './syntax.js';

/** The options of `parseTir`. */
export interface TirOptions {
  /** For errors, and for the kernel's name unless the text sets one. */
  readonly file?: string;
  /** Values to use in place of those that `#define` gives. */
  readonly parameters?: Parameters;
}

const RULES: Rules<TirOptions> = { file: ANYTHING, parameters: RECORD };

function sourceOf(text: string, file = 'kernel.tir'): Source {
  if (typeof text === 'string') return new Source(text, String(file));
  throw designError('bad-text', 'TIR is parsed from a string. Read the file as text first.');
}

function kernelOf(
  source: Source,
  file: FileSyntax,
  program: Program,
  ports: readonly Port[],
  memory?: readonly number[],
): Kernel {
  const depths = counterDepths(source, program);
  const outline = outlineOf(source, file, ports, depths, memory);
  let configuration: CompileOptions = {};
  const described = source.blame(file.settings.get('tir.shape')?.key ?? program.main.name, () =>
    kernel(outline, (inputs, frame) => {
      const elaborator = new Elaborator(source, file, program, { ports, shape: outline.shape, depths, inputs, frame });
      const results = elaborator.results();
      configuration = elaborator.defaults;
      return results;
    }),
  );
  const interval = integerAt(source, file.settings, 'tir.interval');
  const defaults = source.blame(file.settings.get('tir.interval')?.key ?? program.top.name, () =>
    checkCompileOptions({ ...configuration, interval }),
  );
  return spreadable({ ...described, defaults }, described.flow);
}

/**
 * Reads TIR text: see `docs/reference/tir.md`.
 *
 * @param text The content of a `.tir` file.
 * @param options The file's name, and values to use in place of its `#define`s.
 * @returns A launch if the text has `@launch`, and otherwise a kernel.
 * @example
 * const design = compile(parseTir(readFileSync('blur.tir', 'utf8'), { file: 'blur.tir' }));
 */
export function parseTir(text: string, ...rest: [options?: TirOptions]): Kernel | Launch {
  const options = optionsAmong('`parseTir`', rest, 'parseTir(text, { file, parameters })');
  checkOptions('`parseTir`', options, RULES);
  const { file: path, parameters = {} } = options;
  const source = sourceOf(text, path);
  const { file } = readFile(source, parameters);
  const program = new Program(source, file);
  const ports = portsOf(source, file, program);
  const { launch } = file;
  if (!launch) {
    const stray = [...file.settings.values()].find(({ key }) => /^tir\.(bus|launch)\./.test(key.text));
    if (stray) throw source.error('misplaced', 'This setting is for a file with `@launch`.', stray.key);
    return kernelOf(source, file, program, ports);
  }
  const streams = streamsOf(source, launch, ports);
  const first = ports.find(({ role }) => role === 'istream')?.name ?? '';
  // A launch with a shape of its own leaves an endless kernel endless.
  const ownShape = file.settings.get('tir.launch.shape');
  if (ownShape) requireVersion2(source, file, ownShape.key);
  const memory = ownShape ? undefined : launch.memories.get(streams.get(first)?.memory ?? first);
  return launchOf(source, file, launch, kernelOf(source, file, program, ports, memory?.shape), streams);
}

/** What a TIR text's `#define`s give, and so which `parameters` it takes. */
export function tirConstants(text: string, { file, parameters = {} }: TirOptions = {}): Record<string, Scalar> {
  const { defined } = readFile(sourceOf(text, file), parameters);
  return Object.fromEntries(
    [...defined].map(([name, value]) => [name, Number.isSafeInteger(Number(value)) ? Number(value) : value]),
  );
}
