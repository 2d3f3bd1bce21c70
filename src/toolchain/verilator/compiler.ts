// The C++ compiler that builds Verilator's models.
import { MillraceError } from '../../support/index.js';
import { askVersion, findProgram, type RunOptions, runProgram, toolFailure } from '../tools/process.js';

export interface Compiler {
  readonly path: string;
  /** The first line of `--version`. */
  readonly version: string;
}

export const COMPILER_ADVICE =
  'Install g++ (`apt install g++`, `dnf install gcc-c++`, `xcode-select --install`), or name a compiler in MILLRACE_CXX.';

const SOURCE_ERROR = /:\d+: (fatal )?error:/;

export async function findCompiler(signal?: AbortSignal): Promise<Compiler> {
  const setting = process.env.MILLRACE_CXX;
  const path = (setting ? [setting] : ['g++', 'c++', 'clang++']).map(findProgram).find(Boolean);
  if (!path) {
    const problem = setting
      ? `MILLRACE_CXX names \`${setting}\`, which is not a program.`
      : 'No C++ compiler is on PATH.';
    throw new MillraceError('missing-tool', `${problem} ${COMPILER_ADVICE}`, { kind: 'failure' });
  }
  const { ok, stdout, stderr } = await askVersion(path, signal);
  if (!ok) throw toolFailure(`${path} does not run`, stderr, /./);
  return { path, version: stdout.split('\n')[0].trim() };
}

/** Compiles in the scratch folder `cwd`, which also takes the temporary files that an abort would leave behind. */
export async function compileCpp(
  compiler: Compiler,
  what: string,
  args: readonly string[],
  { cwd, signal }: RunOptions & { readonly cwd: string },
): Promise<void> {
  const { ok, stderr } = await runProgram(compiler.path, args, { cwd, signal, env: { TMPDIR: cwd } });
  if (ok) return;
  // A linker or an assembler gives the cause first, and the only line with `error:` then says just that it failed.
  const cause = SOURCE_ERROR.test(stderr) ? SOURCE_ERROR : /./;
  throw toolFailure(`The C++ compiler could not build ${what}`, stderr, cause);
}
