// Ties the memory model and the control host to a run's data and results.
import type { Design } from '../../src/hdl/index.js';
import type { Agent } from '../bench/agent.js';
import type { Host } from '../bench/host.js';
import type { Inputs } from '../data/inputs.js';
import type { Expectation } from '../data/outputs.js';
import { isCollected } from '../data/stored.js';
import { memoryOf, type SimulateOptions, stallsOf } from '../options.js';
import { ControlHost, type Runs } from './control-host.js';
import { ExternalMemory, type MemoryActivity } from './external-memory.js';
import { StoredResult } from './stored-result.js';

export interface BusAgents {
  readonly agents: readonly Agent[];
  readonly results: readonly StoredResult[];
  /** To be called once the bench has halted. `cycles` is absent if the streams decide it. */
  finish(host: Host): Promise<{ cycles?: number; memory?: Record<string, MemoryActivity> }>;
}

export function busAgents(
  design: Design,
  inputs: Inputs,
  expected: readonly Expectation[],
  options: SimulateOptions,
): BusAgents {
  const { bus: stall } = stallsOf(options);
  const results = expected.map((each) => new StoredResult(each, options.typed ?? false));
  const resultFor = (name: string): StoredResult | undefined => results.find((each) => each.name === name);
  const memory = design.memoryPorts?.length
    ? new ExternalMemory(design, inputs.frame(0), stall, memoryOf(design.timing?.memory, options))
    : undefined;
  const regions = memory?.placement.regions ?? [];
  const addresses = regions.flatMap(({ memory: { address }, base }) =>
    typeof address === 'string' ? [[address, base]] : [],
  );

  const runs: Runs = {
    count: inputs.frames,
    prepare(run) {
      const frame = inputs.frame(run);
      if (run > 0) memory?.fill(frame, false);
      return { ...frame, ...Object.fromEntries(addresses) };
    },
    async conclude(run, read, cycle) {
      for (const { layout, image } of read) await resultFor(layout.name)?.take(run, layout, image, cycle);
      for (const region of regions.filter((each) => isCollected(each.memory))) {
        if (memory) await resultFor(region.memory.name)?.take(run, region.memory, await memory.imageOf(region), cycle);
      }
    },
  };
  const control = design.control && new ControlHost(design, design.control, runs, stall);
  return {
    agents: [memory ?? [], control ?? []].flat(),
    results,
    async finish(host) {
      if (control) return { cycles: host.accessOf(control).get('busy'), memory: memory?.activity };
      if (!memory) return {};
      await runs.conclude(0, [], memory.last);
      return { cycles: design.outputs.length === 0 ? memory.last : undefined, memory: memory.activity };
    },
  };
}
