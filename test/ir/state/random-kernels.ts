// Seeded random kernels and graphs. Each is source text, which runs on Millrace and on plain arrays alike.
import { type DataflowGraph, dataflow, type Kernel, kernel, mux, sint, uint, vector } from '../../../src/index.js';
import { Random, times } from '../../support/random.js';
import { PLAIN_LIBRARY, type PlainSource, type Streams } from './plain-loops.js';
import { type IntegerType, product } from './plain-values.js';
import {
  Body,
  ENDLESS_ROUND,
  endless,
  framed,
  type Grid,
  list,
  type Named,
  randomType,
  type Scope,
  typeText,
} from './random-bodies.js';

/** A kernel or a graph, data for it, and what a plain loop makes of that. */
export interface Case<Source = Kernel | DataflowGraph> {
  /** The body of a function that returns `source`. */
  readonly text: string;
  readonly source: Source;
  readonly plain: PlainSource;
  /** The frames of each input, and one frame with the value of each scalar or the words of each table. */
  readonly given: Streams;
  /** The items in each frame of the inputs. */
  readonly lengths: readonly number[];
  /** `given`, as `interpret` and `simulate` take it. */
  readonly data: Record<string, (number | bigint)[]>;
  readonly expected: Streams;
}

type Port = Named & { readonly type: IntegerType };

interface Ports {
  readonly grid: Grid;
  readonly inputs: readonly Port[];
  readonly scalars: readonly Port[];
  readonly tables: readonly Port[];
}

const SHAPES = [
  [1],
  [2],
  [5],
  [12],
  [17],
  [24],
  [48],
  [60],
  [1, 1],
  [1, 7],
  [6, 1],
  [2, 2],
  [3, 5],
  [4, 4],
  [4, 6],
  [6, 8],
  [7, 9],
  [4, 24],
  [3, 37],
];
const DEEP_SHAPES = [
  [2, 3, 4],
  [3, 1, 5],
  [4, 4, 4],
  [2, 3, 2, 4],
  [2, 1, 3, 2, 3],
  [2, 2, 1, 3, 2, 2],
];
const TABLE_DEPTH = 6;

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);
const fields = (ports: readonly Port[], text = typeText): string =>
  `{ ${ports.map(({ name, type }) => `${name}: ${text(type)}`).join(', ')} }`;
const namesOf = ({ inputs, scalars, tables }: Ports): string =>
  `{ ${[...inputs, ...scalars, ...tables].map(({ name }) => name).join(', ')} }`;

function outlineOf(name: string, { grid, inputs, scalars, tables }: Ports): string[] {
  return [
    `name: '${name}',`,
    ...(grid.shape ? [`shape: ${list(grid.shape)},`] : []),
    `inputs: ${fields(inputs)},`,
    ...(scalars.length > 0 ? [`scalars: ${fields(scalars)},`] : []),
    ...(tables.length > 0 ? [`tables: ${fields(tables, (type) => `vector(${typeText(type)}, ${TABLE_DEPTH})`)},`] : []),
  ];
}

/** Without the constants that nothing uses. */
export function withoutUnused(lines: readonly string[]): string[] {
  const text = lines.join('\n');
  const used = lines.filter((line) => {
    const name = /^\s*const (\w+) = .*;$/.exec(line)?.[1];
    return !name || line.includes('.set(') || text.split(new RegExp(`\\b${name}\\b`)).length > 2;
  });
  return used.length < lines.length ? withoutUnused(used) : used;
}

class Program {
  readonly lines: string[] = [];
  private names = 0;

  constructor(private readonly random: Random) {}

  ports(inputs: number): Ports {
    const { random } = this;
    const grid = random.chance(0.25) ? endless(1, 1) : framed(random.pick(random.chance(0.8) ? SHAPES : DEEP_SHAPES));
    const some = (names: string, count: number): Port[] =>
      times(count, (index) => ({ name: names[index], grid, type: randomType(random) }));
    return {
      grid,
      inputs: some('xy', inputs),
      scalars: some('g', Number(random.chance(0.3))),
      tables: some('h', Number(random.chance(0.15))),
    };
  }

