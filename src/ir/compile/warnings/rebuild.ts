import type { Design } from '../../../hdl/index.js';
import { MillraceError } from '../../../support/index.js';
import type { CompileOptions } from '../options.js';

/** The same source with some options changed, so that a remedy is tried before it is advised. Nothing if it refuses them. */
export type Rebuild = (changes: CompileOptions) => Design | undefined;

/** Of a source that `build` compiles, and that was first given `options`. */
export function rebuilder(build: (options: CompileOptions) => Design, options: CompileOptions): Rebuild {
  // The caller may change its object before anyone reads the warnings.
  const given = { ...options };
  return (changes) => {
    try {
      return build({ ...given, ...changes });
    } catch (error) {
      if (error instanceof MillraceError) return undefined;
      throw error;
    }
  };
}
