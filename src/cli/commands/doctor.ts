import { backEnd } from '../container.js';
import { type Report, table } from '../terminal.js';

export async function doctor(): Promise<Report> {
  const tools = await (await backEnd('inspectTools'))();
  const rows = tools.map(({ name, found, version = '', purpose, path = '' }) => [
    name,
    found ? version : version ? `${version} (too old)` : 'not found',
    purpose,
    path,
  ]);
  const advice = tools.flatMap(({ name, advice }) => (advice ? [`${name}: ${advice}`] : []));
  return { json: { node: process.version, tools }, text: [table(rows), ...advice].join('\n\n') };
}
