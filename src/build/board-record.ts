// What is written beside a bitstream, and how one that is out of date is found and removed.
import { createHash } from 'node:crypto';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { UART_VERSION, uartLayout } from '../blocks/index.js';
import { fileError } from '../formats/index.js';
import type { Design } from '../hdl/index.js';
import { type Bitstream, type BoardPlan, generatorName, jsonText } from '../toolchain/index.js';

const FORMAT = 'millrace-board';
const VERSION = 1;

export const bitstreamName = (top: string): string => `${top}.bin`;
export const recordName = (top: string): string => `${top}.board.json`;

function digestOf({ verilog, sources = [] }: Design): string {
  const texts = [verilog, ...sources.map(({ text }) => text)];
  return createHash('sha256').update(JSON.stringify(texts)).digest('hex');
}

export function boardRecord(plan: BoardPlan, { seed, measured }: Bitstream): string {
  const { design, board, clockMHz, baud, queueBytes } = plan;
  return jsonText({
    format: FORMAT,
    version: VERSION,
    generator: generatorName(),
    top: design.top,
    digest: digestOf(design),
    board: board.name,
    device: board.device.name,
    clockMHz,
    fmaxMHz: measured.fmaxMHz,
    seed,
    tools: measured.tools,
    uart: { version: UART_VERSION, baud, queueBytes, ...uartLayout(design) },
  });
}

export async function removeBitstream(out: string, top: string): Promise<void> {
  for (const path of [bitstreamName(top), recordName(top)].map((name) => join(out, name))) {
    await rm(path, { force: true }).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOTDIR') throw fileError('write', path, error);
    });
  }
}

/** Whether Millrace has left a bitstream in `out` that was made from other Verilog. */
export async function hasStaleBitstream(out: string, design: Design): Promise<boolean> {
  try {
    const { format, digest } = JSON.parse(await readFile(join(out, recordName(design.top)), 'utf8'));
    return format === FORMAT && digest !== digestOf(design);
  } catch {
    return false;
  }
}
