import { compile, input, kernel, module, output, simulate, type Type } from 'millrace';
import { expect } from 'vitest';
import { lintVerilog } from '../../src/toolchain/index.js';

/** A module of one-cycle logic from its inputs to `y`. */
export function logic(inputs: Record<string, Type>, y: Type, body, name = 'logic_block') {
  const ports = {
    ...Object.fromEntries(Object.entries(inputs).map(([key, type]) => [key, input(type)])),
    y: output(y),
  };
  return module({ name, ports }, (m, io) => io.y.set(body(io, m)));
}

/** Checks a kernel's outputs in the interpreter and both simulators, and lints its Verilog. */
export async function expectEverywhere(outline, body, data, expected, options = {}) {
  const design = compile(kernel({ name: 'subject', ...outline }, body), options);
  for (const simulator of ['model', 'builtin', 'verilator'] as const) {
    expect((await simulate(design, data, { simulator })).outputs, simulator).toEqual(expected);
  }
  expect(await lintVerilog(design)).toEqual([]);
  return design;
}

/** Matches an error message that starts at a line of the calling test file, or of `logic` on its behalf. */
export const atLine = (file: string, text: string) =>
  new RegExp(`^\\S*(${file}\\.test|circuits)\\.ts:\\d+:\\d+: [^]*${text}`);
