// What `millrace doctor` reports.
import { MillraceError } from '../../support/index.js';
import { NATIVE_TOOLS } from '../native/toolset.js';
import { COMPILER_ADVICE, findCompiler } from '../verilator/compiler.js';
import { canUnpackVerilator, findVerilator, OLDEST_VERILATOR, VERILATOR_ADVICE } from '../verilator/install.js';
import { findProgram, OutdatedTool, runProgram } from './process.js';
import type { Located, Tool } from './toolset.js';
import { locateWasmTool } from './yowasp.js';

export interface ToolStatus {
  readonly name: 'g++' | 'verilator' | 'yosys' | 'nextpnr-ice40' | 'iverilog' | `native ${Tool}`;
  readonly purpose: string;
  /** Whether it can be used. One that is too old is not found, but has a path and a version. */
  readonly found: boolean;
  readonly path?: string;
  readonly version?: string;
  /** For a tool that was not found: what is wrong, or how to get it. */
  readonly advice?: string;
}

async function inspect(
  name: ToolStatus['name'],
  purpose: string,
  advice: string,
  locate: () => Located | Promise<Located | undefined>,
): Promise<ToolStatus> {
  try {
    const tool = await locate();
    if (!tool) return { name, purpose, found: false, advice };
    return { name, purpose, found: true, path: tool.path, version: tool.version };
  } catch (error) {
    if (!(error instanceof MillraceError)) throw error;
    return { name, purpose, found: false, ...(error instanceof OutdatedTool && error.tool), advice: error.message };
  }
}

async function findIcarus(): Promise<Located | undefined> {
  const path = findProgram('iverilog');
  if (!path) return undefined;
  const { stdout } = await runProgram(path, ['-V']);
  return { path, version: /version (\S+)/.exec(stdout)?.[1] ?? 'unknown' };
}

/** Looks for every outside tool. It installs nothing and loads no WebAssembly. */
export function inspectTools(): Promise<ToolStatus[]> {
  const fetched =
    canUnpackVerilator() &&
    `Your system's package is unpacked into the cache on first use. It must be ${OLDEST_VERILATOR} or later.`;
  const reinstall = 'Run `npm install`.';
  const icarus = 'Optional. Install it with `apt install iverilog` or `brew install icarus-verilog`.';
  const native = (tool: Tool, purpose: string): Promise<ToolStatus> =>
    inspect(`native ${tool}`, purpose, 'Optional. `--tools native` looks for it on PATH.', () =>
      NATIVE_TOOLS.locate(tool),
    );
  return Promise.all([
    inspect('g++', "compiling Verilator's models", COMPILER_ADVICE, findCompiler),
    inspect('verilator', 'simulating and linting the Verilog', fetched || VERILATOR_ADVICE, findVerilator),
    inspect('yosys', 'synthesis', reinstall, () => locateWasmTool('yosys')),
    inspect('nextpnr-ice40', 'placing and routing', reinstall, () => locateWasmTool('nextpnr-ice40')),
    inspect('iverilog', 'simulating with unknown values', icarus, findIcarus),
    native('yosys', 'faster synthesis'),
    native('nextpnr-ice40', 'faster placing and routing'),
    native('nextpnr-ecp5', 'routing an ECP5'),
  ]);
}
