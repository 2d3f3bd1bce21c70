import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

interface Sample {
  readonly seconds: number;
  readonly warmSeconds: number;
  readonly megabytes: number;
  readonly operators: number;
}

const RUNS = 3;
const GRID = fileURLToPath(new URL('support/grid.ts', import.meta.url));

function median(lanes: number, layers: number): Sample {
  const args = ['--import', 'tsx', GRID, String(lanes), String(layers)];
  const samples = Array.from(
    { length: RUNS },
    (): Sample => JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })),
  );
  const middle = (key: keyof Sample): number => samples.map((sample) => sample[key]).sort((a, b) => a - b)[RUNS >> 1];
  return {
    seconds: middle('seconds'),
    warmSeconds: middle('warmSeconds'),
    megabytes: middle('megabytes'),
    operators: middle('operators'),
  };
}

export async function run(): Promise<void> {
  console.log(`Elaborating and emitting 16-bit add, xor, subtract and multiply; median of ${RUNS} fresh processes.`);
  console.log('CPU time counts every thread, so it includes compiling the JavaScript and collecting garbage.');
  const [small, large] = [median(100, 100), median(100, 1000)];
  const row = ({ seconds, warmSeconds, megabytes, operators }: Sample): object => ({
    'operators emitted': operators,
    'CPU seconds': Number(seconds.toFixed(3)),
    'the third time': Number(warmSeconds.toFixed(3)),
    'added MB': Math.round(megabytes),
  });
  console.table({ '100 x 100': row(small), '100 x 1000': row(large) });
  const ratio = (key: keyof Sample): string => (large[key] / small[key]).toFixed(1);
  console.log(`Ten times the grid: ${ratio('seconds')} times the time, ${ratio('megabytes')} times the memory.`);
  console.log('Targets: at most 0.25 CPU seconds for the first, and at most 12 times each for the second.');
}
