// The C++ around a bench. It obeys commands from standard input, and replies on descriptor 3.
import { clockOf, MAIN_DOMAIN, type Memory, type Netlist, type Port, resetOf } from '../../src/hdl/index.js';
import { benchDomain, HALT, RESETS, SUBJECT } from '../machine.js';

/**
 * A command is five 32-bit numbers, then any data: its kind, an index, an address, a size in bytes, and how many bytes
 * stand for each 32-bit piece of a memory.
 */
export const COMMAND = { set: 0, load: 1, dump: 2, run: 3 } as const;

/** The size of a port's C++ variable. */
export function bytesOf({ type: { width } }: Port): number {
  return [1, 2, 4, 8].find((bytes) => width <= bytes * 8) ?? 4 * Math.ceil(width / 32);
}

export function portsOf(bench: Netlist, direction: Port['direction']): Port[] {
  return bench.ports.filter((port) => port.direction === direction);
}

export function sharedMemories(bench: Netlist): Memory[] {
  return bench.memories.filter(({ shared }) => shared);
}

export function configOf(bench: Netlist): string {
  const lines = sharedMemories(bench).map(({ name }) => `public_flat_rw -module "${bench.name}" -var "${name}"`);
  return ['`verilator_config', ...lines].join('\n');
}

/**
 * No input changes during a run, and our own Verilog acts only on the rising edge. So where that edge is the model's one
 * trigger, a cycle is just its clocked part. Any other model, or version of Verilator, gets the second overload.
 */
const runOnOneClock = (ownVerilog: boolean): string => `template <class Root>
static auto quickCycle(Root* root, int) -> decltype(Vtop___024root___eval_nba(root), root->__VnbaTriggered.at(0), true) {
  if (sizeof root->__VnbaTriggered != sizeof(bool)) return false;
  root->__VnbaTriggered.at(0) = true;
  Vtop___024root___eval_nba(root);
  return true;
}
static bool quickCycle(void*, long) { return false; }

static void cycle() {
  sample();
  top->clk = 1;
  top->eval();
  sample();
  if (context->gotFinish()) return;
  top->clk = 0;
  top->eval();
}

static void run(uint32_t cycles) {
  running = true;
  top->eval();
  for (taken = 0; taken < cycles && !top->${HALT}; taken++) {
    if (VM_TRACE || ${!ownVerilog} || !quickCycle(top->rootp, 0)) cycle();
    if (context->gotFinish()) exit(0);
  }
  reply(0);
}`;

/** A run's size is that of its list of edges. The resets change just after an edge. */
function runOnEdges(domains: number): string {
  const drive = (pinOf: (domain: string) => string, bits: string): string =>
    Array.from({ length: domains }, (_, index) => `top->${pinOf(benchDomain(index))} = ${bits} >> ${index} & 1;`).join(
      ' ',
    );
  return `struct Edge { uint32_t gap, levels, rises, resets; };

static void run(uint32_t size) {
  std::vector<Edge> edges(size / sizeof(Edge));
  receive(edges.data(), size);
  running = true;
  taken = 0;
  top->eval();
  for (Edge edge : edges) {
    if (top->${HALT}) break;
#if VM_TRACE
    if (edge.gap) waves->dump(now);
    now += edge.gap;
#endif
    top->clk = edge.rises;
    ${drive(clockOf, 'edge.levels')}
    top->eval();
    if (context->gotFinish()) exit(0);
    top->clk = 0;
    top->${RESETS} = edge.resets;
    ${drive(resetOf, 'edge.resets')}
    top->eval();
    taken += edge.rises;
  }
  reply(0);
}`;
}

