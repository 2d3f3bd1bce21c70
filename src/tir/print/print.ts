import type { CompileOptions, Kernel } from '../../ir/index.js';
import { optionsFor } from '../../ir/index.js';
import { designError, optionsAmong } from '../../support/index.js';
import type { Launch } from '../../systems/index.js';
import { parseTir } from '../read.js';
import { printKernel } from './kernel.js';
import { managementOf } from './launch.js';

/** Far more than any kernel has been seen to need. */
const MOST_ROUNDS = 20;

function spell(source: Kernel | Launch, options: CompileOptions): string {
  if (source.kind === 'kernel') return printKernel(source, options);
  const { kernel, shape = kernel.shape } = source;
  return printKernel({ ...kernel, shape }, options, managementOf(source));
}

/** A kernel or a launch as TIR text, in the configuration that `compile` would build with these options. */
export function printTir(source: Kernel | Launch, ...rest: [options?: CompileOptions]): string {
  const options = optionsAmong('`printTir`', rest, 'printTir(kernel, { lanes })');
  if (source?.kind !== 'kernel' && source?.kind !== 'launch') {
    throw designError('not-a-kernel', 'TIR describes a kernel or a launch, and this is neither.');
  }
  const configuration = optionsFor(source.kind === 'kernel' ? source : source.kernel, options);
  // Reading a graph back can fold it further. The settled text is the one that prints as itself.
  let text = spell(source, configuration);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const next = spell(parseTir(text), configuration);
    if (next === text) break;
    text = next;
  }
  return text;
}
