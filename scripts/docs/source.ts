import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

export const ROOT = fileURLToPath(new URL('../../', import.meta.url));

/** A generated page, and what is missing from the source that it was made of. */
export interface Page {
  /** From the repository's root. */
  readonly path: string;
  readonly text: string;
  readonly gaps: readonly string[];
}

/** Whether a node is in the package's own source, and not in a dependency. */
export function isOurs(node: ts.Node): boolean {
  return /^(src|sim)[\\/]/.test(relative(ROOT, node.getSourceFile().fileName));
}

/** Parses `src` and `sim` with the repository's compiler options. */
export function loadSource(): ts.Program {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent({ ...config, include: ['src', 'sim'] }, ts.sys, ROOT);
  return ts.createProgram(fileNames, options);
}