/** Input 0 is the reset. A run's reply is its cycles, whether an assertion failed, and every output. */
export function harnessOf(bench: Netlist, ownVerilog: boolean): string {
  const domains = bench.domains.filter((domain) => domain !== MAIN_DOMAIN).length;
  const span = (variable: string): string => `{(char*)&top->${variable}, sizeof top->${variable}}`;
  const spans = (ports: readonly Port[]): string => ports.map(({ name }) => span(name)).join(', ');
  const memories = sharedMemories(bench).map(({ name }) => span(`rootp->${bench.name}__DOT__${name}[0]`));
  return `#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <vector>
#include "Vtop.h"
#include "Vtop___024root.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
static VerilatedVcdC* waves;
static uint64_t now;
#endif

struct Span { char* data; size_t size; };
static VerilatedContext* context;
static Vtop* top;
static FILE* replies;
static std::vector<Span> inputs, memories, outputs;
static uint32_t taken;
static bool running;

static void sample() {
#if VM_TRACE
  waves->dump(now);
  now += 5;
#endif
}

static void reply(uint32_t failed) {
  running = false;
  uint32_t head[] = {taken, failed};
  fwrite(head, sizeof head, 1, replies);
  for (Span output : outputs) fwrite(output.data, output.size, 1, replies);
  fflush(replies);
}

static void serve();

// Also reached when two assertions fail at one edge, because Verilator then exits by itself.
// The host may still be at work on the run before, so its commands are served to the end.
static void leave() {
  if (running) {
    reply(1);
    serve();
  }
#if VM_TRACE${domains > 0 ? '\n  waves->dump(now);' : ''}
  waves->close();
#endif
}

static bool receive(void* data, size_t size) { return fread(data, 1, size, stdin) == size; }

static void send(const void* data, size_t size) {
  fwrite(data, 1, size, replies);
  fflush(replies);
}

template <class Part> static void move(bool loads, uint32_t* pieces, size_t size) {
  static auto& parts = *new std::vector<Part>;  // Never destroyed, as leave() may need it.
  parts.resize(size / sizeof(Part));
  if (loads) {
    receive(parts.data(), size);
    std::copy(parts.begin(), parts.end(), pieces);
  } else {
    std::copy(pieces, pieces + parts.size(), parts.begin());
    send(parts.data(), size);
  }
}

${domains > 0 ? runOnEdges(domains) : runOnOneClock(ownVerilog)}

static void serve() {
  for (uint32_t command[5]; receive(command, sizeof command);) {
    auto [kind, index, address, size, part] = command;
    if (kind == ${COMMAND.set}) receive(inputs[index].data, size);
    if (kind == ${COMMAND.load} || kind == ${COMMAND.dump}) {
      auto pieces = (uint32_t*)(memories[index].data + address * memories[index].size);
      if (part == 1) move<uint8_t>(kind == ${COMMAND.load}, pieces, size);
      else if (part == 2) move<uint16_t>(kind == ${COMMAND.load}, pieces, size);
      else if (kind == ${COMMAND.load}) receive(pieces, size);
      else send(pieces, size);
    }
    if (kind == ${COMMAND.run}) run(size);
  }
}

int main(int, char** argv) {
  replies = fdopen(3, "wb");
  context = new VerilatedContext;
  context->randReset(2);
  context->randSeed(atoi(argv[1]));
  context->traceEverOn(VM_TRACE);
  top = new Vtop{context};
  top->clk = 0;${bench.domains
    .filter((domain) => domain !== MAIN_DOMAIN)
    .map((domain) => `\n  top->${clockOf(domain)} = 0;`)
    .join('')}
#if VM_TRACE
  context->timeunit(-9);
  context->timeprecision(${domains > 0 ? -12 : -9});
  waves = new VerilatedVcdC;
  waves->dumpvars(99, "TOP.${bench.name}.${SUBJECT}");
  top->trace(waves, 99);
  waves->open(argv[2]);
#endif
  inputs = {${span('rst')}, ${spans(portsOf(bench, 'input'))}};
  memories = {${memories.join(', ')}};
  outputs = {${spans(portsOf(bench, 'output'))}};
  atexit(leave);
  serve();
}
`;
}
