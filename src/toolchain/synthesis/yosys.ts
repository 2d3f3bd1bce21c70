// Mapping Verilog to a family's cells.
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type FamilyName, SAFETY_FLAGS } from '../../devices/index.js';
import { cached } from '../tools/cache.js';
import { type Abortable, locateWasmTool, outputText, runYosys } from '../tools/yowasp.js';
import { checkBlackBoxes } from './black-boxes.js';
import type { CellCounts } from './resources.js';
import { readSourceCommands, sourceFileName, sourceFilesOf, sourceKeyOf, type VerilogSource } from './source.js';

export interface StepOptions extends Abortable {
  /** `false` neither reads nor writes the cache. */
  readonly cache?: boolean;
}

export interface Mapped {
  readonly cells: CellCounts;
  /** The top module in Yosys's JSON, if it can be routed or is `faithful`; else empty. */
  readonly netlist: string;
  /** The same for the module that was kept `apart`. */
  readonly part: string;
}

export interface MappingOptions extends StepOptions {
  /** The netlist is wanted, and not just its counts, so the command gets the family's safety flags. */
  readonly faithful?: boolean;
  /** A module to synthesise within its own ports, so that its share of the netlist can be simulated alone. */
  readonly apart?: string;
}

export const SYNTHESIS_COMMANDS: Readonly<Record<FamilyName, string>> = {
  ice40hx: 'synth_ice40',
  ice40up: 'synth_ice40 -dsp',
  ecp5: 'synth_ecp5',
  xc7: 'synth_xilinx -flatten -noiopad -family xc7',
  xcup: 'synth_xilinx -flatten -noiopad -family xcup',
};

/** Synthesises a design, flattened. Devices of one family share the result. */
export async function mapDesign(
  source: VerilogSource,
  family: FamilyName,
  options: MappingOptions = {},
): Promise<Mapped> {
  const { top, verilog } = source;
  const file = sourceFileName(source);
  const { faithful = false, apart } = options;
  const keepsNetlist = faithful || family.startsWith('ice40');
  await checkBlackBoxes(source, options);
  const script = [
    ...readSourceCommands(source),
    `read_verilog ${file}`,
    ...(apart ? [`setattr -mod -set keep_hierarchy 1 ${apart}`] : []),
    [SYNTHESIS_COMMANDS[family], faithful && SAFETY_FLAGS[family], `-top ${top}`].filter(Boolean).join(' '),
    // Modules marked `keep_hierarchy` are still separate.
    'setattr -mod -unset keep_hierarchy; setattr -unset keep_hierarchy',
    ...(apart ? [`flatten -noscopeinfo ${apart}; delete t:$scopeinfo; json -o part.json ${apart}`] : []),
    'flatten -noscopeinfo; delete t:$scopeinfo',
    `tee -q -o stat.json stat -json -top ${top}`,
    ...(keepsNetlist ? [`json -o netlist.json ${top}`] : []),
  ].join('\n');

  const map = async (): Promise<Mapped> => {
    const run = await runYosys(script, { ...sourceFilesOf(source), [file]: verilog }, options);
    const cells = JSON.parse(outputText(run, 'stat.json')).design.num_cells_by_type;
    const compact = (name: string): string =>
      name in run.files ? JSON.stringify(JSON.parse(outputText(run, name))) : '';
    return { cells, netlist: compact('netlist.json'), part: compact('part.json') };
  };
  if (options.cache === false) return map();

  const key = { kind: 'synthesis', inputs: [locateWasmTool('yosys').version, script, verilog, ...sourceKeyOf(source)] };
  const entry = await cached(key, async (out) => {
    const { cells, netlist, part } = await map();
    await writeFile(join(out, 'cells.json'), JSON.stringify(cells));
    await writeFile(join(out, 'netlist.json'), netlist);
    await writeFile(join(out, 'part.json'), part);
  });
  const read = (name: string): Promise<string> => readFile(join(entry, name), 'utf8');
  return {
    cells: JSON.parse(await read('cells.json')),
    netlist: await read('netlist.json'),
    part: await read('part.json'),
  };
}
