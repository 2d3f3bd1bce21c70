// What one run sends over the line, and what it waits for.
import { LIMIT_BITS, type UartLayout, uartLayout } from '../../src/blocks/index.js';
import { type Design, resizedDesign, type StreamPort, type Workload } from '../../src/hdl/index.js';
import { MillraceError, type Rules, wholeNumber } from '../../src/support/index.js';
import { checkInputs, type Inputs } from '../data/inputs.js';
import { itemBits } from '../data/items.js';
import { type Expectation, expectationsOf } from '../data/outputs.js';
import { Collector, putBits } from './transfers.js';

export interface UartOptions {
  /** How many frames to take from a design that has no input stream. 1 by default. */
  readonly frames?: number;
}

/** The options that `encodeUart`, `decodeUart` and `runOverUart` share. */
export const UART_RULES: Rules<UartOptions> = { frames: wholeNumber(1) };

export interface Plan {
  readonly design: Design;
  readonly layout: UartLayout;
  readonly inputs: Inputs;
  readonly expected: readonly Expectation<StreamPort>[];
}

export function planRun(design: Design, data: Workload, { frames }: UartOptions): Plan {
  if (!design?.netlist || !design.outputs) {
    throw new MillraceError('bad-design', 'The UART bridge takes a design, as `compile` gives it.');
  }
  const layout = uartLayout(design);
  const sized = resizedDesign(design, data);
  const inputs = checkInputs(sized, data, frames);
  return { design: sized, layout, inputs, expected: expectationsOf(sized, inputs, false).streams };
}

export function collectorsOf({ expected, layout, inputs }: Plan): Collector[] {
  return expected.map((each, index) => new Collector(each, layout.outputs[index], inputs.frames));
}

export function settingsBytes(plan: Plan, tag: number): Uint8Array {
  const { design, layout, inputs } = plan;
  const bytes = new Uint8Array(layout.settings.bytes);
  bytes[0] = tag;
  for (const [index, { signal, type }] of design.scalars.entries()) {
    const field = layout.settings.fields.find((each) => each.signal === signal);
    if (field) putBits(bytes, field.offset, itemBits(type, inputs.scalars[index])[0]);
  }
  const collectors = collectorsOf(plan);
  for (const [index, offset] of layout.limits.entries()) {
    const { mostTransfers } = collectors[index];
    if (mostTransfers >= 2 ** LIMIT_BITS) {
      const message = `Nothing ends the output \`${design.outputs[index].name}\`. Give it a shape, or the design a model.`;
      throw new MillraceError('endless-output', message);
    }
    putBits(bytes, offset, BigInt(mostTransfers));
  }
  return bytes;
}
