// Compares what a black box declares with what its source has.

import { clockPinsOf, emitVerilog, module, modulesOf, type Netlist, opaqueModule } from '../../hdl/index.js';
import { locate, MillraceError, suggest } from '../../support/index.js';
import { cachedStep, runYosys, type ToolOptions } from '../tools/steps.js';
import { outputText } from '../tools/toolset.js';
import { readSourceCommands, sourceFilesOf, type VerilogSource } from './source.js';
import type { YosysModule } from './yosys-json.js';

interface Pin {
  readonly name: string;
  readonly direction: string;
  readonly width: number;
}

/** The ports of a module, or else why Yosys could not elaborate it. */
type Reading = { readonly pins: readonly Pin[] } | { readonly failure: string };

const HOLDER = 'millrace_port_check';
const LABEL = 'checked';

/** Widths can depend on parameters, so the module is elaborated with those of the box. */
function readPins({ name, opaque }: Netlist, options: ToolOptions): Promise<Reading> {
  const { parameters, sources } = opaque ?? {};
  const bare = opaqueModule({ name, ports: {}, parameters, domains: [] });
  const holder = emitVerilog(module({ name: HOLDER, ports: {} }, (m) => void m.instance(LABEL, bare)).netlist);
  const script = [
    ...readSourceCommands({ sources }),
    `read_verilog ${HOLDER}.v`,
    `hierarchy -top ${HOLDER}`,
    `blackbox ${HOLDER} %n`,
    'write_json ports.json',
  ].join('\n');
  const files = { ...sourceFilesOf({ sources }), [`${HOLDER}.v`]: holder };
  const inputs = [script, ...Object.entries(files).flat()];
  return cachedStep({ tool: 'yosys', kind: 'ports', inputs }, options, async (): Promise<Reading> => {
    try {
      const run = await runYosys(script, files, options);
      const modules: Record<string, YosysModule> = JSON.parse(outputText(run, 'ports.json')).modules;
      const { type } = modules[HOLDER].cells[LABEL];
      if (!modules[type]) return { failure: `There is no module ${name}.` };
      const ports = Object.entries(modules[type].ports);
      return { pins: ports.map(([port, { direction, bits }]) => ({ name: port, direction, width: bits.length })) };
    } catch (error) {
      if (error instanceof MillraceError && error.message.includes('ERROR:')) return { failure: error.message };
      throw error;
    }
  });
}

function differences(box: Netlist, reading: Reading): string[] {
  if ('failure' in reading) {
    // Any other failure is left to the tool that is about to run: Verilator reads much that Yosys does not.
    const unknown = /(?:defparam|parameter named) [`']\\?([\w$]+)/.exec(reading.failure);
    return unknown ? [`It has no parameter \`${unknown[1]}\`.`] : [];
  }
  const declared: Pin[] = [
    ...clockPinsOf(box).map(({ name }) => ({ name, direction: 'input', width: 1 })),
    ...box.ports.map(({ name, direction, type: { width } }) => ({ name, direction, width })),
  ].filter(({ width }) => width > 0);
  const spare = reading.pins.filter((pin) => !declared.some(({ name }) => name === pin.name));
  const spareNames = spare.map(({ name }) => name);
  const describe = ({ direction, width }: Pin): string => `an ${direction} of ${width} bit${width === 1 ? '' : 's'}`;
  const wrong = declared.flatMap((pin) => {
    const real = reading.pins.find(({ name }) => name === pin.name);
    if (!real) return `It has no port \`${pin.name}\`. ${spare.length > 0 ? suggest(pin.name, spareNames) : ''}`.trim();
    return describe(real) === describe(pin)
      ? []
      : `\`${pin.name}\` is ${describe(real)}, but is declared as ${describe(pin)}.`;
  });
  const floating = spare.filter(({ direction }) => direction === 'input');
  return [...wrong, ...floating.map((pin) => `\`${pin.name}\` is ${describe(pin)}, but is not declared.`)];
}

/** Refuses a design in which a black box's ports or parameters are not those of its source. */
export async function checkBlackBoxes(
  { netlist }: Pick<VerilogSource, 'netlist'>,
  options: ToolOptions = {},
): Promise<void> {
  for (const box of netlist ? modulesOf(netlist) : []) {
    if (!box.opaque?.sources?.length) continue;
    const problems = differences(box, await readPins(box, options));
    if (problems.length === 0) continue;
    const lines = [`The black box \`${box.name}\` does not match its source:`, ...problems];
    throw new MillraceError('port-mismatch', lines.join('\n  '), { location: locate(box.opaque.site) });
  }
}

/** Refuses a vendor's primitive, of which `tool` knows nothing. */
export function requireSources(netlist: Netlist, tool: string): void {
  const box = modulesOf(netlist).find(({ opaque }) => opaque && !opaque.sources?.length);
  if (!box) return;
  throw new MillraceError(
    'no-source',
    `${tool} needs the Verilog of \`${box.name}\`. Give its \`blackBox\` a \`source\`.`,
    {
      location: locate(box.opaque?.site),
    },
  );
}
