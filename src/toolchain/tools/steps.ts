// One run of a tool, from whichever toolset was chosen, and its place in the cache.
import { MillraceError, type Rule } from '../../support/index.js';
import { NATIVE_TOOLS } from '../native/toolset.js';
import { type CacheKey, cachedValue } from './cache.js';
import type { Abortable, Tool, ToolFiles, ToolRun, Toolset } from './toolset.js';
import { BUNDLED_TOOLS } from './yowasp.js';

export const TOOLSETS = { bundled: BUNDLED_TOOLS, native: NATIVE_TOOLS };

export interface ToolOptions extends Abortable {
  /** Which Yosys and nextpnr to run: the WebAssembly builds that come with Millrace (the default), or those on PATH. */
  readonly tools?: keyof typeof TOOLSETS | Toolset;
}

export interface StepOptions extends ToolOptions {
  /** `false` neither reads nor writes the cache. */
  readonly cache?: boolean;
}

/** The rule for the option `tools`. */
export const TOOLS: Rule = [
  "'bundled' or 'native'",
  (value) => value === 'bundled' || value === 'native' || typeof Object(value).run === 'function',
];

export const toolsetOf = ({ tools = 'bundled' }: ToolOptions): Toolset =>
  typeof tools === 'string' ? TOOLSETS[tools] : tools;

/** As in `yosys 0.23, nextpnr-ice40 0.4 (native)`. Throws if one of them is missing. */
export async function versionsOf(tools: readonly Tool[], options: ToolOptions): Promise<string> {
  const toolset = toolsetOf(options);
  const versions: string[] = [];
  for (const tool of tools) {
    const found = await toolset.locate(tool);
    if (!found) {
      const message = `The ${toolset.name} tools have no \`${tool}\`. Put it on PATH, or use the bundled tools.`;
      throw new MillraceError('missing-tool', message, { kind: 'failure' });
    }
    versions.push(`${tool} ${found.version}`);
  }
  return `${versions.join(', ')} (${toolset.name})`;
}

/** Caches what `run` makes with a tool, apart from what any other version or toolset makes. */
export async function cachedStep<T>(
  { tool, kind, inputs }: CacheKey & { readonly tool: Tool },
  options: StepOptions,
  run: () => Promise<T>,
): Promise<T> {
  const version = await versionsOf([tool], options);
  return options.cache === false ? run() : cachedValue({ kind, inputs: [version, ...inputs] }, run);
}

/** Runs a Yosys script, whose commands are parted by new lines or by `; `. */
export function runYosys(script: string, files: ToolFiles, options: ToolOptions = {}): Promise<ToolRun> {
  return toolsetOf(options).run('yosys', ['-T', '-Q', '-s', '.script.ys'], { ...files, '.script.ys': script }, options);
}

/** Runs a Yosys script, and caches what `read` takes from the run. */
export function yosysStep<T>(
  {
    kind,
    script,
    files,
  }: { readonly kind: string; readonly script: readonly string[]; readonly files: Readonly<Record<string, string>> },
  options: StepOptions,
  read: (run: ToolRun) => T,
): Promise<T> {
  const text = script.join('\n');
  const key = { tool: 'yosys', kind, inputs: [text, ...Object.entries(files).flat()] } as const;
  return cachedStep(key, options, async () => read(await runYosys(text, files, options)));
}
