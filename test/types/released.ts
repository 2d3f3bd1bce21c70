// Correct programs that compiled before designs carried their ports. They are type-checked, and never run.
import {
  type Channel,
  compile,
  connect,
  constant,
  cores,
  type DataflowGraph,
  type Design,
  dataflow,
  group,
  type Item,
  input,
  inputStream,
  interpret,
  type Kernel,
  kernel,
  type Launch,
  type LaunchOutline,
  launch,
  type Module,
  module,
  mux,
  type NumberType,
  output,
  outputStream,
  type PortData,
  type PortSpec,
  type Scalar,
  type Signal,
  type Simulation,
  type StructType,
  simulate,
  sint,
  struct,
  type TargetOptions,
  type Testbench,
  type Type,
  testbench,
  uint,
  vector,
  type Workload,
} from 'millrace';

declare const name: string;
declare const width: number;
declare const flag: boolean;
declare const workload: Workload;
declare const target: TargetOptions;
declare function take<T>(...values: T[]): void;

const byte = uint(8);
const shape = [4, 4];
const timing = { latency: 0, interval: 1, cycles: () => 16 };
const copy = kernel({ name, shape, inputs: { x: byte }, outputs: { y0: byte } }, ({ x }) => ({ y0: x }));
const other = kernel({ name, inputs: { a: uint(64) }, outputs: { b: uint(64) } }, ({ a }) => ({ b: a }));
const wires = module({ name, ports: { a: inputStream(byte), gain: input(byte), b: outputStream(byte) } }, (_, io) =>
  connect(io.a, io.b),
);
const design = compile(copy);

// Types of different widths share variables and arrays.
let type = uint(8);
type = sint(64);
type = uint(width);
type = uint([byte].reduce((total, each) => total + each.width, 0));
take<NumberType>(type, ...[1, 2].map(uint));

// So do designs with different ports.
let changing = compile(copy);
changing = compile(other);
changing = compile(wires);
changing = compile(cores.sobel);
take<Design>(changing);
for (const each of [design, compile(other), compile(wires)]) await simulate(each, workload);
for (const [each, data] of [
  [design, { x: [1] }],
  [compile(other), { a: [1n] }],
] as const)
  await simulate(each, data);
for (const source of [copy, other]) interpret(source, workload);
for (const source of [copy, other]) compile(source, { lanes: 2, video: true });
for (const source of [copy, wires]) compile(source);

// Names and data may be computed.
const result = await simulate(design, { [name]: [1] });
take<Simulation>(result);
take<Scalar[]>(result.outputs[name], result.outputs[`y${width}`], ...Object.values(result.outputs));
take<Workload>(result.outputs, interpret(copy, workload), { ...result.outputs });
take<Record<string, Scalar[]>>(interpret(copy, Object.fromEntries([[name, [1]]])));
take<PortData>((await simulate(design, workload, { typed: true })).outputs[name]);
take<Scalar[]>((await simulate(compile(cores.sobel), { anything: [1] })).outputs.whatever);
take<Scalar[]>((await simulate({ ...design, timing }, { x: [1] })).outputs.y0);
await simulate(compile(copy, { resizable: true }), { x: [1], frame_width: 2, frame_height: 2 });
const computed = kernel({ name, inputs: { [name]: uint(width) }, outputs: { [name]: byte } }, (all) => all);
take<Scalar[]>((await simulate(compile(computed), { p: [1] })).outputs.q);
compile(copy, { device: name });
compile(copy, { device: `ice40-${name}` });
compile(copy, { device: design.device });
compile(copy, { ...target, lanes: 2 });
compile(cores.sobel, target);
for (const device of ['ecp5-25f', 'xc7a100t'] as const) compile(cores.sobel, { width, device });

// Helpers may be generic.
export async function run<I extends Record<string, Type>, O extends Record<string, Type>>(
  source: Kernel<I, O>,
): Promise<Scalar[]> {
  take<Scalar[]>(interpret(source, workload)[name], interpret(source, { x: [1] })[name]);
  return (await simulate(compile(source), workload)).outputs[name];
}
export async function through<T extends Type>(item: T): Promise<Scalar[]> {
  const pass = module({ name, ports: { a: inputStream(item), b: outputStream(item) } }, (_, io) => connect(io.a, io.b));
  testbench(pass).poke('a.valid', 1).peek('b.valid');
  const same = kernel({ name, inputs: { x: item }, outputs: { y: byte } }, ({ x }) => ({ y: x.add(1) }));
  take<Scalar[]>(interpret(same, { x: [1] }).y);
  return (await simulate(compile(pass), { a: [1] })).outputs.b;
}
export async function wrap<P extends Record<string, PortSpec>, D extends Design>(
  source: Module<P>,
  built: D,
): Promise<void> {
  take<Scalar[]>(
    (await simulate(compile(source), workload)).outputs[name],
    (await simulate(built, { x: [1] })).outputs.y,
  );
}
export function parts<T extends Type, F extends Record<string, Type>>(
  any: Signal<T>,
  record: Signal<StructType<F>>,
): Signal[] {
  return [any.field('a'), any.get(0), ...any.elements(), record.field('a')];
}

