// What other programs need to know of a design, as JSON.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { CONTROL_BITS } from '../../blocks/index.js';
import {
  bytesIn,
  clockOf,
  type Design,
  describeType,
  domainsOfPorts,
  resetOf,
  scalarsOf,
  type Type,
  topDomainsOf,
} from '../../hdl/index.js';

const MANIFEST_VERSION = 1;

export function generatorName(): string {
  const { version } = JSON.parse(readFileSync(createRequire(import.meta.url).resolve('millrace/package.json'), 'utf8'));
  return `millrace ${version}`;
}

/** A `bigint` becomes a string of digits. */
export function jsonText(value: unknown): string {
  return `${JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? String(part) : part), 2)}\n`;
}

function typeEntries(type: Type): object {
  const fields = scalarsOf(type).map(({ name, offset, type: part }) => ({
    name,
    offset,
    width: part.width,
    ...(part.kind === 'float' ? { exponentBits: part.exponentBits } : { signed: part.signed }),
    fractionBits: part.fractionBits,
  }));
  return { type: describeType(type), width: type.width, fields };
}

/** Each entry is picked by name, so that the format does not change with the `Design` type. */
export function manifestOf(design: Design): string {
  const { top, device, clockMHz, parameters, netlist, timing, control } = design;
  const stream = ({ name, type, lanes, shape, frameGroup, rate, signals }: Design['inputs'][number]): object => ({
    name,
    ...typeEntries(type),
    lanes,
    shape: shape ?? null,
    frameGroup,
    rate,
    signals,
  });
  const clocks = topDomainsOf(netlist).map((name) => ({ name, clock: clockOf(name), reset: resetOf(name) }));
  const domainOf = domainsOfPorts(netlist);
  return jsonText({
    format: 'millrace-manifest',
    version: MANIFEST_VERSION,
    generator: generatorName(),
    top,
    sources: [`${top}.v`, ...(design.sources ?? []).map(({ name }) => name)],
    device: device.name,
    clockMHz: clockMHz ?? null,
    parameters,
    latency: timing?.latency ?? null,
    interval: timing?.interval ?? null,
    cycles: timing?.cycles() ?? null,
    cyclesDependOnData: timing?.dependsOnData ?? false,
    clocks,
    ports: [
      ...clocks.flatMap(({ name: domain, clock, reset }) =>
        [clock, reset].map((name) => ({ name, direction: 'input', width: 1, domain })),
      ),
      ...netlist.ports.flatMap(({ name, direction, type: { width } }) =>
        width > 0 ? [{ name, direction, width, domain: domainOf.get(name) }] : [],
      ),
    ],
    inputs: design.inputs.map(stream),
    outputs: design.outputs.map(stream),
    scalars: design.scalars.map(({ name, type, signal }) => ({ name, ...typeEntries(type), signal })),
    tables: design.tables?.map(({ name, type, depth, signals }) => ({ name, ...typeEntries(type), depth, signals })),
    flags: (design.flags ?? []).map(({ name, signal, fault }) => ({ name, signal, fault })),
    control: control ? { name: control.name, addressBits: control.addressBits, bits: CONTROL_BITS } : null,
    registers: (control?.registers ?? []).map(({ name, type, offset, access }) => ({
      name,
      offset,
      access,
      ...typeEntries(type),
    })),
    masters: (design.memoryPorts ?? []).map(({ name, dataBits, addressBits }) => ({ name, dataBits, addressBits })),
    memories: (design.memories ?? []).map((memory) => {
      const { name, type, shape, direction, location, address, alignment, itemBytes, strides } = memory;
      const bytes = bytesIn(memory);
      return { name, ...typeEntries(type), shape, direction, location, address, alignment, bytes, itemBytes, strides };
    }),
  });
}
