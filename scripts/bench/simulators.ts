import { type Design, simulate, testbench, type Workload } from '../../src/index.js';
import { bareLoopRate, verilatorBuildSeconds } from './support/bare-loop.js';
import { RACES } from './support/simulated.js';

const RUNS = 3;

async function best(measure: () => Promise<number>): Promise<number> {
  let most = 0;
  for (let run = 0; run < RUNS; run++) most = Math.max(most, await measure());
  return most;
}

/** A whole call of `simulate`: checking and packing the data, starting the simulator, and unpacking the results. */
function rate(design: Design, data: Workload, simulator: 'builtin' | 'verilator'): Promise<number> {
  return best(async () => {
    const start = performance.now();
    const { cycles } = await simulate(design, data, { simulator, check: 'skip', typed: true });
    return (1000 * cycles) / (performance.now() - start);
  });
}

/** An output of unknown length needs the model even when nothing is compared, and the model is not what is timed. */
function withModelRemembered(design: Design): Design {
  const { model } = design;
  if (!model) return design;
  const results = new Map<string, ReturnType<typeof model>>();
  const remembered: typeof model = (frame) => {
    const key = Object.values(frame)
      .map((data) => (ArrayBuffer.isView(data) ? data.byteOffset : ''))
      .join();
    const result = results.get(key) ?? model(frame);
    results.set(key, result);
    return result;
  };
  return { ...design, model: remembered };
}

function firstCycleSeconds(design: Design): number {
  const start = performance.now();
  testbench(design).step();
  return (performance.now() - start) / 1000;
}

const rounded = (value: number): number => Number(value.toPrecision(3));

export async function run(): Promise<void> {
  process.env.MILLRACE_CXX_LEVEL = '2';
  const speeds: Record<string, Record<string, number>> = {};
  const starts: Record<string, Record<string, number>> = {};
  for (const [name, make] of Object.entries(RACES)) {
    const { data, stream, ...race } = make();
    const design = withModelRemembered(race.design);
    const first = firstCycleSeconds(design);
    const [builtin, verilator] = [await rate(design, data, 'builtin'), await rate(design, data, 'verilator')];
    const bare = stream && (await best(() => bareLoopRate(design, stream)));
    const build = await verilatorBuildSeconds(design);
    speeds[name] = {
      'built-in': rounded(builtin / 1e6),
      Verilator: rounded(verilator / 1e6),
      'built-in / Verilator': rounded(builtin / verilator),
      ...(bare && { 'bare C++': rounded(bare / 1e6), 'Verilator / bare': rounded(verilator / bare) }),
    };
    starts[name] = {
      'first cycle, s': rounded(first),
      "Verilator's build, s": rounded(build),
      ratio: rounded(first / build),
    };
  }
  console.log(`Millions of cycles a second, stimulus included; the best of ${RUNS}. Verilator at -O2.`);
  console.table(speeds);
  const ratios = Object.values(speeds).map((row) => row['built-in / Verilator']);
  const mean = ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
  console.log(`Built-in / Verilator, geometric mean: ${mean.toFixed(2)} (target 0.7). Verilator / bare: target 0.8.`);
  console.table(starts);
  console.log('Target: a ratio of at most 0.1.');
}
