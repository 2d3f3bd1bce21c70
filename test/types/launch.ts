// A launch keeps the names and types of its kernel's or graph's ports.
import { compile, dataflow, kernel, launch, simulate, uint, vector } from 'millrace';

const byte = uint(8);
const ports = { shape: [8], inputs: { x: byte }, tables: { gamma: vector(byte, 4) } };
const memory = { type: byte, shape: [8] };

const bright = kernel({ name: 'bright', ...ports, outputs: { y: byte } }, ({ x, gamma }, frame) => ({
  y: frame.where(x.gt(9), gamma.get(x)),
}));
const alone = compile(launch({ kernel: bright, memories: { x: memory, y: memory } }));
export const count: number = (await simulate(alone, { x: [1], y: [1], gamma: [1] })).outputs.y_count[0];
// @ts-expect-error a table's name
await simulate(alone, { gama: [1] });

const graph = dataflow({ name: 'graph', ...ports }, (given, g) => g.stage(bright, given));
const system = launch({ kernel: graph, memories: { x: memory, kept: memory }, streams: { y: 'kept' } });
export const kept: number[] = (await simulate(compile(system, { fifos: {} }), { x: [1], gamma: [1] })).outputs.kept;
// @ts-expect-error a graph's port
launch({ kernel: graph, memories: { x: memory, y: memory }, streams: { yy: 'y' } });
// @ts-expect-error a graph's table
await simulate(compile(system), { gama: [1] });
