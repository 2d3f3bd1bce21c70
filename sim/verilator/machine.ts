import { emitVerilog } from '../../src/hdl/index.js';
import { seeded } from '../../src/support/index.js';
import { buildVerilatorModel, checkBlackBoxes, requireSources } from '../../src/toolchain/index.js';
import type { Clocks } from '../clocks.js';
import { lookUp, type Machine, type MachineRequest, type Stop } from '../machine.js';
import { PendingFile } from '../pending-file.js';
import { findAssertion } from './assertions.js';
import { bytesOf, COMMAND, configOf, harnessOf, portsOf, sharedMemories } from './harness.js';
import { narrowCopies } from './narrow.js';
import { Session } from './session.js';

const RUN_HEADER_BYTES = 8;
const LONGEST_EDGE_LIST = 2 ** 14;

/** How the clocks stand, and then all their changes up to the last of so many rising edges. */
function edgeList(clocks: Clocks, edges: number): Uint32Array {
  const ahead = clocks.copy();
  const words = [0, ahead.levels, 0, ahead.resets];
  for (let left = edges; left > 0; ) {
    const before = ahead.time;
    const rises = Number(ahead.advance() !== 0);
    words.push(ahead.time - before, ahead.levels, rises, ahead.resets);
    left -= rises;
  }
  return Uint32Array.from(words);
}

/** Builds the design's own Verilog, followed by the bench's. Nothing about one run goes into the build. */
export async function verilatorMachine({ bench, design, seed, vcd, signal, clocks }: MachineRequest): Promise<Machine> {
  requireSources(design.netlist, 'Verilator');
  await checkBlackBoxes(design, { signal });
  const verilog = `${design.verilog}\n${emitVerilog(bench)}`;
  const program = await buildVerilatorModel({
    top: bench.name,
    verilog,
    sources: design.sources,
    harness: harnessOf(bench, !design.sources?.length),
    config: configOf(bench),
    trace: vcd !== undefined,
    signal,
  });
  const waves = vcd === undefined ? undefined : new PendingFile(vcd);
  // Verilator takes a seed of 0 as a request for an unrepeatable one.
  const session = new Session(program, [String((seeded(seed)() >>> 2) + 1), waves?.draft ?? '']);
  const input = lookUp(portsOf(bench, 'input').map((port, index) => ({ ...port, index: index + 1 })));
  const memory = lookUp(sharedMemories(bench).map((each, index) => ({ ...each, index })));
  let replyBytes = RUN_HEADER_BYTES;
  const output = lookUp(
    portsOf(bench, 'output').map((port) => {
      replyBytes += bytesOf(port);
      return { name: port.name, start: replyBytes - bytesOf(port), end: replyBytes };
    }),
  );
  let reply = Buffer.alloc(replyBytes);
  /** A run that is under way. Its reply comes before that of any later command. */
  let ahead: { reply?: Buffer<ArrayBuffer> } | undefined;
  const narrowCopy = narrowCopies();

  const command = (kind: number, index: number, address: number, size: number, part = 4): void =>
    session.send(Uint32Array.of(kind, index, address, size, part));
  const write = (kind: number, index: number, address: number, data: Uint8Array | Uint16Array | Uint32Array): void => {
    command(kind, index, address, data.byteLength, data.BYTES_PER_ELEMENT);
    session.send(data);
  };
  const runAhead = (limit: number): void => {
    if (clocks) write(COMMAND.run, 0, 0, edgeList(clocks, Math.min(limit, LONGEST_EDGE_LIST)));
    else command(COMMAND.run, 0, 0, limit);
    ahead = {};
  };
  const catchUp = async (): Promise<void> => {
    if (!ahead || ahead.reply) return;
    ahead.reply = Buffer.alloc(replyBytes);
    await session.receive(ahead.reply);
  };
  return {
    runAhead,
    setReset(active): void {
      if (active) clocks?.restart();
      write(COMMAND.set, 0, 0, Uint8Array.of(Number(active)));
    },
    set(name, value): void {
      const port = input(name);
      const digits = BigInt.asUintN(port.type.width, value)
        .toString(16)
        .padStart(2 * bytesOf(port), '0');
      write(COMMAND.set, port.index, 0, Buffer.from(digits, 'hex').reverse());
    },
    get(name): bigint {
      const { start, end } = output(name);
      return BigInt(`0x${Buffer.from(reply.subarray(start, end)).reverse().toString('hex')}`);
    },
    load(name, address, pieces, bits): void {
      const parts = narrowCopy(memory(name), bits)?.parts.subarray(address, address + pieces.length);
      parts?.set(pieces);
      write(COMMAND.load, memory(name).index, address, parts ?? pieces);
    },
    async dump(name, address, words, bits): Promise<Uint32Array> {
      const { index, width } = memory(name);
      const copy = narrowCopy(memory(name), bits);
      const pieces = copy?.pieces.subarray(address, address + words) ?? new Uint32Array((words * width) / 32);
      const parts = copy?.parts.subarray(address, address + words) ?? pieces;
      command(COMMAND.dump, index, address, parts.byteLength, parts.BYTES_PER_ELEMENT);
      await catchUp();
      await session.receive(parts);
      if (copy) pieces.set(parts);
      return pieces;
    },
    async run(limit): Promise<Stop> {
      if (!ahead) runAhead(limit);
      await catchUp();
      reply = ahead?.reply ?? reply;
      ahead = undefined;
      const cycles = reply.readUInt32LE(0);
      for (let edge = 0; clocks && edge < cycles; edge++) clocks.advanceToRise();
      if (reply.readUInt32LE(4) === 0) return { cycles };
      return { cycles, failure: findAssertion(await session.finish(), verilog, bench, design.netlist) };
    },
    async close(): Promise<void> {
      await session.finish();
      waves?.commit();
    },
  };
}
