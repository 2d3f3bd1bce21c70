// Linting Verilog, and building it with a C++ harness into a program.
import { readdir, readFile, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { isHdlFile } from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';
import { checkBlackBoxes } from '../synthesis/black-boxes.js';
import { sourceFileName, sourceFilesOf, type VerilogSource } from '../synthesis/source.js';
import { cached, withScratch } from '../tools/cache.js';
import { allFinished, runProgram, toolFailure } from '../tools/process.js';
import { type Compiler, compileCpp, findCompiler } from './compiler.js';
import { provideVerilator, type Verilator } from './install.js';

export interface LintRequest extends VerilogSource {
  readonly signal?: AbortSignal;
}

export interface ModelRequest extends LintRequest {
  /** C++ with a `main`. The model is the class `Vtop` of `Vtop.h`; `VM_TRACE` is 1 if `trace` is set, else 0. */
  readonly harness: string;
  /** The text of a Verilator configuration file (`.vlt`). */
  readonly config?: string;
  /** Lets the harness write a VCD file through `verilated_vcd_c.h`. */
  readonly trace?: boolean;
  /** `-O2` instead of `-O1`: slower to build, faster to run. */
  readonly optimise?: boolean;
}

interface Tools {
  readonly verilator: Verilator;
  readonly compiler: Compiler;
  readonly signal?: AbortSignal;
}

const CPP_FLAGS = ['-std=gnu++17', '-pthread', '-w', '-DVL_TIME_CONTEXT', '-Iroot/include', '-Iroot/include/vltstd'];
const MODEL_FLAGS = '--cc --prefix Vtop -Mdir obj -Wno-fatal --assert --x-assign unique --x-initial unique'.split(' ');

const identity = ({ verilator, compiler }: Tools): string[] => [verilator.version, compiler.version, process.arch];

/** Links Verilator's folder into `cwd` as `root`: g++ hands header paths to the assembler with quotes unescaped. */
function linkRoot({ root }: Verilator, cwd: string): Promise<void> {
  return symlink(root, join(cwd, 'root'), 'junction');
}

/** Runs Verilator on the design in `cwd`, and returns its messages. */
async function verilate(verilator: Verilator, request: LintRequest, flags: string[], cwd: string): Promise<string> {
  const file = sourceFileName(request);
  await writeFile(join(cwd, file), request.verilog);
  const { sources = [] } = request;
  for (const { name, text } of sources) await writeFile(join(cwd, name), text);
  const existing = sources.map(({ name }) => name).filter(isHdlFile);
  // Existing Verilog often has a `timescale`, and Verilator then wants one for every module.
  const timescale = existing.length > 0 ? ['--timescale', '1ns/1ps'] : [];
  await linkRoot(verilator, cwd);
  const env = verilator.relocated ? { VERILATOR_ROOT: 'root' } : undefined;
  const timing = Number.parseInt(verilator.version, 10) >= 5 ? ['--no-timing'] : [];
  const args = [...flags, ...timing, ...timescale, '--top-module', request.top, ...existing, file];
  const { ok, stderr } = await runProgram(verilator.path, args, { cwd, env, signal: request.signal });
  if (!ok) throw toolFailure(`Verilator rejected \`${request.top}\``, stderr, /^%Error/);
  // For a source that Yosys cannot read, this is the only check of its ports' widths.
  const misfit = new RegExp(`^%Warning-WIDTH\\w*: ${request.top}\\.v:[\\d:]+ (\\w+ port connection .*)`, 'm').exec(
    stderr,
  );
  if (misfit && existing.length > 0)
    throw new MillraceError(
      'port-mismatch',
      `A black box's ports differ from its source. Verilator says: ${misfit[1]}`,
    );
  return stderr;
}

/** The warnings of `verilator --lint-only -Wall`, each with its source excerpt. Verilog with errors throws. */
export async function lintVerilog(request: LintRequest): Promise<string[]> {
  await checkBlackBoxes(request, request);
  const verilator = await provideVerilator(request.signal);
  const log = await withScratch((cwd) => verilate(verilator, request, ['--lint-only', '-Wall', '-Wno-fatal'], cwd));
  return log
    .split(/^(?=%)/m)
    .filter((message) => message.startsWith('%Warning'))
    .map((message) => message.replace(/^ +\.\.\. (For warning description|Use "\/\* verilator).*\n?/gm, '').trimEnd());
}

/** The parts of the runtime that this model needs. They differ among versions, so its makefile is asked. */
async function runtimeParts(generated: string): Promise<string[]> {
  const makefile = (await readFile(join(generated, 'Vtop_classes.mk'), 'utf8')).replace(/\\\r?\n/g, ' ');
  return [...makefile.matchAll(/^VM_GLOBAL_(?:FAST|SLOW) *\+=(.*)$/gm)].flatMap(
    ([, names]) => names.match(/\w+/g) ?? [],
  );
}

async function runtimeObject(tools: Tools, part: string): Promise<string> {
  const { verilator, compiler, signal } = tools;
  const flags = [...CPP_FLAGS, '-O1', '-c'];
  const entry = await cached({ kind: 'runtime', inputs: [...identity(tools), ...flags, part] }, async (out, cwd) => {
    await linkRoot(verilator, cwd);
    const args = [...flags, `root/include/${part}.cpp`, '-o', join(out, 'part.o')];
    await compileCpp(compiler, "Verilator's runtime", args, { cwd, signal });
  });
  return join(entry, 'part.o');
}

/** A folder with `prelude.h` and its precompiled form. A compiler that cannot use the latter reads the former. */
function precompiledHeader(tools: Tools, flags: string[]): Promise<string> {
  const { verilator, compiler, signal } = tools;
  return cached({ kind: 'header', inputs: [...identity(tools), ...flags] }, async (out, cwd) => {
    await linkRoot(verilator, cwd);
    const header = join(out, 'prelude.h');
    await writeFile(header, '#include "verilated.h"\n');
    const args = [...flags, '-x', 'c++-header', header, '-o', `${header}.gch`];
    await compileCpp(compiler, "Verilator's header", args, { cwd, signal });
  });
}

function usualOptimisation(): string {
  const level = process.env.MILLRACE_CXX_LEVEL || '1';
  if (/^[0-3]$/.test(level)) return `-O${level}`;
  throw new MillraceError('bad-setting', `MILLRACE_CXX_LEVEL must be 0, 1, 2 or 3, not \`${level}\`.`);
}

/**
 * Builds a design and a harness into a program, and returns its path in the cache. For a random initial state, the
 * harness calls `randReset(2)` and `randSeed(n)` on its context before it makes the model. The files that
 * `$readmemh` reads lie beside the program, which must be run in that folder.
 */
export async function buildVerilatorModel(request: ModelRequest): Promise<string> {
  const { top, verilog, harness, config = '', trace = false, optimise = false, signal } = request;
  const compiler = await findCompiler(signal);
  const verilator = await provideVerilator(signal);
  const tools = { verilator, compiler, signal };
  const modelFlags = [...MODEL_FLAGS, ...(trace ? ['--trace'] : []), ...(config ? ['config.vlt'] : [])];
  const cppFlags = [...CPP_FLAGS, optimise ? '-O2' : usualOptimisation()];
  const inputs = [
    ...identity(tools),
    ...modelFlags,
    ...cppFlags,
    top,
    verilog,
    harness,
    config,
    ...Object.entries(sourceFilesOf(request)).flat(),
  ];

  const entry = await cached({ kind: 'model', inputs }, async (out, cwd) => {
    await writeFile(join(cwd, 'config.vlt'), `${config}\n`);
    await writeFile(join(cwd, 'harness.cpp'), harness);
    await verilate(verilator, request, modelFlags, cwd);
    for (const { name, text } of request.sources ?? []) if (!isHdlFile(name)) await writeFile(join(out, name), text);
    const parts = await runtimeParts(join(cwd, 'obj'));
    const [header, ...objects] = await allFinished([
      precompiledHeader(tools, cppFlags),
      ...parts.map((part) => runtimeObject(tools, part)),
    ]);
    // One unit, because reading the headers costs more than compiling a small file.
    const generated = (await readdir(join(cwd, 'obj'))).filter((name) => name.endsWith('.cpp')).sort();
    const include = (name: string): string => `#include "${name}"\n`;
    const switches = `#define VM_TRACE ${Number(trace)}\n#define VM_TRACE_VCD ${Number(trace)}\n`;
    await writeFile(
      join(cwd, 'all.cpp'),
      include('prelude.h') + switches + [...generated, 'harness.cpp'].map(include).join(''),
    );
    const folders = ['-I', header, '-I', 'obj'];
    const args = [...cppFlags, ...folders, 'all.cpp', ...objects, '-o', join(out, 'model')];
    await compileCpp(compiler, `the simulation of \`${top}\``, args, { cwd, signal });
  });
  return join(entry, 'model');
}
