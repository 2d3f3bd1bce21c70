import { cores } from 'millrace';
import { expect, it } from 'vitest';
import { parameterRows } from '../../src/cli/commands/list.js';

const cell = (text: string) => text.replaceAll('|', '\\|');

function section({ name, summary, parameters }) {
  const rows = parameterRows(parameters).map((row) => {
    const usual = row.default === undefined ? '' : `\`${JSON.stringify(row.default).replace(/^"(.*)"$/, '$1')}\``;
    return `| ${[`\`${row.name}\``, usual, row.values, row.description].map(cell).join(' | ')} |`;
  });
  return [
    `## ${name}`,
    '',
    summary,
    '',
    '| Parameter | Default | Values | Meaning |',
    '|---|---|---|---|',
    ...rows,
  ].join('\n');
}

it('docs/cores/catalogue.md is what the schemas say', async () => {
  const opening =
    "# Parameters of the catalogue\n\n`npm run snapshots` writes this page from the cores' schemas. " +
    '`millrace list NAME` gives the same, with the ports.';
  const page = [opening, ...Object.values(cores).map(section)].join('\n\n');
  await expect(`${page}\n`).toMatchFileSnapshot('../../docs/cores/catalogue.md');
});
