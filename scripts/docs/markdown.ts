/** Opens every generated page, under its title. */
export const GENERATED = '`npm run docs` writes this page from the source.';

export const oneLine = (text: string): string => text.replace(/\s+/g, ' ').trim();

export const inlineCode = (text: string): string => (text.includes('`') ? `\`\` ${text} \`\`` : `\`${text}\``);

/** Not tagged `ts`, because the tests run such blocks, and these are fragments. */
export const codeBlock = (code: string): string => `\`\`\`typescript\n${code}\n\`\`\``;

/** A table, or nothing if it has no rows. */
export function table(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  if (rows.length === 0) return '';
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => oneLine(cell).replaceAll('|', '\\|')).join(' | ')} |`;
  return [line(headings), line(headings.map(() => '---')), ...rows.map(line)].join('\n');
}

export const paragraphs = (parts: readonly string[]): string => parts.filter((part) => part !== '').join('\n\n');
