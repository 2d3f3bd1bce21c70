// What the host does on the control port for one frame, as a list of word accesses.
import { CONTROL_BITS, wordsIn } from '../../src/blocks/index.js';
import { bytesIn, type ControlPort, type Design, type Workload } from '../../src/hdl/index.js';
import { bytesOf, isCollected, isFilled, type Layout, layOut } from '../data/stored.js';

/** `poll` reads until the status is done. */
export const STEP = { write: 0, start: 1, poll: 2, read: 3 } as const;
/** A step is its data, its address, its kind and a spare piece. */
export const STEP_PIECES = 4;

/** The consecutive steps that move one register or memory object. */
export interface Passage {
  readonly layout: Layout;
  readonly address: number;
  readonly first: number;
  readonly words: number;
}

export class Script {
  readonly writes: readonly Passage[];
  readonly reads: readonly Passage[];
  /** The position of the step that waits for done. */
  readonly poll: number;
  readonly length: number;

  constructor({ memories = [] }: Design, { registers }: ControlPort) {
    let next = 0;
    const passage = (layout: Layout, address: number | string): Passage => {
      const words = Math.ceil(bytesIn(layout) / 4);
      next += words;
      return { layout, address: Number(address), first: next - words, words };
    };
    const side = (access: string, wanted: typeof isFilled): Passage[] => [
      ...registers
        .filter((register) => register.access === access)
        .map(({ name, type, offset }) => passage({ name, type, shape: [1], itemBytes: 4 * wordsIn(type) }, offset)),
      ...memories.filter((each) => each.location === 'bram' && wanted(each)).map((each) => passage(each, each.address)),
    ];
    this.writes = side('read-write', isFilled);
    this.poll = next + 1;
    next += 2;
    this.reads = side('read-only', isCollected);
    this.length = next;
  }

  /** `values` has the frame's data, and the addresses that go into registers. */
  assemble(values: Workload): Uint32Array {
    const pieces = new Uint32Array(this.length * STEP_PIECES);
    const put = (step: number, kind: number, address: number, data: number): void =>
      pieces.set([data, address, kind], step * STEP_PIECES);
    for (const { layout, address, first, words } of this.writes) {
      const image = new Uint32Array(words);
      layOut(layout, values[layout.name], bytesOf(image));
      for (const [word, data] of image.entries()) put(first + word, STEP.write, address + 4 * word, data);
    }
    put(this.poll - 1, STEP.start, 0, 1 << CONTROL_BITS.start);
    put(this.poll, STEP.poll, 0, 0);
    for (const { address, first, words } of this.reads) {
      for (let word = 0; word < words; word++) put(first + word, STEP.read, address + 4 * word, 0);
    }
    return pieces;
  }
}
