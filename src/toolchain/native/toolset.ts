// The Yosys and nextpnr on PATH. Each run has a scratch folder for its files.
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { withScratch } from '../tools/cache.js';
import { askVersion, findProgram, OutdatedTool, runProgram, toolFailure } from '../tools/process.js';
import type { Located, Tool, ToolFiles, ToolRun, Toolset, WatchOptions } from '../tools/toolset.js';

/** Debian 12's, and the oldest that our scripts have been run with. */
const OLDEST_YOSYS = '0.23';

/** From `Yosys 0.23 (git sha1 ...)`, or `nextpnr-ice40 -- Next Generation Place and Route (Version 0.4-1+b1)`. */
const VERSION = /(?:^Yosys|\(Version) (?:nextpnr-)?([^\s)]+)/m;

async function locate(tool: Tool): Promise<Located | undefined> {
  const path = findProgram(tool);
  if (!path) return undefined;
  const { stdout, stderr } = await askVersion(path);
  const version = VERSION.exec(stdout + stderr)?.[1];
  if (!version) throw toolFailure(`${path} does not say which version it is`, stdout + stderr, /error/i);
  if (tool === 'yosys' && version.localeCompare(OLDEST_YOSYS, 'en', { numeric: true }) < 0) {
    const message = `${path} is Yosys ${version}, and Millrace needs ${OLDEST_YOSYS} or later.`;
    throw new OutdatedTool({ path, version }, message);
  }
  return { path, version };
}

/** Holds back the end of each piece of text until its line is whole. */
function inWholeLines(watch: (lines: string) => void): (text: string) => void {
  let unfinished = '';
  return (text) => {
    const all = unfinished + text;
    const end = all.lastIndexOf('\n') + 1;
    unfinished = all.slice(end);
    watch(all.slice(0, end));
  };
}

function run(tool: Tool, args: readonly string[], files: ToolFiles, { signal, watch }: WatchOptions): Promise<ToolRun> {
  return withScratch(async (cwd) => {
    for (const [name, content] of Object.entries(files)) await writeFile(join(cwd, name), content);
    const onStderr = watch && inWholeLines(watch);
    const { ok, stdout, stderr } = await runProgram(findProgram(tool) ?? tool, args, { cwd, signal, onStderr });
    const log = `${stdout}\n${stderr}`;
    // Yosys 0.23 crashes in `ice40_dsp` on a product of unregistered factors that two plain registers follow.
    const crashed = `The native ${tool} stopped without an error message. The bundled tools may succeed. Its log ends`;
    if (!ok) throw toolFailure(log.includes('ERROR:') ? `${tool} failed` : crashed, log, /ERROR:/);
    const made: Record<string, Uint8Array> = {};
    for (const entry of await readdir(cwd, { withFileTypes: true })) {
      if (entry.isFile() && !Object.hasOwn(files, entry.name)) made[entry.name] = await readFile(join(cwd, entry.name));
    }
    return { log, files: made };
  });
}

export const NATIVE_TOOLS: Toolset = { name: 'native', locate, run };
