import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const at = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

// `npm run test:fast` takes the test files of these folders, but for those that name an outside tool or try many cases.
const FAST_FOLDERS = /^test\/(devices|explore|formats|hdl|ir|loader|promises|quantum\/qasm|released|tir)\//;
const NAMES_A_TOOL = /verilator|SIMULATORS|lintVerilog|expectEverywhere|yosys|synthesi[sz]e|\bprove\(/i;
const MANY_CASES = /(floats|fuzz|random-kernels|round-trip|tir\/state|video|warnings)\.test/;

const FAST = readdirSync(at('test'), { recursive: true, encoding: 'utf8' })
  .map((file) => `test/${file.replaceAll('\\', '/')}`)
  .filter((file) => file.endsWith('.test.ts') && FAST_FOLDERS.test(file) && !MANY_CASES.test(file))
  .filter((file) => !NAMES_A_TOOL.test(readFileSync(at(file), 'utf8')));

export default defineConfig({
  resolve: {
    alias: {
      'millrace/blocks': at('src/blocks/public.ts'),
      'millrace/dsp': at('src/dsp/index.ts'),
      'millrace/quantum': at('src/quantum/public.ts'),
      millrace: at('src/index.ts'),
    },
  },
  test: {
    maxWorkers: 2,
    // Each worker loads the source once, and through Node's own loader, which more than halves the time.
    isolate: false,
    execArgv: ['--import', 'tsx'],
    server: {
      deps: { external: ['src/', 'sim/', 'scripts/'].map((folder) => new RegExp(at(folder).replace(/\W/g, '\\$&'))) },
    },
    unstubEnvs: true,
    projects: [
      {
        extends: true,
        test: {
          name: 'fast',
          include: FAST,
          // A test that reaches for Verilator or g++ after all must fail.
          env: { MILLRACE_VERILATOR: 'none-in-the-fast-tests', MILLRACE_CXX: 'none-in-the-fast-tests' },
          testTimeout: 60_000,
        },
      },
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/acceptance/**'],
          // These runs are short, so compiling them well would take longer than running them.
          env: { MILLRACE_CXX_LEVEL: '0', MILLRACE_PASSES: 'verify' },
          testTimeout: 180_000,
          hookTimeout: 180_000,
        },
      },
      {
        extends: true,
        test: {
          name: 'acceptance',
          include: ['test/acceptance/**/*.test.ts'],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
