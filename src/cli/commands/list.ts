import { z } from 'zod';
import { cores } from '../../cores/index.js';
import { type Design, describeType } from '../../hdl/index.js';
import { subjectOf } from '../../loader/index.js';
import { type DesignFlags, settingsOf } from '../settings.js';
import { printWarnings, type Report, type Terminal, table } from '../terminal.js';

interface ParameterRow {
  readonly name: string;
  readonly default: unknown;
  readonly values: string;
  readonly description: string;
}

function valuesOf(schema: z.core.JSONSchema.JSONSchema): string {
  const { anyOf, minimum, maximum, type } = schema;
  if (anyOf) return anyOf.map(valuesOf).join(', ');
  const listed = schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
  if (listed) return listed.join(', ');
  const bounded = minimum !== undefined && maximum !== undefined && maximum < Number.MAX_SAFE_INTEGER;
  return bounded ? `${minimum} to ${maximum}` : String(type ?? '');
}

export function parameterRows(schema: z.ZodObject): ParameterRow[] {
  const { properties = {} } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  return Object.entries(properties).map(([name, property]) => {
    const described = typeof property === 'object' ? property : {};
    return { name, default: described.default, values: valuesOf(described), description: described.description ?? '' };
  });
}

function optionRows(parameters: Design['parameters']): ParameterRow[] {
  return Object.entries(parameters).map(([name, value]) => ({ name, default: value, values: '', description: '' }));
}

function catalogue(): Report {
  const json = Object.values(cores).map(({ name, summary }) => ({ name, summary }));
  return { json, text: table(json.map(({ name, summary }) => [name, summary])) };
}

export async function list(name: string | undefined, flags: DesignFlags, terminal: Terminal): Promise<Report> {
  if (name === undefined) return catalogue();
  const { summary, schema, constants, build } = await subjectOf(name);
  const { design } = build(await settingsOf(flags));
  const parameters = schema ? parameterRows(schema) : optionRows({ ...constants, ...design.parameters });
  const ports = design.netlist.ports
    .filter(({ type }) => type.width > 0)
    .map(({ name: port, direction, type }) => ({ name: port, direction, width: type.width, type: describeType(type) }));
  const shown = (value: unknown): string => (typeof value === 'object' ? JSON.stringify(value) : String(value ?? ''));
  const text = [
    summary ? `${design.top}: ${summary}` : design.top,
    table([
      ['Parameter', 'Default', 'Values', ''],
      ...parameters.map((row) => [row.name, shown(row.default), row.values, row.description]),
    ]),
    table([['Port, beside clk and rst', '', 'Type'], ...ports.map((port) => [port.name, port.direction, port.type])]),
  ].join('\n\n');
  const warnings = printWarnings(terminal, design.warnings);
  return { json: { name: design.top, summary, parameters, ports, warnings }, text };
}
