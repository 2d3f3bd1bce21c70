// Drives a design's pins one cycle at a time, with no help from `simulate`, so that a test can break the framing.
import { testbench } from 'millrace';
import { Random } from './random.js';

export interface Beat {
  data: number[];
  user?: number;
  last?: number;
  /** Scalar ports to set, a cycle before this is offered. */
  before?: Record<string, number>;
}

/** The transfers of one frame, with its video marks. Junk pads the last. */
export function beatsOf(pixels: number[], width: number, lanes: number): Beat[] {
  return Array.from({ length: Math.ceil(pixels.length / lanes) }, (_, beat) => ({
    data: Array.from({ length: lanes }, (_, lane) => pixels[beat * lanes + lane] ?? 0xa5),
    user: Number(beat === 0),
    last: Number(Math.floor(((beat + 1) * lanes) / width) > Math.floor((beat * lanes) / width)),
  }));
}

/** With `patient: false`, the source offers each transfer once, whether or not it is taken. */
export function drive(design, beats: Beat[], { gaps = 0, stalls = 0, seed = 1, patient = true, linger = 400 } = {}) {
  const random = new Random(seed);
  const bench = testbench(design, { seed });
  const [{ name: input, lanes, signals: inPins }] = design.inputs;
  const [{ name: output, lanes: outLanes, signals: outPins }] = design.outputs;
  const taken: number[] = [];
  const given: { items: unknown[]; mask?: number; user?: number; last?: number; cycle: number }[] = [];
  let [next, prepared, offering, idle] = [0, -1, false, 0];
  for (; idle < linger; bench.step(), idle++) {
    const beat = beats[next];
    if (beat?.before && prepared < next) {
      for (const [port, value] of Object.entries(beat.before)) bench.poke(port, value);
      prepared = next;
    } else offering ||= beat !== undefined && !random.chance(gaps);
    bench.poke(`${input}.valid`, offering);
    const shown = offering ? beat : { data: random.bytes(lanes), user: random.int(0, 1), last: random.int(0, 1) };
    bench.poke(`${input}.data`, lanes === 1 ? shown.data[0] : shown.data);
    if (inPins.user) bench.poke(`${input}.user`, shown.user).poke(`${input}.last`, shown.last);
    const ready = !outPins.ready || !random.chance(stalls);
    if (outPins.ready) bench.poke(`${output}.ready`, ready);
    if (ready && bench.peek(`${output}.valid`)) {
      const [data, mask, user, last] = ['data', 'mask', 'user', 'last'].map(
        (pin) => outPins[pin] && bench.peek(`${output}.${pin}`),
      );
      const items = (outLanes === 1 ? [data] : data).filter(
        (_, lane) => mask === undefined || (BigInt(mask) >> BigInt(lane)) & 1n,
      );
      given.push({ items, mask, user, last, cycle: bench.cycle + 1 });
      idle = 0;
    }
    const moves = offering && bench.peek(`${input}.ready`);
    if (moves) taken.push(bench.cycle + 1);
    if (moves || (offering && !patient)) [next, offering, idle] = [next + 1, false, 0];
  }
  return { bench, taken, given, values: given.flatMap(({ items }) => items.flat(2)) as number[] };
}

/** The values of each frame, without the padding of its last transfer. `lengths` counts values, not items. */
export function framesOf(given: { items: unknown[] }[], lengths: number[]): number[][] {
  const waiting = given.map(({ items }) => items.flat(2) as number[]);
  const frames = lengths.map((length) => {
    const values: number[] = [];
    while (values.length < length && waiting.length > 0) values.push(...waiting.shift());
    return values.slice(0, length);
  });
  return [...frames, ...waiting];
}
