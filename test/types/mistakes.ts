// Each mistake here must fail the type check, and each other line must pass it. The file is never run.
import {
  compile,
  connect,
  cores,
  dataflow,
  inputStream,
  interpret,
  type Kernel,
  kernel,
  launch,
  module,
  outputStream,
  simulate,
  struct,
  testbench,
  uint,
} from 'millrace';

const byte = uint(8);
const rgb = struct({ r: byte, g: byte });
const k = kernel(
  { name: 'k', shape: [4, 4], inputs: { x: byte }, scalars: { s: byte }, outputs: { y: byte } },
  ({ x }) => ({ y: x }),
);
const mod = module({ name: 'm', ports: { a: inputStream(byte), b: outputStream(byte) } }, (_, io) =>
  connect(io.a, io.b),
);
const bytes = { name: 'k', inputs: { x: byte }, outputs: { y: byte } };
const graph = { name: 'd', shape: [4, 4], inputs: { p: byte } };
const timing = { latency: 0, interval: 1, cycles: () => 16 };
// @ts-expect-error input name in body
kernel(bytes, ({ xx }) => ({ y: xx }));
// @ts-expect-error output name in body
kernel(bytes, ({ x }) => ({ yy: x }));
// @ts-expect-error field name
kernel({ ...bytes, inputs: { x: rgb } }, ({ x }) => ({ y: x.field('b') }));
// @ts-expect-error elements of a struct
kernel({ ...bytes, inputs: { x: rgb } }, ({ x }) => ({ y: x.elements()[0] }));
// @ts-expect-error missing member
kernel({ name: 'k', inputs: { x: byte }, outputs: { y: rgb } }, ({ x }) => ({ y: { r: x } }));
// @ts-expect-error kernel stage input
dataflow(graph, ({ p }, g) => g.stage(k, { xx: p, s: 1 }));
// @ts-expect-error kernel stage output
dataflow(graph, ({ p }, g) => ({ o: g.stage(k, { x: p, s: 1 }).yy }));
// @ts-expect-error struct into uint(8)
dataflow({ name: 'd', shape: [4, 4], inputs: { p: rgb } }, ({ p }, g) => g.stage(k, { x: p, s: 1 }));
// @ts-expect-error module stage input
dataflow(graph, ({ p }, g) => g.stage(mod, { aa: p }, { timing }));
// @ts-expect-error module stage output
dataflow(graph, ({ p }, g) => ({ o: g.stage(mod, { a: p }, { timing }).bb }));
// @ts-expect-error timing is required
dataflow(graph, ({ p }, g) => g.stage(mod, { a: p }));
const d = compile(k);
// @ts-expect-error simulate input
await simulate(d, { xx: [1], s: 1 });
// @ts-expect-error simulate output
(await simulate(d, { x: [1], s: 1 })).outputs.yy.join();
// @ts-expect-error interpret
interpret(k, { xx: [1] }).yy.join();
// @ts-expect-error device
compile(k, { device: 'ice40-hx9k' });
// @ts-expect-error option
compile(k, { clockMhz: 100 });
// @ts-expect-error launch names
launch({ kernel: k, memories: { x: { type: byte, shape: [4, 4] } }, streams: { xx: 'nope' } });
// @ts-expect-error poke
testbench(mod).poke('aa.data', 1);

// Correct code.
export const twice: number = (await simulate(d, { x: [1], s: 1 })).outputs.y[0] * 2;
const df = compile(dataflow(graph, ({ p }, g) => g.stage(k, { x: p, s: 1 })));
export const depth: number = df.parameters.fifos['k.x'];
kernel(bytes, ({ x }) => {
  let a = x;
  a = a.add(1);
  return { y: a };
});
export const level: number = testbench(mod).peek('b.data');
export const first: number = interpret(k, { x: [1], s: 1 }).y[0];

// The ports follow a design through modules, graphs and launches.
const memory = { type: byte, shape: [4, 4] };
const system = compile(launch({ kernel: k, memories: { x: memory, result: memory }, streams: { y: 'result' } }));
export const stored: number[] = (await simulate(system, { x: [1], s: 1 })).outputs.result;
export const passed: number[] = (await simulate(compile(mod), { a: [1] })).outputs.b;
export const chained: number[] = (await simulate(df, { p: [1] })).outputs.y;
// @ts-expect-error a launch's memory
await simulate(system, { xx: [1], s: 1 });
// @ts-expect-error a module's output given as an input
await simulate(compile(mod), { b: [1] });
// @ts-expect-error a graph's input
await simulate(df, { x: [1] });
// @ts-expect-error an output in camel case
(await simulate(df, { p: [1] })).outputs.lineSum.join();
// @ts-expect-error a design's input in a stage
dataflow(graph, ({ p }, g) => g.stage(d, { xx: p, s: 1 }));
// @ts-expect-error an output cannot be poked
testbench(mod).poke('b.data', 1);
// @ts-expect-error a design's stream
testbench(d).poke('xx.data', 1);
// @ts-expect-error a core's device
compile(cores.sobel, { device: 'ice40-hx9k' });

// Only an integer of a width that is known to be at most 53 is sure to be a number.
declare const width: number;
const outputs = { fits: uint(53), wide: uint(54), unknown: uint(width), rgb, mixed: struct({ a: byte, b: uint(64) }) };
declare const widths: Kernel<{ x: typeof byte }, typeof outputs>;
const results = interpret(widths, { x: [1] });
export const narrow: number[][] = [results.fits, results.rgb];
// @ts-expect-error 54 bits
export const wide: number[] = results.wide;
// @ts-expect-error a computed width
export const computed: number[] = results.unknown;
// @ts-expect-error one wide field
export const mixed: number[] = results.mixed;
