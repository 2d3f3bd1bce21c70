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
  return printKernel({ ...kernel, shape }, options, launchTextOf(source));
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
  const configuration = optionsFor(source.kind === 'kernel' ? source : source.kernel, options);
  // Parsing can simplify the graph further, so print and parse until the text stops changing.
  let text = spell(source, configuration);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const next = spell(parseTir(text), configuration);
    if (next === text) break;
    text = next;
  }
  return text;
}
