import { clockOf, type Net, resetOf, wrap } from '../../src/hdl/index.js';
import type { Answer } from '../../src/toolchain/index.js';
import { type Probe, VcdWriter } from '../builtin/vcd.js';
import { USUAL_PERIOD } from '../clocks.js';
import { type Problem, shownPort } from './problem.js';

/** For each signal, the integer in its bits in each step. */
export type Waveform = Readonly<Record<string, readonly bigint[]>>;

/** A clock's signal is 1 in a step that ends with an edge of it. */
export function signalsToShow({ domains, ticks, resets }: Problem, named: ReadonlyMap<string, Net>): Map<string, Net> {
  const pins = domains.flatMap((domain, index): [string, Net][] => [
    [clockOf(domain), ticks[index]],
    [resetOf(domain), resets[index]],
  ]);
  return new Map([...pins, ...[...named].filter(([, { width }]) => width > 0)]);
}

export function waveformOf(shown: ReadonlyMap<string, Net>, { trace }: Answer): Waveform {
  return Object.fromEntries(
    [...shown].map(([name, node], index) => [
      name,
      trace[shownPort(index)].map((bits) => wrap(BigInt(`0b${bits}`), node)),
    ]),
  );
}

export function writeWaveform(
  path: string,
  top: string,
  { domains }: Problem,
  shown: ReadonlyMap<string, Net>,
  waveform: Waveform,
): void {
  const clocks = domains.map(clockOf);
  let [step, high] = [0, true];
  const probes = [...shown].map(
    ([name, { width }]): Probe => ({
      path: name.split('.'),
      width,
      // An edge shows at the start of the step whose values it made.
      read: clocks.includes(name) ? () => (high ? (waveform[name][step - 1] ?? 0n) : 0n) : () => waveform[name][step],
    }),
  );
  const writer = new VcdWriter(path, top, probes);
  for (; step < waveform[clocks[0]].length; step++) {
    for (high of [true, false]) writer.sample((step + (high ? 0 : 0.5)) * USUAL_PERIOD);
  }
  writer.close(step * USUAL_PERIOD);
}
