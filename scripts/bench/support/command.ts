import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export interface Usage {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly peakMB: number;
}

export const COMMAND = fileURLToPath(new URL('../../../dist/src/cli/main.js', import.meta.url));
const PRINT_USAGE = 'data:text/javascript,process.on("exit",()=>console.log(JSON.stringify(process.resourceUsage())))';

/** Runs the built command, from its start to its end. */
export function timedCommand(args: readonly string[]): Usage {
  const start = performance.now();
  const printed = execFileSync(process.execPath, ['--import', PRINT_USAGE, COMMAND, ...args], {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(printed.slice(printed.lastIndexOf('\n{')));
  return {
    seconds: Math.round((performance.now() - start) / 100) / 10,
    cpuSeconds: Math.round((userCPUTime + systemCPUTime) / 1e5) / 10,
    peakMB: Math.round(maxRSS / 1024),
  };
}
