// From the declarations of a file to the outline of its kernel.
import { BORDER_CHOICES } from '../../blocks/index.js';
import { type Fields, itemsIn, type Plain, sameType, vector } from '../../hdl/index.js';
import type { KernelOutline } from '../../ir/index.js';
import { designError, quote } from '../../support/index.js';
import type { Token } from '../parse/lexer.js';
import { LIMITS, type Source } from '../source.js';
import type { Counter, FileSyntax, PortSyntax } from '../syntax.js';
import { atomAt, choiceOf, counted, dimensionsAt, requireVersion2, stringAt, stringOf } from './metadata.js';
import { type Program, shown } from './program.js';
import { valueAt } from './values.js';

export interface Port extends PortSyntax {
  /** In the kernel. The ports of one stream's lanes share it. */
  readonly name: string;
  readonly role: 'istream' | 'ostream' | 'scalar' | 'table';
  readonly lane: number | undefined;
  /** One item a frame, whatever it is computed from. */
  readonly perFrame: boolean;
  /** Its stream object in `@launch`. */
  readonly stream: Token | undefined;
  readonly borderValue: Plain | undefined;
}

function portOf(source: Source, file: FileSyntax, syntax: PortSyntax): Port {
  const { target, metadata, type, depth } = syntax;
  const form = '`!"scalar"`, or metadata such as `!"istream", !"CONT", !0, !"strobj_a"`';
  const [word, pattern, zero, stream] = counted(source, metadata.plain, [1, 4], form, target);
  const role = choiceOf(source, word, 'kind of port', ['istream', 'ostream', 'scalar', 'table']);
  if ((role === 'table') !== (depth !== undefined))
    throw source.error('bad-port', 'A `table` port, and no other, has a type such as `[256 x ui8]`.', target);
  if (role === 'table') requireVersion2(source, file, word);
  const patterns = { istream: ['CONT'], ostream: ['CONT', 'FRAME'], scalar: [], table: [] }[role];
  if (zero) choiceOf(source, zero, 'value here', ['0']);
  const borderValue = valueAt(source, metadata, 'tir.border.value', type);
  if (borderValue !== undefined && role !== 'istream')
    throw source.error('bad-port', 'Only an `istream` has a border.', target);
  return {
    ...syntax,
    name: stringAt(source, metadata.keyed, 'tir.name') ?? target.text.replace(/^main\./, ''),
    role,
    lane: undefined,
    perFrame: pattern !== undefined && choiceOf(source, pattern, `pattern for a \`${role}\``, patterns) === 'FRAME',
    stream: stream && stringOf(source, stream),
    borderValue,
  };
}

/** With several lanes, `a_01`, `a_02` and so on are the lanes of the stream `a`. */
function withLanes(source: Source, ports: readonly Port[], lanes: number): Port[] {
  const groups = new Map<string, Port[]>();
  const grouped = ports.map((port) => {
    const [, name, number] = /^(.+)_(\d{2,4})$/s.exec(port.name) ?? [];
    if (lanes < 2 || !name || !port.role.endsWith('stream') || port.metadata.keyed.has('tir.name')) return port;
    const member = { ...port, name, lane: Number(number) };
    const group = groups.get(name) ?? [];
    groups.set(name, group);
    group.push(member);
    return member;
  });
  for (const [name, members] of groups) {
    const [first] = members;
    const alike = (port: Port): boolean =>
      port.role === first.role &&
      port.perFrame === first.perFrame &&
      sameType(port.type, first.type) &&
      port.borderValue === first.borderValue;
    const numbers = new Set(
      members
        .filter(alike)
        .map(({ lane = 0 }) => lane)
        .filter((lane) => lane >= 1 && lane <= lanes),
    );
    if (numbers.size === lanes && members.length === lanes) continue;
    const message = `With ${lanes} lanes, ${quote(name)} needs ${lanes} ports that are alike and numbered from \`_01\`.`;
    throw source.error('bad-lanes', message, first.target);
  }
  return grouped;
}

