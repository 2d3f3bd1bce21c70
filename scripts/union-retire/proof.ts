// Proves the bounded scheme's netlist right at one width, for images of every height, by visiting every state that
// it can reach beside a plain labeller.
//
// The control never looks at features, so it is enough to follow one pixel: any one may be marked, and the only
// feature counts marks. Each record must leave in the very cycle that the labeller says, with the mark if and only
// if its object has it. The row counter is overwritten at each row's start, so that any row may be a frame's last.
import { Circuit } from '../../sim/builtin/circuit.js';
import { cores, type Feature } from '../../src/cores/index.js';
import { flatten, type Net, uint } from '../../src/hdl/index.js';
import { compile } from '../../src/ir/index.js';

export interface Claim {
  readonly width: number;
  readonly connectivity: 4 | 8;
  /** Whether the input may also pause, at any pixel and for any time. */
  readonly gaps: boolean;
  /** Without a marked pixel there are far fewer states, but only the records' number and times are proved. */
  readonly marked: boolean;
  /** The connectivity to build, if not the one that is claimed: a proof must be able to fail. */
  readonly built?: 4 | 8;
}

const [GAP, BACKGROUND, OBJECT, MARKED] = [-1, 0, 2, 3];
/** Cycles from the step that ends an object to its record. */
const DELAY = 4;
/** The bits of a transfer, with one more for `valid`. */
const [HAS_MARK, FOUND, LAST, VALID] = [1, 4, 8, 16];

const marks: Feature = {
  of: ({ value }) => value.bit(0),
  combine: (a, b) => a.add(b).to(uint(2), { overflow: 'saturate' }),
  identity: 0,
  model: (pixels) => Math.min(3, pixels.filter(({ value }) => value === MARKED).length),
};

/** The labeller's state is bytes: these, then the transfers to come, then a label for each column, `a` and `c`. */
const [X, LAST_ROW, CLOSING, MARK_USED, MARK_LABEL, DUE] = [0, 1, 2, 3, 4, 5];
const LABELS = DUE + DELAY;

/** Takes one cycle. Labels are numbered afresh each time, so that equal situations are equal bytes. */
function label(state: Uint8Array, { width, connectivity }: Claim, pixel: number): void {
  const [A, C] = [LABELS + width, LABELS + width + 1];
  const x = state[X];
  let transfer = 0;
  const leave = (left: number): void => {
    if (left === 0 || state.includes(left, LABELS)) return;
    transfer |= VALID | FOUND | (left === state[MARK_LABEL] ? HAS_MARK : 0);
    if (left === state[MARK_LABEL]) state[MARK_LABEL] = 0;
  };
  if (state[CLOSING]) {
    const left = state[A] || state[C];
    transfer = state[CLOSING] === 2 ? VALID | LAST : 0;
    state[A] = state[C] = state[CLOSING] = 0;
    leave(left);
  }
  if (pixel !== GAP) {
    const d = pixel === BACKGROUND ? 0 : 255;
    if (pixel === MARKED) [state[MARK_USED], state[MARK_LABEL]] = [1, d];
    const above = state[LABELS + x];
    const diagonals = connectivity === 8 ? [state[A], x + 1 < width ? state[LABELS + x + 1] : 0] : [];
    for (const other of d ? [above, state[C], ...diagonals] : []) {
      if (other === 0) continue;
      for (let at = LABELS; at <= C; at++) if (state[at] === other) state[at] = d;
      if (state[MARK_LABEL] === other) state[MARK_LABEL] = d;
    }
    const left = state[A] || state[C];
    [state[A], state[C]] = [state[LABELS + x], d];
    state[LABELS + x] = state[LAST_ROW] ? 0 : d;
    leave(left);
    state[X] = (x + 1) % width;
    if (state[X] === 0) state[CLOSING] = 1 + state[LAST_ROW];
  }
  state.copyWithin(DUE, DUE + 1, LABELS);
  state[LABELS - 1] = transfer;
  const names = [0];
  for (let at = LABELS; at <= C; at++) {
    if (!names.includes(state[at])) names.push(state[at]);
    state[at] = names.indexOf(state[at]);
  }
  state[MARK_LABEL] = names.indexOf(state[MARK_LABEL]);
}

