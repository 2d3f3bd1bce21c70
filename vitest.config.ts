import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const at = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** These folders build whole designs, or run tools. */
const SLOW_FOLDERS = /^test\/(acceptance|cores|estimator|examples|systems|toolchain)\//;
const NAMES_A_TOOL = /verilator|lintVerilog|expectEverywhere|yosys|synthesi[sz]e|\bprove\(/i;

/** `npm run test:fast` takes every test file outside those folders that names no outside tool. */
const FAST = readdirSync(at('test'), { recursive: true, encoding: 'utf8' })
  .map((file) => `test/${file.replaceAll('\\', '/')}`)
  .filter((file) => file.endsWith('.test.ts') && !SLOW_FOLDERS.test(file))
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
          env: { MILLRACE_CXX_LEVEL: '0' },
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
