import { inputStream, outputStream } from '../../src/blocks/index.js';
import { resolveDevice } from '../../src/devices/index.js';
import { bool, createDesign, input, module, uint } from '../../src/hdl/index.js';

export const HARDWARE = ['builtin', 'verilator'] as const;

export function stream(side, name, type, shape, lanes = 1) {
  const signal = (member) => `${side}_axis_${name}_t${member}`;
  return {
    name,
    type,
    shape,
    lanes,
    signals: { data: signal('data'), valid: signal('valid'), ready: signal('ready') },
  };
}

export function designOf({ netlist }, parts) {
  return createDesign({
    netlist,
    device: resolveDevice(),
    parameters: {},
    inputs: [],
    outputs: [],
    scalars: [],
    ...parts,
  });
}

/** One register stage from `x` to `y`. `change` may use the scalar `mode`, and `drive` replaces the outputs' wiring. */
export function stage({
  type = uint(8),
  lanes = 1,
  shape = [4, 5],
  change = (x) => x,
  drive = undefined,
  ...parts
} = {}) {
  const word = uint(type.width * lanes);
  const ports = { x: inputStream(word), y: outputStream(word), mode: input(uint(4)) };
  const top = module({ name: 'stage', ports }, (m, io) => {
    const full = m.register('full', bool, { reset: 0 });
    const advance = full.not().or(io.y.ready);
    m.when(advance, () => full.set(io.x.valid));
    const data = m.delay('held', change(io.x.data, m, io).bits(word.width - 1, 0), { enable: advance });
    const wiring = { ready: advance, valid: full, data };
    const driven = { ...wiring, ...drive?.(wiring, m, io) };
    io.x.ready.set(driven.ready);
    io.y.valid.set(driven.valid);
    io.y.data.set(driven.data);
  });
  return designOf(top, {
    inputs: [stream('s', 'x', type, shape, lanes)],
    outputs: [stream('m', 'y', type, shape, lanes)],
    scalars: [{ name: 'mode', type: uint(4), signal: 'mode' }],
    model: ({ x }) => ({ y: x }),
    ...parts,
  });
}

export const ramp = (length) => Array.from({ length }, (_, index) => index % 251);
