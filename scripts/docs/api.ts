// The API reference: a page for each entry of the package.
import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import ts from 'typescript';
import { type Description, type Part, Reader } from './declarations.js';
import { codeBlock, GENERATED, inlineCode, paragraphs, table } from './markdown.js';
import { isOurs, type Page, ROOT } from './source.js';

const ENTRIES = [
  { specifier: 'millrace', file: 'src/index.ts', page: 'millrace.md' },
  { specifier: 'millrace/blocks', file: 'src/blocks/public.ts', page: 'blocks.md' },
  { specifier: 'millrace/dsp', file: 'src/dsp/index.ts', page: 'dsp.md' },
  { specifier: 'millrace/quantum', file: 'src/quantum/public.ts', page: 'quantum.md' },
] as const;

const FOLDER = 'docs/reference/api';

const GROUPS = { function: 'Functions', class: 'Classes', constant: 'Constants', type: 'Types' } as const;

/** The kind is part of a heading, so that `kernel` and `Kernel` have different anchors. */
const heading = ({ kind, name }: Description): string => `${kind} ${name}`;
const link = (each: Description): string => `[${each.name}](#${heading(each).replace(' ', '-').toLowerCase()})`;
const rows = (parts: readonly Part[]): string[][] =>
  parts.map(({ name, type, meaning }) => [inlineCode(name), inlineCode(type), meaning]);

/** TSDoc names a page of the manual by its path from the root. */
function withLinksToPages(text: string): string {
  return text.replace(/`(docs\/[\w/-]+\.md)`/g, (mention, path) =>
    existsSync(join(ROOT, path)) ? `[${mention}](${posix.relative(FOLDER, path)})` : mention,
  );
}

function section(each: Description): string {
  return paragraphs([
    `### ${heading(each)}`,
    codeBlock(each.signature),
    each.summary,
    table(
      ['Parameter', 'Meaning'],
      each.parameters.map(({ name, meaning }) => [inlineCode(name), meaning]),
    ),
    table(['Member', 'Type', 'Meaning'], rows(each.members)),
    each.returns && `Returns: ${each.returns}`,
    ...each.examples.map((code) => `Example:\n\n${codeBlock(code)}`),
  ]);
}

function gapsIn({ name, summary, parameters }: Description): string[] {
  const bare = parameters.filter(({ meaning }) => meaning === '');
  return [
    ...(summary ? [] : [`\`${name}\` has no TSDoc sentence.`]),
    ...bare.map((parameter) => `\`${name}\` has no \`@param ${parameter.name}\`.`),
  ];
}

function exportsOf(checker: ts.TypeChecker, source: ts.SourceFile): [name: string, symbol: ts.Symbol][] {
  const entry = checker.getSymbolAtLocation(source);
  return (entry ? checker.getExportsOfModule(entry) : [])
    .sort((a, b) => a.name.localeCompare(b.name, 'en'))
    .map((symbol) => [symbol.name, symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol]);
}

/** A page for each entry whose file exists. */
export function apiPages(program: ts.Program): Page[] {
  const checker = program.getTypeChecker();
  return ENTRIES.flatMap(({ specifier, file, page }) => {
    const source = program.getSourceFile(join(ROOT, file));
    if (!source) return [];
    const exports = exportsOf(checker, source);
    const reader = new Reader(checker, new Set(exports.map(([, symbol]) => symbol)));
    const ours = exports.filter(([, symbol]) => symbol.declarations?.some(isOurs));
    const borrowed = exports.filter((each) => !ours.includes(each)).map(([name]) => inlineCode(name));
    const all = ours.map(([name, symbol]) => reader.describe(name, symbol));
    const groups = Object.entries(GROUPS)
      .map(([kind, title]) => ({ title, members: all.filter((each) => each.kind === kind) }))
      .filter(({ members }) => members.length > 0);
    const text = paragraphs([
      `# API of \`${specifier}\``,
      GENERATED,
      ...groups.map(({ title, members }) => `**${title}:** ${members.map(link).join(', ')}`),
      borrowed.length > 0 ? `**Passed on from dependencies:** ${borrowed.join(', ')}` : '',
      ...groups.flatMap(({ title, members }) => [`## ${title}`, ...members.map(section)]),
    ]);
    const gaps = all.flatMap(gapsIn).map((gap) => `${specifier}: ${gap}`);
    return { path: `${FOLDER}/${page}`, text: `${withLinksToPages(text)}\n`, gaps };
  });
}