  /** Writes a kernel, and gives its outputs. */
  kernel(name: string, ports: Ports, size: number, wanted: Scope['reach']): Port[] {
    const { random } = this;
    const { grid, inputs } = ports;
    const mayCrop = wanted === 'any' && grid.shape && grid.shape.length <= 3 && inputs.length > 0;
    const border =
      mayCrop && random.chance(0.08)
        ? 'none'
        : random.pick(['constant', 'constant', 'constant', 'replicate', 'reflect', 'reflect101']);
    const [scalars, tables] = [ports.scalars, ports.tables].map((each) => each.map((port) => port.name));
    const body = new Body(random, { grid, inputs, scalars, tables, reach: border === 'none' ? 'local' : wanted });
    for (let count = 0; count < size; count++) body.grow();
    const results = [
      ...body.unused.add(body.values[body.values.length - 1]),
      ...(random.chance(0.2) ? [random.pick(body.values)] : []),
    ].slice(-4);
    const outputs = results.map(({ grid: on, type }) => ({
      name: `o${++this.names}`,
      grid: on,
      type: type ?? randomType(random),
    }));
    const returned = results.map(
      (value, index) => `${outputs[index].name}: ${value.name}.to(${typeText(outputs[index].type)}, wrap),`,
    );
    const lines = [
      `const ${name} = kernel({`,
      ...indented(outlineOf(name, ports)),
      ...(grid.shape && border !== 'constant' ? [`  border: '${border}',`] : []),
      ...(border === 'constant' && random.chance(0.3) ? ['  borderValue: 1,'] : []),
      ...indented(['outputs: {', ...indented(outputs.map((port) => `${port.name}: ${typeText(port.type)},`)), '},']),
      `}, (${namesOf(ports)}, frame) => {`,
      ...indented(withoutUnused([...body.lines, 'return {', ...indented(returned), '};'])),
      '});',
    ];
    this.lines.push(...lines);
    if (border !== 'none') return outputs;
    // The next stage has to state the shape that is left.
    const source = evaluate<Kernel>([...lines, `return ${name};`].join('\n'), LIBRARY);
    const cropped = grid.shape?.map(
      (length, axis) => length - (source.margins?.[axis].before ?? 0) - (source.margins?.[axis].after ?? 0),
    );
    return outputs.map((port) => ({ ...port, grid: framed(cropped ?? []) }));
  }

  /** Writes a graph, and gives its outputs. */
  graph(name: string, ports: Ports, stages: number): Port[] {
    const { random } = this;
    const streams = [...ports.inputs];
    const used = new Set<Port>();
    const lines = times(stages, () => {
      const first = random.pick(random.chance(0.6) ? streams.slice(-2) : streams);
      const partners = streams.filter(
        (each) => each !== first && each.grid.key === first.grid.key && !each.grid.isKept,
      );
      const joined = [first, ...(partners.length > 0 && random.chance(0.7) ? [random.pick(partners)] : [])];
      const reductions = first.grid.shape ? streams.filter(({ grid }) => grid.shape?.length === 0) : [];
      const scalars = [...ports.scalars, ...reductions, { ...first, name: '1', type: { width: 4, signed: false } }];
      const settings = random.chance(reductions.length > 0 ? 0.8 : 0.3) ? [random.pick(scalars)] : [];
      for (const stream of [...joined, ...settings]) used.add(stream);
      const [line, outputs] = this.stage(joined, settings, ports.tables, stages > 2 && name === 'top');
      streams.push(...outputs);
      return line;
    });
    const results = streams.filter((stream) => !ports.inputs.includes(stream) && !used.has(stream)).slice(-4);
    const outputs = results.map((stream) => ({ ...stream, name: `o${++this.names}` }));
    const returned = results.map((stream, index) => `${outputs[index].name}: ${stream.name},`);
    const body = withoutUnused([...lines, 'return {', ...indented(returned), '};']);
    this.lines.push(
      `const ${name} = dataflow({`,
      ...indented(outlineOf(name, ports)),
      `}, (${namesOf(ports)}, graph) => {`,
      ...indented(body),
      '});',
    );
    return outputs;
  }