export function portsOf(source: Source, file: FileSyntax, { top, main }: Program): Port[] {
  const declared = [...file.ports.values()].map((port) => portOf(source, file, port));
  const ports = withLanes(source, declared, top.replicates ? top.body.length : 1);
  const seen = new Map<string, Port>();
  for (const port of ports) {
    const key = `${port.role === 'ostream'} ${port.name}`;
    const earlier = seen.get(key);
    if (!port.name || (earlier && (earlier.lane === undefined || port.lane === undefined))) {
      throw source.error('redefined', `${shown(port.target)} needs a name that no other port has.`, port.target);
    }
    seen.set(key, port);
  }
  if (ports.some(({ role }) => role === 'ostream')) return ports;
  throw source.error('bad-port', 'A kernel needs at least one `ostream` port.', main.name);
}

/** How many counters are nested inside each. */
export function counterDepths(source: Source, { main }: Program): Map<Counter, number> {
  const depths = new Map<Counter, number>();
  const byName = new Map<string, number>();
  for (const counter of main.body.filter((statement) => statement.form === 'counter')) {
    const { inner, target } = counter;
    const inside = inner ? byName.get(inner.text) : -1;
    if (inside === undefined)
      throw source.error('undefined', 'This must name a counter above, as in `"%ix"`.', inner ?? target);
    if (inside + 1 === LIMITS.dimensions) throw source.error('too-deep', 'Counters can nest six deep.', target);
    depths.set(counter, inside + 1);
    byName.set(`%${target.text}`, inside + 1);
  }
  return depths;
}

/** As it is set; or else from the counters and from the memory of the first input. */
function shapeOf(
  source: Source,
  file: FileSyntax,
  depths: ReadonlyMap<Counter, number>,
  memory: readonly number[] | undefined,
): number[] | undefined {
  const stated = dimensionsAt(source, file.settings, 'tir.shape', 1);
  const sizes = stated?.toReversed() ?? [];
  for (const [{ first, last, target }, depth] of depths) {
    const size = last - first + 1;
    if (!stated) sizes[depth] ??= size;
    if (sizes[depth] === size) continue;
    const actual = sizes[depth] === undefined ? 'has no such dimension' : `has ${sizes[depth]} there`;
    throw source.error('shape-mismatch', `${shown(target)} counts ${size} values, but the frame ${actual}.`, target);
  }
  if (stated || !memory) return sizes.length > 0 ? sizes.reverse() : undefined;
  if (sizes.length === 0) return [...memory];
  const outer = itemsIn(memory) / itemsIn(sizes);
  const most = file.version < 2 ? 3 : LIMITS.dimensions;
  return [...(Number.isInteger(outer) && outer > 1 && sizes.length < most ? [outer] : []), ...sizes.reverse()];
}

export function outlineOf(
  source: Source,
  file: FileSyntax,
  ports: readonly Port[],
  depths: ReadonlyMap<Counter, number>,
  memory: readonly number[] | undefined,
): KernelOutline {
  const fields = (role: Port['role']): Fields =>
    Object.fromEntries(ports.filter((port) => port.role === role).map(({ name, type }) => [name, type]));
  const border = atomAt(source, file.settings, 'tir.border');
  const values = ports.flatMap(({ name, borderValue }) => (borderValue === undefined ? [] : [[name, borderValue]]));
  const tables = ports.flatMap(({ name, type, depth, target }) =>
    depth ? [[name, source.blame(target, () => vector(type, depth))]] : [],
  );
  return {
    name: stringAt(source, file.settings, 'tir.name') ?? (source.file.replace(/^.*[\\/]|\.[^.]*$/g, '') || 'kernel'),
    shape: shapeOf(source, file, depths, memory),
    border: border && choiceOf(source, border, 'border', BORDER_CHOICES),
    borderValue: values.length > 0 ? Object.fromEntries(values) : undefined,
    inputs: fields('istream'),
    outputs: fields('ostream'),
    scalars: fields('scalar'),
    ...(tables.length > 0 && { tables: Object.fromEntries(tables) }),
  };
}

/** The steps along each axis. One step in several dimensions is the paper's flat offset, and goes to the nearest item. */
export function stepsAlong(shape: readonly number[] | undefined, steps: readonly number[]): readonly number[] {
  if (!shape && (steps.length > 1 || steps[0] > 0))
    throw designError('no-shape', 'This offset needs frames of a known size: set `!tir.shape`.');
  if (!shape || steps.length > 1) return steps;
  let [rest] = steps;
  return shape.map((_, axis) => {
    const stride = itemsIn(shape.slice(axis + 1));
    const step = Math.sign(rest) * Math.ceil(Math.abs(rest) / stride - 0.5);
    rest -= step * stride;
    return step;
  });
}
