// The least that C++ can do to stream data through a Verilated design: the baseline for our own harness.
import { execFileSync } from 'node:child_process';
import type { Design } from '../../../src/index.js';
import { buildVerilatorModel } from '../../../src/toolchain/index.js';

function harnessFor({ inputs: [input], outputs: [output] }: Design): string {
  const [from, to] = [input.signals, output.signals];
  return `#include <chrono>
#include <cstdio>
#include <vector>
#include "Vtop.h"
int main(int, char** argv) {
  const size_t count = atol(argv[1]);
  std::vector<uint32_t> data(count);
  if (fread(data.data(), 4, count, stdin) != count) return 1;
  VerilatedContext context;
  Vtop top{&context};
  auto tick = [&] { top.clk = 1; top.eval(); top.clk = 0; };
  top.clk = 0; top.rst = 1; top.${from.valid} = 0; top.eval(); tick();
  top.rst = 0; top.${from.valid} = 1; top.${to.ready} = 1;
  const auto start = std::chrono::steady_clock::now();
  std::vector<std::remove_reference_t<decltype(top.${to.data})>> results;
  results.reserve(count);
  size_t cycles = 0;
  for (size_t next = 0; next < count; cycles++) {
    top.${from.data} = data[next];
    top.eval();
    next += top.${from.ready};
    if (top.${to.valid}) results.push_back(top.${to.data});
    tick();
  }
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  printf("%f %zu\\n", cycles / taken.count(), results.size());
}
`;
}

/** Cycles a second for a design with one narrow input stream and one output stream. */
export async function bareLoopRate(design: Design, data: ArrayLike<number>): Promise<number> {
  const { top, verilog, inputs } = design;
  const program = await buildVerilatorModel({ top, verilog, harness: harnessFor(design), optimise: true });
  const mask = 2 ** inputs[0].type.width - 1;
  const input = Uint32Array.from(data, (value) => value & mask);
  return Number.parseFloat(execFileSync(program, [String(data.length)], { input, encoding: 'utf8' }));
}

/** Seconds for Verilator and g++ to build a design that they have not seen, with the runtime already compiled. */
export async function verilatorBuildSeconds({ top, verilog }: Design): Promise<number> {
  const harness = '#include "Vtop.h"\nint main() { VerilatedContext context; Vtop top{&context}; top.eval(); }\n';
  const start = performance.now();
  await buildVerilatorModel({ top, verilog: `${verilog}\n// ${Date.now()}\n`, harness, optimise: true });
  return (performance.now() - start) / 1000;
}
