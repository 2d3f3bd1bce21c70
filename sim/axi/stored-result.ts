import { itemsIn, scalarsOf } from '../../src/hdl/index.js';
import { allocate, Comparison, type Expectation, type Mismatch, type OutputData } from '../data/outputs.js';
import { gather, type Layout } from '../data/stored.js';

/** What the host has read from a memory object or a register, frame by frame. */
export class StoredResult {
  readonly name: string;
  readonly output: OutputData;
  mismatch: Mismatch | undefined;
  private comparison: Comparison;

  constructor(
    private readonly expectation: Expectation,
    typed: boolean,
  ) {
    const { port, frames = [] } = expectation;
    this.name = port.name;
    this.output = allocate(port, frames.length * itemsIn(port.shape ?? []) * scalarsOf(port.type).length, typed);
    this.comparison = new Comparison(expectation);
  }

  async take(frame: number, layout: Layout, image: Uint8Array, cycle: number): Promise<void> {
    if (frame === 0) this.comparison = new Comparison(this.expectation);
    const data = gather(layout, image);
    for (let index = 0; index < data.length; index++) this.output[frame * data.length + index] = data[index];
    this.mismatch ??= await this.comparison.advance(this.output, (frame + 1) * data.length, async () => cycle);
  }
}
