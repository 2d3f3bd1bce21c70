// The index of error and warning codes. The source gives the codes, and the files in `meanings` explain them.
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import ts from 'typescript';
import { z } from 'zod';
import { GENERATED, inlineCode, paragraphs, table } from './markdown.js';
import { isOurs, type Page, ROOT } from './source.js';

const MEANINGS = 'scripts/docs/meanings';
const byCode = z.record(z.string(), z.string().min(1)).default({});
/** `internal` codes are in the source but never reach a user, so the page leaves them out. */
const LISTS = ['errors', 'warnings', 'internal'] as const;
const MeaningsFile = z.strictObject({ errors: byCode, warnings: byCode, internal: byCode });

const KEBAB_CASE = /^[a-z][a-z0-9]*(-[a-z0-9]+)*$/;

interface Meaning {
  readonly code: string;
  readonly list: (typeof LISTS)[number];
  readonly text: string;
  readonly file: string;
}

function readMeanings(): Meaning[] {
  return readdirSync(join(ROOT, MEANINGS)).flatMap((name) => {
    const file = `${MEANINGS}/${name}`;
    const lists = MeaningsFile.parse(JSON.parse(readFileSync(join(ROOT, file), 'utf8')));
    return LISTS.flatMap((list) => Object.entries(lists[list]).map(([code, text]) => ({ code, list, text, file })));
  });
}

/** The strings that an expression can be, as far as its literals and the types of its names tell. */
function stringsOf(checker: ts.TypeChecker, node: ts.Expression): string[] {
  if (ts.isStringLiteralLike(node)) return [node.text];
  if (ts.isConditionalExpression(node))
    return [node.whenTrue, node.whenFalse].flatMap((arm) => stringsOf(checker, arm));
  if (ts.isBinaryExpression(node)) return [node.left, node.right].flatMap((side) => stringsOf(checker, side));
  if (ts.isTemplateExpression(node)) {
    return node.templateSpans.reduce(
      (starts, { expression, literal }) =>
        starts.flatMap((start) => stringsOf(checker, expression).map((middle) => start + middle + literal.text)),
      [node.head.text],
    );
  }
  if (!ts.isIdentifier(node) && !ts.isPropertyAccessExpression(node)) return [];
  const type = checker.getTypeAtLocation(node);
  return (type.isUnion() ? type.types : [type]).flatMap((each) => (each.isStringLiteral() ? each.value : []));
}

/** What a node hands to a parameter, a property or a variable that is named `code`. */
function codeGivenBy(checker: ts.TypeChecker, node: ts.Node): ts.Expression | undefined {
  if (ts.isParameter(node) || ts.isPropertyAssignment(node) || ts.isVariableDeclaration(node))
    return node.name.getText() === 'code' ? node.initializer : undefined;
  if (!ts.isCallExpression(node) && !ts.isNewExpression(node)) return undefined;
  const callee = checker.getNonNullableType(checker.getTypeAtLocation(node.expression));
  const [signature] = ts.isNewExpression(node) ? callee.getConstructSignatures() : callee.getCallSignatures();
  if (!signature?.declaration || !isOurs(signature.declaration)) return undefined;
  return node.arguments?.[signature.parameters.findIndex(({ name }) => name === 'code')];
}

/** Each code in the source, with one file that raises it. */
function findCodes(program: ts.Program): Map<string, string> {
  const checker = program.getTypeChecker();
  const found = new Map<string, string>();
  const visit = (node: ts.Node): void => {
    const given = codeGivenBy(checker, node);
    for (const code of given ? stringsOf(checker, given) : [])
      if (KEBAB_CASE.test(code)) found.set(code, relative(ROOT, node.getSourceFile().fileName));
    ts.forEachChild(node, visit);
  };
  program.getSourceFiles().filter(isOurs).forEach(visit);
  return found;
}

/** The page, whose gaps are codes with no meaning or with two, and meanings of no code. */
export function codesPage(program: ts.Program): Page {
  const found = findCodes(program);
  const meanings = readMeanings().sort((a, b) => a.code.localeCompare(b.code, 'en'));
  const gaps = [
    ...[...found]
      .filter(([code]) => meanings.every((meaning) => meaning.code !== code))
      .map(([code, file]) => `The code \`${code}\` of ${file} has no meaning in ${MEANINGS}.`),
    ...meanings
      .filter(({ code }) => !found.has(code))
      .map(({ code, file }) => `${file} explains \`${code}\`, which nothing raises.`),
    ...meanings
      .filter(({ code }, index) => meanings[index - 1]?.code === code)
      .map(({ code, file }) => `${file} explains \`${code}\` a second time.`),
  ];
  const listed = (wanted: Meaning['list']): string =>
    table(
      ['Code', 'Meaning'],
      meanings.filter(({ list }) => list === wanted).map(({ code, text }) => [inlineCode(code), text]),
    );
  const text = paragraphs([
    '# Error and warning codes',
    `${GENERATED} A code keeps its meaning from release to release, so match on it and not on the message.`,
    '## Errors',
    "A `MillraceError` has a `code`, a `message`, and where one is known the `location` in your source. Its `kind` is `input` if the arguments, a file or the design are wrong, and `failure` if they were fine but the work failed. The command's [exit status](command-line.md#exit-status) is 2 for the first and 1 for the second.",
    listed('errors'),
    '## Warnings',
    'A [warning](estimates.md#warnings) has a `code` and a `message`, and does not change the exit status.',
    listed('warnings'),
  ]);
  return { path: 'docs/reference/errors.md', text: `${text}\n`, gaps };
}
