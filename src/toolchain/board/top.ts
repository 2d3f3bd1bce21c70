// The module on a board's pins: clock, reset, bridge and design.
import { type BridgeOptions, uartBridge } from '../../blocks/index.js';
import type { Board, Pin } from '../../devices/index.js';
import {
  type Builder,
  bool,
  clockOf,
  constant,
  type Design,
  emitVerilog,
  emitWiring,
  input,
  module,
  modulesOf,
  type Netlist,
  type NumberType,
  opaqueModule,
  output,
  portLeaves,
  resetOf,
  type Signal,
  topDomainsOf,
  uint,
  type Wire,
} from '../../hdl/index.js';
import type { BoardClock, Pll } from './clock.js';
import { pinName } from './pins.js';

/** The instances in the top module. */
export const CORE = 'core';
export const BRIDGE = 'bridge';

/** They start at 0, so they are the power-on reset as well as a synchroniser. */
const RESET_STAGES = 4;
const FLIP_FLOP = opaqueModule({
  name: 'SB_DFF',
  domains: [],
  ports: { C: input(bool), D: input(bool), Q: output(bool) },
});

type Pins = Readonly<Record<string, Wire<NumberType>>>;

export interface BoardSetup extends BoardClock, Pick<BridgeOptions, 'queueBytes'> {
  readonly board: Board;
  readonly baud: number;
}

export interface BoardTop {
  readonly top: string;
  /** The top module and the bridge. The design's own file completes it. */
  readonly verilog: string;
  readonly bridge: Netlist;
  /** The level of each input pin while the clock runs, the button is up and the line is silent. */
  readonly idleInputs: ReadonlyMap<string, bigint>;
}

function lockedLoop(m: Builder, oscillator: Signal, { onPad, parameters }: Pll): { clock: Signal; locked: Signal } {
  const source = onPad ? 'PACKAGEPIN' : 'REFERENCECLK';
  const primitive = opaqueModule({
    name: onPad ? 'SB_PLL40_PAD' : 'SB_PLL40_CORE',
    domains: [],
    parameters: { FEEDBACK_PATH: 'SIMPLE', ...parameters },
    ports: {
      [source]: input(bool),
      RESETB: input(bool),
      BYPASS: input(bool),
      PLLOUTGLOBAL: output(bool),
      LOCK: output(bool),
    },
  });
  const pll = m.instance('pll', primitive) as Pins;
  pll[source].set(oscillator);
  pll.RESETB.set(1);
  pll.BYPASS.set(0);
  return { clock: pll.PLLOUTGLOBAL, locked: pll.LOCK };
}

/** Instantiates a module that is written elsewhere, with all its domains on one clock and one reset. */
function place(m: Builder, label: string, netlist: Netlist, clock: Signal, reset: Signal): Pins {
  const { name, ports } = netlist;
  const all = topDomainsOf(netlist);
  const specs = Object.fromEntries([
    ...all.flatMap((domain) => [clockOf(domain), resetOf(domain)]).map((pin) => [pin, input(bool)]),
    ...ports.map((port) => [port.name, (port.direction === 'input' ? input : output)(uint(port.type.width))]),
  ]);
  const pins = m.instance(label, opaqueModule({ name, domains: [], ports: specs })) as Pins;
  for (const domain of all) {
    pins[clockOf(domain)].set(clock);
    pins[resetOf(domain)].set(reset);
  }
  return pins;
}

function freeName({ netlist }: Design, wanted: string): string {
  const taken = modulesOf(netlist).map(({ name }) => name);
  let name = wanted;
  for (let suffix = 2; taken.includes(name); suffix++) name = `${wanted}_${suffix}`;
  return name;
}

export function boardTop(design: Design, { board, baud, clockMHz, pll, queueBytes }: BoardSetup): BoardTop {
  const made = uartBridge(design, { cyclesPerBit: (clockMHz * 1e6) / baud, queueBytes });
  const bridge = { ...made.netlist, name: freeName(design, `${design.top}_bridge`) };
  const linkTo = (port: string): string =>
    bridge.ports[portLeaves(made.ports).findIndex(({ path }) => path.length > 1 && path[1] === port)].name;
  const placed = Object.entries(board.pins) as [string, Pin][];
  const ports = Object.fromEntries(
    placed.map(([role, pin]) => [
      pinName(role, pin),
      (['tx', 'running', 'fault'].includes(role) ? output : input)(bool),
    ]),
  );

  const { netlist } = module({ name: 'board', ports }, (m, values) => {
    const io = values as Pins;
    const level = (value: Signal, { activeLow }: Pin): Signal => (activeLow ? value.not() : value);
    const { clock, locked } = pll ? lockedLoop(m, io.oscillator, pll) : { clock: io.oscillator, locked: constant(1) };
    const { reset: button, running, fault } = board.pins;
    let awake = button ? locked.and(level(io[pinName('reset', button)], button).not()) : locked;
    for (let stage = 0; stage < RESET_STAGES; stage++) {
      const { C, D, Q } = m.instance(`awake${stage}`, FLIP_FLOP);
      C.set(clock);
      D.set(awake);
      awake = Q;
    }
    const link = place(m, BRIDGE, bridge, clock, awake.not());
    const core = place(m, CORE, design.netlist, clock, link.stopped);
    for (const { name, direction } of design.netlist.ports) {
      if (direction === 'input') core[name].set(link[linkTo(name)]);
      else link[linkTo(name)].set(core[name]);
    }
    link.rx.set(io.rx);
    io.tx.set(link.tx);
    if (running) io[pinName('running', running)].set(level(link.stopped.not(), running));
    if (fault) io[pinName('fault', fault)].set(level(link.fault, fault));
  });

  const top = freeName(design, `${design.top}_board`);
  const header = [
    `${top}: ${design.top} behind a UART bridge. Generated by Millrace.`,
    '',
    `Board      ${board.name}, with an ${board.device.name}`,
    `Clock      ${clockMHz} MHz${pll ? `, by the PLL from ${board.oscillatorMHz} MHz` : ''}`,
    `Line       ${baud} baud, 8 data bits, no parity, 1 stop bit`,
  ];
  const idleInputs = new Map(
    placed.map(([role, pin]) => [pinName(role, pin), role === 'reset' && !pin.activeLow ? 0n : 1n]),
  );
  const verilog = `${emitWiring({ ...netlist, name: top }, header)}\n${emitVerilog(bridge)}`;
  return { top, verilog, bridge, idleInputs };
}
