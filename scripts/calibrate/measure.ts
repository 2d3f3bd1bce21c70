// Running the pinned tools on samples that have no current measurement.

import { synthesize } from '../../src/build/index.js';
import type { FamilyName } from '../../src/devices/index.js';
import type { Design } from '../../src/hdl/index.js';
import { MillraceError } from '../../src/support/index.js';
import {
  countResources,
  locateWasmTool,
  outputText,
  runYosys,
  SYNTHESIS_COMMANDS,
  type ToolRun,
} from '../../src/toolchain/index.js';
import { deviceOf, type Sample, structureKey } from './sample.js';
import type { Measurement, Store } from './store.js';

export const TOOLS = `yosys ${locateWasmTool('yosys').version}, nextpnr ${locateWasmTool('nextpnr-ice40').version}`;

/** A sample as built for one family. */
export interface Built {
  readonly name: string;
  readonly family: FamilyName;
  readonly key: string;
  readonly design: Design;
  readonly routed: boolean;
}

/** Builds each sample for those of its families that are wanted. One that the compiler refuses is left out. */
export function buildAll(samples: readonly Sample[], wanted: readonly FamilyName[]): Built[] {
  return samples.flatMap(({ name, build, families, routed = [] }) =>
    families
      .filter((family) => wanted.includes(family))
      .flatMap((family) => {
        try {
          const design = build(deviceOf(family));
          return [{ name, family, key: structureKey(design.netlist), design, routed: routed.includes(family) }];
        } catch (error) {
          if (!(error instanceof MillraceError)) throw error;
          console.error(`${name} is refused on ${family}: ${error.message.split('\n')[0]}`);
          return [];
        }
      }),
  );
}

/** Nothing if the design does not fit. 0 if the router never ends, as happens on a few netlists for some seeds. */
async function routedRate(design: Design, seed: number): Promise<number | undefined> {
  try {
    return (await synthesize(design, { route: true, seed })).fmaxMHz;
  } catch (error) {
    if (error instanceof MillraceError && error.code === 'routing-stuck') return 0;
    if (error instanceof MillraceError && error.code === 'does-not-fit') return undefined;
    throw error;
  }
}

/** Synthesises one design exactly as `millrace build` does, and routes it with seeds from 1 to `seeds`. */
export async function measure(store: Store, built: Built, seeds: number): Promise<Measurement> {
  const { design } = built;
  let entry = store.get(built) ?? store.add({ ...built, ...(await synthesize(design)), fmaxMHz: undefined });
  while (entry.fmaxMHz?.length !== 0 && (entry.fmaxMHz?.length ?? 0) < seeds) {
    const earlier = entry.fmaxMHz ?? [];
    const rate = await routedRate(design, earlier.length + 1);
    entry = store.add({ ...entry, ...built, fmaxMHz: rate === undefined ? [] : [...earlier, rate] });
  }
  return entry;
}

const labelOf = (index: number): string => `design${index}`;

/** Runs `commands` on designs side by side, which shares the seconds that Yosys spends on its libraries. */
function runTogether(batch: readonly Built[], commands: readonly string[]): Promise<ToolRun> {
  const labels = batch.map((_, index) => labelOf(index));
  const script = [
    ...batch.map(({ design: { top } }, index) => {
      const label = labels[index];
      return `read_verilog ${label}.v; hierarchy -top ${top}; proc; flatten; rename ${top} ${label}; design -stash ${label}`;
    }),
    ...labels.map((label) => `design -copy-from ${label} ${label}`),
    'setattr -mod -unset top; setattr -mod -set keep_hierarchy 1; read_verilog batch.v',
    ...commands,
  ];
  const files = Object.fromEntries(batch.map(({ design }, index) => [`${labels[index]}.v`, design.verilog]));
  const wrapper = `module batch;\n${labels.map((label) => `(* keep *) ${label} ${label}();\n`).join('')}endmodule\n`;
  return runYosys(script.join('\n'), { ...files, 'batch.v': wrapper });
}

/** Counts the cells of designs of one family. */
export async function measureTogether(store: Store, batch: readonly Built[]): Promise<void> {
  const { family } = batch[0];
  const run = await runTogether(batch, [
    `${SYNTHESIS_COMMANDS[family]} -top batch -run :check`,
    'delete t:$scopeinfo; tee -q -o stat.json stat -json',
  ]);
  const { modules } = JSON.parse(outputText(run, 'stat.json'));
  for (const [index, built] of batch.entries()) {
    store.add({ ...built, ...countResources(family, modules[`\\${labelOf(index)}`].num_cells_by_type) });
  }
}

/** Adds Yosys's logic delay to 7-series designs that have been measured. */
export async function timeTogether(store: Store, batch: readonly Built[]): Promise<void> {
  const { log } = await runTogether(batch, [
    `${SYNTHESIS_COMMANDS.xc7} -abc9 -noclkbuf -top batch -run :check`,
    'delete t:$scopeinfo; read_verilog -lib -specify -overwrite +/xilinx/cells_sim.v; sta design*',
  ]);
  for (const [index, built] of batch.entries()) {
    const picoseconds = new RegExp(`Latest arrival time in '${labelOf(index)}' is (\\d+)`).exec(log)?.[1];
    const entry = store.get(built);
    if (entry && picoseconds) store.add({ ...entry, logicDelay: Number(picoseconds) / 1000 });
  }
}