/** The netlist on the built-in simulator, with its state laid open as bytes. */
class OpenCircuit {
  readonly bytes: Uint8Array;
  /** The addresses of all that a clock edge keeps. */
  readonly kept: number[];
  readonly circuit: Circuit;
  readonly addressOf: (name: string) => number;

  constructor({ width, connectivity, built = connectivity }: Claim) {
    const parameters = { width, height: 2, bits: 2, connectivity: built, features: [{ marks }] };
    const netlist = flatten(compile(cores['union-retire'], parameters).netlist);
    const { registers, memories, ports } = netlist;
    const held = [
      ...registers.map(({ node }) => node),
      ...memories.flatMap(({ reads }) => reads.map(({ data }) => data)),
    ];
    const words = [...held, ...memories];
    if (words.some((word) => word.width > 8)) throw new Error(`At width ${width}, a word does not fit a byte.`);
    this.circuit = new Circuit(netlist, { seed: 1, watched: held });
    const { layout, view } = this.circuit as unknown as {
      layout: { slot(node: Net): number; base(memory: object): number };
      view: DataView;
    };
    this.bytes = new Uint8Array(view.buffer);
    this.kept = [
      ...held.map((node) => layout.slot(node)),
      ...memories.flatMap((memory) => Array.from({ length: memory.depth }, (_, word) => layout.base(memory) + word)),
    ];
    const named = [...ports, ...held.map((node) => ({ name: node.name, node }))];
    this.addressOf = (name) => {
      const found = named.find((each) => each.name === name);
      if (!found) throw new Error(`The netlist has no \`${name}\`.`);
      return layout.slot(found.node);
    };
  }
}

/** The number of states reached. Throws at the first cycle in which the hardware and the labeller differ. */
export function prove(claim: Claim): number {
  const { bytes, kept, circuit, addressOf } = new OpenCircuit(claim);
  const [data, valid, ready] = ['data', 'valid', 'ready'].map((pin) => addressOf(`s_axis_pixel_t${pin}`));
  const [record, offered, taken] = ['data', 'valid', 'ready'].map((pin) => addressOf(`m_axis_objects_t${pin}`));
  const rowCounter = ['y', 'y_last'].map(addressOf);
  bytes[taken] = 1;
  circuit.setReset(true);
  circuit.run(1);
  circuit.setReset(false);

  const state = Buffer.alloc(LABELS + claim.width + 2 + kept.length);
  const labeller = new Uint8Array(state.buffer, state.byteOffset, state.length - kept.length);
  const snapshot = (): string => {
    for (let index = 0; index < kept.length; index++) state[labeller.length + index] = bytes[kept[index]];
    return state.toString('latin1');
  };
  labeller[MARK_USED] = Number(!claim.marked);
  // A set's iterator also visits what is added meanwhile.
  const reached = new Set([snapshot()]);
  for (const from of reached) {
    const pixels = [BACKGROUND, OBJECT, ...(from.charCodeAt(MARK_USED) ? [] : [MARKED]), ...(claim.gaps ? [GAP] : [])];
    for (const lastRow of from.charCodeAt(X) === 0 ? [0, 1] : [from.charCodeAt(LAST_ROW)]) {
      for (const pixel of pixels) {
        state.write(from, 'latin1');
        for (let index = 0; index < kept.length; index++) bytes[kept[index]] = state[labeller.length + index];
        for (const address of rowCounter) bytes[address] = lastRow;
        labeller[LAST_ROW] = lastRow;
        [bytes[valid], bytes[data]] = pixel === GAP ? [0, OBJECT] : [1, pixel];
        const { failure } = circuit.run(1);
        label(labeller, claim, pixel);
        const transfer = bytes[offered] ? VALID | bytes[record] : 0;
        if (failure || !bytes[ready] || transfer !== labeller[DUE]) {
          const fault = failure?.message ?? `the transfer ${transfer}, where ${labeller[DUE]} was due`;
          throw new Error(`${JSON.stringify(claim)} is refuted after ${reached.size} states: ${fault}.`);
        }
        reached.add(snapshot());
      }
    }
  }
  return reached.size;
}