// Signals.
kernel({ name, shape, inputs: { x: byte, pair: struct({ a: byte }) }, outputs: { y: byte } }, ({ x, pair }) => {
  take<Item<NumberType>>(x, x.at(0, 1));
  take<number>(x.type.fractionBits);
  let total = x.add(1);
  total = pair.field(name);
  let chosen = mux(x.eq(0), x, x.add(1));
  chosen = constant(0);
  let resized = x.to(uint(9));
  resized = x.to(uint(70));
  return { y: total[flag ? 'add' : 'lt'](chosen)[flag ? 'mul' : 'sub'](resized) };
});

// A test bench reaches ports by their names in Verilog, resets, and signals inside.
const bench = testbench(wires);
bench.poke('a.data', 1n).poke('gain', 2).poke('b.ready', true).poke('s_axis_a_tvalid', 1).poke('rst', 1);
bench.poke(name, 1).poke(`${name}.valid`, 1).peek('fifo.level');
take<Testbench>(bench, testbench(design).poke('x.valid', 1), testbench(flag ? wires : design));
testbench(compile(cores.sobel)).poke('anything', 1);
let benches = testbench(design);
benches = testbench(compile(other));
benches.step();
const grouped = module(
  { name, ports: { pins: group({ en: input(byte) }, { nameOf: (_, member) => member }), q: output(byte) } },
  (_, io) => io.q.set(io.pins.en),
);
testbench(grouped).poke('en', 1).poke('pins.en', 1);
await simulate(compile(grouped), { en: 1 });

// Graphs.
const wide = module({ name, ports: { a: inputStream(vector(byte, 2)), b: outputStream(vector(byte, 2)) } }, (_, io) =>
  connect(io.a, io.b),
);
const graph = dataflow({ name, shape, inputs: { p: byte } }, ({ p }, g) => {
  const { b } = g.stage(wires, { a: p, gain: 1 }, { timing: design.timing });
  take<Channel>(g.stage(wide, { [name]: b }, { timing })[name], g.stage(compile(cores.sobel), { pixel: p }).edges);
  return { b, c: g.stage(design, { x: p }).y0 };
});
take<DataflowGraph>(graph);
take<Scalar[]>((await simulate(compile(graph, { fifos: {} }), { p: [1] })).outputs.b);
const ending = dataflow({ name, shape, inputs: { p: byte } }, ({ p }, g) =>
  g.stage(wires, { a: p, gain: 1 }, { timing }),
);
take<Scalar[]>((await simulate(compile(ending), { p: [1] })).outputs.b);

// Launches.
declare const outline: LaunchOutline;
const memory = { type: byte, shape };
const system = launch({
  kernel: copy,
  memories: { from: memory, to: { ...memory, location: 'external' } },
  streams: { x: 'from', y0: { memory: name } },
  repeat: { count: 'passes', swap: { from: 'to' } },
});
take<Launch>(system, launch(outline), launch({ ...system, name }));
take<Scalar[]>((await simulate(compile(system), { from: [1], passes: 2 })).outputs.to);
take<Scalar[]>((await simulate(compile(launch(outline)), { any: [1] })).outputs.thing);

// Ports may be optional or computed.
const optional = module({ name, ports: { a: inputStream(byte), ...(flag && { extra: input(byte) }) } }, () => {});
testbench(optional).poke('extra', 1).poke('a.valid', 1);
await simulate(compile(optional), { a: [1], extra: 1 });
const listed = module({ name, ports: Object.fromEntries([[name, input(byte)]]) }, () => {});
testbench(listed).poke('first', 1);
await simulate(compile(listed), { first: 1 });

// Results may be gathered, changed and cast.
const items: Scalar[] = result.outputs.y0;
take<number[]>(items.map(Number), result.outputs.y0 as number[]);
take<bigint>(BigInt(result.outputs.y0[0]), (await simulate(compile(other), { a: [1] })).outputs.b[0] as bigint);
take<Simulation[]>(await Promise.all([copy, other].map((source) => simulate(compile(source), workload))));
take<Design[]>(
  [copy].map((source) => compile(source)),
  [compile(graph), design],
);
