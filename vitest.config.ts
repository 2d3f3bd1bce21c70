import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const at = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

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
