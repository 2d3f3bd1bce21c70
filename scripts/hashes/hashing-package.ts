// The package, but `compile` also notes a hash of what it builds.
import { createHash } from 'node:crypto';
import { type Design, compile as plainCompile } from '../../src/index.js';

export * from '../../src/index.js';

/** In the order in which the designs were built. */
export const hashes: string[] = [];

/** As the package's own. */
export function compile(...given: Parameters<typeof plainCompile>): Design {
  const design = plainCompile(...given);
  hashes.push(`${design.top} ${createHash('sha256').update(design.verilog).digest('hex').slice(0, 16)}`);
  return design;
}
