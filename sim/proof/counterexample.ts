import { clockOf, type Net, resetOf, wrap } from '../../src/hdl/index.js';
import type { Answer } from '../../src/toolchain/index.js';
import { type Pins, type Probe, VcdWriter } from '../builtin/vcd.js';
import { USUAL_PERIOD } from '../clocks.js';
import type { Variables } from '../variables.js';
import { type Problem, shownPort } from './problem.js';

/** For each signal, the integer in its bits in each step. */
export type Waveform = Readonly<Record<string, readonly bigint[]>>;

/** What the file of a counterexample shows. */
export interface Waves {
  readonly drawn: ReadonlyMap<string, Net>;
  readonly pins: Pins;
}

/**
 * The Verilog's variables and the monitor's, and in `signals` also the names as they were described. A clock's signal
 * is 1 in a step that ends with an edge of it.
 */
export function signalsToShow(
  { domains, ticks, resets, netlist }: Problem,
  variables: Variables,
): Waves & { signals: Map<string, Net> } {
  const clocking = domains.flatMap((domain, index): [string, Net][] => [
    [clockOf(domain), ticks[index]],
    [resetOf(domain), resets[index]],
  ]);
  const known = new Set(variables.names());
  // The proof's own additions start with a dollar sign.
  const monitors = netlist.nodes.flatMap((node): [string, Net][] =>
    node.name && node.width > 0 && !node.name.startsWith('$') && !known.has(node.name) ? [[node.name, node]] : [],
  );
  const { signals: declared, pins } = variables.traced();
  const drawn = new Map([...clocking, ...declared, ...monitors]);
  const described = variables.traced([...known].filter((name) => !drawn.has(name))).signals;
  return { drawn, pins, signals: new Map([...drawn, ...described]) };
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
  { drawn, pins }: Waves,
  waveform: Waveform,
): void {
  const clocks = domains.map(clockOf);
  let [step, high] = [0, true];
  const probes = [...drawn].map(
    ([name, { width }]): Probe => ({
      path: name.split('.'),
      width,
      // An edge shows at the start of the step whose values it made.
      read: clocks.includes(name) ? () => (high ? (waveform[name][step - 1] ?? 0n) : 0n) : () => waveform[name][step],
    }),
  );
  const writer = new VcdWriter(path, top, probes, 'ns', pins);
  for (; step < waveform[clocks[0]].length; step++) {
    for (high of [true, false]) writer.sample((step + (high ? 0 : 0.5)) * USUAL_PERIOD);
  }
  writer.close(step * USUAL_PERIOD);
}