  private stage(
    joined: readonly Port[],
    settings: readonly Port[],
    tables: readonly Port[],
    mayNest: boolean,
  ): [string, Port[]] {
    const { random } = this;
    const [{ grid: outer }] = joined;
    const name = `k${++this.names}`;
    // A kernel with no shape can take any stream. To keep the rates simple, it then changes none.
    const isSteady = outer.isKept || (outer.rate ? outer.key !== '1/1' : settings.length === 0 && random.chance(0.15));
    const grid = isSteady || !outer.shape ? endless(1, 1) : framed(outer.shape.length > 0 ? outer.shape : [1]);
    const renamed = (names: string, given: readonly Port[]): Port[] =>
      given.map(({ type }, index) => ({ name: names[index], grid, type }));
    const ports = { grid, inputs: renamed('xy', joined), scalars: renamed('g', settings), tables };
    const isNested = mayNest && !isSteady && random.chance(0.2);
    const outputs = isNested
      ? this.graph(name, ports, 2)
      : this.kernel(name, ports, random.int(1, 3), isSteady ? 'steady' : 'any');
    const given = [...joined, ...settings, ...tables];
    const connections = [...ports.inputs, ...ports.scalars, ...tables].map(
      (port, index) => `${port.name}: ${given[index].name}`,
    );
    const pace =
      !isNested && random.chance(0.15)
        ? `, ${random.pick(["{ schedule: 'seq' }", '{ interval: 2 }', '{ interval: 3 }'])}`
        : '';
    const line = `const ${name}_out = graph.stage(${name}, { ${connections.join(', ')} }${pace});`;
    return [
      line,
      outputs.map((port) => ({ ...port, name: `${name}_out.${port.name}`, grid: isSteady ? outer : port.grid })),
    ];
  }
}

const LIBRARY = { kernel, dataflow, uint, sint, vector, mux };

function evaluate<Source>(text: string, library: object): Source {
  const names = { ...library, wrap: { overflow: 'wrap' }, saturate: { overflow: 'saturate' } };
  return new Function(...Object.keys(names), text)(...Object.values(names));
}

/** Runs of equal items, as well as random ones, so that tables see the same address several times in a row. */
function randomItems(random: Random, type: IntegerType, count: number): bigint[] {
  const stickiness = random.pick([0, 0, 0.3, 0.7, 0.97]);
  let item = random.value(type);
  return times(count, () => (item = random.chance(stickiness) ? item : random.value(type)));
}

/** The case of some text. An endless stream is long enough to fill whole transfers of up to 4 lanes, or of 8. */
export function caseOf<Source = Kernel | DataflowGraph>(text: string, seed: number): Case<Source> {
  const random = new Random(seed);
  const plain = evaluate<PlainSource>(text, PLAIN_LIBRARY);
  const { shape, inputs, scalars = {}, tables = {} } = plain;
  const lengths = shape ? times(product(shape) < 10 ? 8 : 4, () => product(shape)) : [24 * ENDLESS_ROUND];
  const ports = [
    ...Object.entries(inputs).map(
      ([name, type]) => [name, lengths.map((length) => randomItems(random, type, length))] as const,
    ),
    ...Object.entries(scalars).map(([name, type]) => [name, [[random.value(type)]]] as const),
    ...Object.entries(tables).map(
      ([name, { element, length }]) => [name, [times(length, () => random.value(element))]] as const,
    ),
  ];
  const given = Object.fromEntries(ports);
  const data = Object.fromEntries(ports.map(([name, frames]) => [name, frames.flat()]));
  return {
    text,
    source: evaluate<Source>(text, LIBRARY),
    plain,
    given,
    lengths,
    data,
    expected: plain.run(given, lengths),
  };
}

/** The text of a kernel that mixes states, tables, offsets, rates and reductions. */
export function kernelText(seed: number): string {
  const random = new Random(seed);
  const program = new Program(random);
  program.kernel('top', program.ports(random.pick([0, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2])), random.int(1, 8), 'any');
  return [...program.lines, 'return top;'].join('\n');
}

/** The text of a kernel of windows and rates on paths that part and meet again, which is what could deadlock. */
export function pathsText(seed: number): string {
  const random = new Random(seed);
  const program = new Program(random);
  program.kernel('top', program.ports(1), random.int(5, 12), 'paths');
  return [...program.lines, 'return top;'].join('\n');
}

/** The text of a graph of smaller such kernels. */
export function graphText(seed: number): string {
  const random = new Random(seed);
  const program = new Program(random);
  program.graph('top', program.ports(random.pick([1, 1, 2])), random.int(2, 5));
  return [...program.lines, 'return top;'].join('\n');
}

export const randomKernel = (seed: number): Case<Kernel> => caseOf(kernelText(seed), seed);
export const randomGraph = (seed: number): Case<DataflowGraph> => caseOf(graphText(seed), seed);
