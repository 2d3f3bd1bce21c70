import type { CompileOptions, Kernel } from '../../ir/index.js';
import { optionsFor } from '../../ir/index.js';
import { designError, optionsAmong } from '../../support/index.js';
import type { Launch } from '../../systems/index.js';
import { parseTir } from '../read.js';
import { printKernel } from './kernel.js';
import { launchTextOf } from './launch.js';

/** A bound on reprinting, which settles in a few rounds. */
const MOST_ROUNDS = 20;

function spell(source: Kernel | Launch, options: CompileOptions): string {
  if (source.kind === 'kernel') return printKernel(source, options);
  const { kernel, shape = kernel.shape } = source;
  if (kernel.shape || !kernel.grids) return printKernel({ ...kernel, shape }, options, launchTextOf(source, undefined));
  // With a shape, the states and rates of an endless kernel would start again in each pass.
  const [first] = Object.keys(kernel.inputs);
  const stream = source.streams?.[first] ?? first;
  const memory = source.memories[typeof stream === 'string' ? stream : stream.memory];
  return printKernel(kernel, options, launchTextOf(source, shape ?? memory.shape));
}

const kernelOf = (source: Kernel | Launch): Kernel => (source.kind === 'kernel' ? source : source.kernel);

/** TIR lists only the offsets that are used, and with no border those set the output's shape. */
function checkMargins({ name, margins }: Kernel, parsed: Kernel): void {
  if (JSON.stringify(parsed.margins) === JSON.stringify(margins)) return;
  throw designError(
    'unused-margin',
    `With the border \`none\`, an offset that \`${name}\` does not use sets its output's shape, which TIR cannot say. Remove that offset.`,
  );
}

/**
 * Writes a kernel or a launch as TIR text, which `parseTir` reads back.
 *
 * @param source The kernel or the launch.
 * @param options The `lanes`, `schedule` and `interval` that the text should describe, as for `compile`.
 * @example
 * writeFileSync('blur.tir', printTir(blur, { lanes: 4 }));
 */
export function printTir(source: Kernel | Launch, ...rest: [options?: CompileOptions]): string {
  const options = optionsAmong('`printTir`', rest, 'printTir(kernel, { lanes })');
  if (source?.kind !== 'kernel' && source?.kind !== 'launch') {
    throw designError('not-a-kernel', 'TIR describes a kernel or a launch, and this is neither.');
  }
  if (kernelOf(source).kind !== 'kernel')
    throw designError('not-a-kernel', 'TIR describes the launch of one kernel, and this is that of a graph.');
  const configuration = optionsFor(kernelOf(source), options);
  // Parsing can simplify the graph further, so print and parse until the text stops changing.
  let text = spell(source, configuration);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const parsed = parseTir(text);
    checkMargins(kernelOf(source), kernelOf(parsed));
    const next = spell(parsed, configuration);
    if (next === text) break;
    text = next;
  }
  return text;
}
