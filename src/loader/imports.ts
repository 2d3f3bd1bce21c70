// What a user's files import. Once transpiled, a name that its module lacks is just `undefined`, and fails far away.
import { MillraceError, suggest } from '../support/index.js';
import { type Position, placeIn } from './place.js';

/** The little of Babel's syntax tree that is read here. */
interface SyntaxNode {
  readonly type: string;
  readonly loc?: { readonly start: Position };
}

interface Specifier extends SyntaxNode {
  readonly imported?: { readonly name?: string };
  readonly local: { readonly name: string };
}

interface ImportPath {
  readonly node: {
    readonly source: SyntaxNode & { readonly value: string };
    readonly specifiers: readonly Specifier[];
  };
  readonly scope: {
    getBinding(name: string): { referencePaths: { node: SyntaxNode; parent: SyntaxNode }[] } | undefined;
  };
}

/** One `import` statement. */
export interface Import {
  readonly file: string;
  readonly source: string;
  readonly location: string;
  /** The imported names that are certainly values, and not types. */
  readonly names: readonly { readonly name: string; readonly location: string }[];
}

/** A Babel plugin that adds the imports of `file` to a list. Names that are used only as types are gone by then. */
export function importRecorder(file: string, imports: Import[]): object {
  const ImportDeclaration = ({ node: { source, specifiers }, scope }: ImportPath): void => {
    const names = specifiers.flatMap(({ imported, local, loc }) => {
      const uses = scope.getBinding(local.name)?.referencePaths ?? [];
      // A name that is exported again may be a type.
      const isValue =
        uses.length > 0 &&
        !uses.some(
          ({ node, parent }) => /^Export(Specifier|Named)/.test(parent.type) || node.type.startsWith('Export'),
        );
      return imported?.name && isValue ? [{ name: imported.name, location: placeIn(file, loc?.start) }] : [];
    });
    imports.push({ file, source: source.value, location: placeIn(file, source.loc?.start), names });
  };
  return { visitor: { ImportDeclaration } };
}

/** Refuses a name that its module does not export. `exportsOf` gives nothing where that cannot be known. */
export function checkImports(imports: readonly Import[], exportsOf: (statement: Import) => object | undefined): void {
  for (const statement of imports) {
    const exported = exportsOf(statement);
    const missing = exported && statement.names.find(({ name }) => !(name in exported));
    if (!missing) continue;
    const advice = suggest(missing.name, Object.keys(exported));
    const { name, location } = missing;
    throw new MillraceError('bad-design', `\`${statement.source}\` does not export \`${name}\`. ${advice}`, {
      location,
    });
  }
}
