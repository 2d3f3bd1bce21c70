// What the iterated cores share: how often the update runs, and how it is built.
import { z } from 'zod';
import type { Workload } from '../../hdl/index.js';
import type { LoopOptions } from '../../systems/index.js';
import type { FileAdapter } from '../files.js';

const count = z.int().min(1);
const size = z.union([count, z.tuple([count, count])]);
const auto = z.literal('auto');

export function windowParameter(side: number): z.ZodDefault<typeof size> {
  return size.default(side).describe('The side of the square that a cone gives, or [rows, columns].');
}

export const loopParameters = z.object({
  iterations: count.default(10).describe('How often the update is applied.'),
  architecture: z
    .enum(['cones', 'chain'])
    .default('cones')
    .describe('Cones over external memory, or a chain of line-buffered stages on streams.'),
  lanes: count.default(1).describe('For a chain, the pixels in a transfer.'),
  window: windowParameter(1),
  depth: z
    .union([count, z.array(count).min(1)])
    .default(1)
    .describe('The iterations in a cone, or a list with the depth of each level.'),
  instances: count.default(1).describe('Cones of each depth, side by side.'),
  tile: z
    .union([size, auto])
    .default('auto')
    .describe('The pixels finished from one fetch. `auto` is about 32 a side, or less to fit the RAMs.'),
  iterationsPerPass: z
    .union([count, auto])
    .default('auto')
    .describe('The iterations between visits to external memory. `auto` is all of them, up to about 16.'),
  runTimeIterations: z.boolean().default(false).describe('Takes `iterations` from a register, at run time.'),
  busBits: z.union([count, auto]).default('auto').describe('The width of each AXI4 master.'),
});

type LoopParameters = z.output<typeof loopParameters>;

export function loopOptionsOf(parameters: LoopParameters): LoopOptions {
  const { architecture, lanes, window, depth, instances, runTimeIterations } = parameters;
  const chosen = <T>(value: T | 'auto'): T | undefined => (value === 'auto' ? undefined : value);
  return {
    architecture,
    lanes,
    window,
    depth,
    instances,
    runTimeIterations,
    tile: chosen(parameters.tile),
    iterationsPerPass: chosen(parameters.iterationsPerPass),
    busBits: chosen(parameters.busBits),
  };
}

/** The iterations of one run. */
export function iterationsOf({ iterations, runTimeIterations }: LoopParameters, frame: Workload): number {
  const given = runTimeIterations ? frame.iterations : iterations;
  return Number(typeof given === 'object' ? given[0] : given);
}

/** Also puts the parameter `iterations` in the register of that name, where there is one. */
export function withIterations(adapter: FileAdapter): FileAdapter {
  return async (inputs, outputs) => {
    const files = await adapter(inputs, outputs);
    return {
      ...files,
      async workload(design, note): Promise<Workload> {
        const { iterations, runTimeIterations } = design.parameters;
        return {
          ...(await files.workload(design, note)),
          ...(runTimeIterations ? { iterations: Number(iterations) } : {}),
        };
      },
    };
  };
}
