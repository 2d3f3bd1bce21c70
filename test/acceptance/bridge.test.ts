import { cores, runOverUart, simulate } from 'millrace';
import { expect, it } from 'vitest';
import { sampleWorkload } from '../../sim/index.js';
import { SimulatedBoard } from '../blocks/uart/board.js';
import { smallCore } from './hand-off-designs.js';

it.each(Object.keys(cores))('the bridge serves %s, unless it has an AXI bus', async (name) => {
  const design = smallCore(name, { width: 8, height: 6 });
  if (design.control || design.memoryPorts?.length) {
    expect(() => new SimulatedBoard(design)).toThrow(/cannot serve.*AXI4/);
    return;
  }
  const data = sampleWorkload(design);
  const { outputs } = await simulate(design, data, { simulator: 'model' });
  const board = new SimulatedBoard(design, { idleCycles: 1500 + design.timing.cycles(data) });
  expect((await runOverUart(design, data, board)).outputs).toEqual(outputs);
});
