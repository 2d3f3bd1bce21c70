import { asyncFifo, compile, connect, inputStream, module, outputStream, testbench, uint } from '../../../src/index.js';
import { Random } from '../../support/random.js';

const ITEM = uint(16);

export const bridge = (depth, stages = 2) =>
  module({ name: 'bridge', ports: { in: inputStream(ITEM), out: outputStream(ITEM) } }, (m, io) =>
    connect(asyncFifo(m, 'crossing', io.in, { depth, stages, to: 'far' }), io.out),
  );

export const bridgeDesign = (subject) => compile(subject, { model: (frame) => ({ out: frame.in }) });

/** Ratios from 1:30 to 30:1, and often nearly or just 1:1. */
export function randomClocks(random: Random) {
  const ratio = random.pick([1, 1 + random.next() / 50, 30 ** (2 * random.next() - 1), 4 ** (2 * random.next() - 1)]);
  const clock = (period) => ({
    period,
    phase: random.chance(0.3) ? 0 : period * random.next(),
    resetCycles: random.int(1, 4),
  });
  return { main: clock(10), far: clock(10 * ratio) };
}

/**
 * Counts through the FIFO while each side is reset at random, and throws if the documented rule is broken. Gives
 * how many items arrived and were dropped.
 */
export function stormOfResets(subject, seed, { stages = 2, edges = 1500 } = {}) {
  const random = new Random(seed);
  const clocks = randomClocks(random);
  const bench = testbench(subject, { seed, clocks, metastability: true });
  const resets = { main: { pin: 'rst', on: false, last: -1 }, far: { pin: 'far_rst', on: false, last: -1 } };
  const [offering, taking, resetting] = [random.next(), random.next(), random.pick([0.003, 0.02, 0.2])];
  // The time at which each item was accepted.
  const accepted = [];
  const tally = { arrived: 0, dropped: 0 };
  let [next, valid, waiting] = [0, false, undefined];
  const fail = (rule) => {
    throw new Error(`Seed ${seed}, at ${bench.time} ns: ${rule}.`);
  };
  const skipTo = (item) => {
    const late = (stages + 3) * clocks.main.period + clocks.far.period + clocks.main.phase + clocks.far.phase;
    for (; next < item; next++, tally.dropped++)
      if (accepted[next] > Math.max(resets.main.last, resets.far.last < 0 ? -1 : resets.far.last + late))
        fail(`item ${next} was lost`);
  };
  // Whatever was accepted before the writer came back from its last reset must not come out after the one that waits.
  let stale = 0;
  const calm = 40 * (stages + 2) * Math.max(clocks.main.period, clocks.far.period);
  for (let edge = 0, end = Number.POSITIVE_INFINITY; bench.time < end; edge++) {
    if (edge === edges) end = bench.time + 2 * calm;
    const stormy = edge < edges;
    const [ready, offered, data, takes] = ['in.ready', 'out.valid', 'out.data', 'out.ready'].map((pin) =>
      bench.peek(pin),
    );
    if (waiting !== undefined && !(offered && data === waiting)) fail('an offer was withdrawn');
    const ticked = bench.advance();
    if (ticked.includes('main')) {
      if (valid && ready) accepted.push(bench.time);
      valid = (valid && !ready) || (bench.time < end - calm && random.chance(0.1 + offering));
      bench.poke('in.valid', valid).poke('in.data', valid ? accepted.length : 0xffff);
    }
    if (ticked.includes('far')) {
      if (offered && takes) {
        if (data < next || data >= accepted.length) fail(`item ${data} was repeated, or made up`);
        if (data < stale) fail(`item ${data} outlived a reset`);
        skipTo(data);
        [next, tally.arrived] = [data + 1, tally.arrived + 1];
      }
      waiting = offered && !takes && !resets.far.on ? data : undefined;
      if (resets.far.on) stale = accepted.length;
      bench.poke('out.ready', !stormy || random.chance(0.1 + taking));
    }
    for (const domain of ticked) {
      const reset = resets[domain];
      if (reset.on) reset.last = bench.time;
      reset.on = stormy && random.chance(reset.on ? 0.5 : resetting);
      bench.poke(reset.pin, reset.on);
    }
  }
  skipTo(accepted.length);
  if (accepted.length === 0 || next === 0 || !bench.peek('in.ready')) fail('it did not recover');
  return tally;
}
