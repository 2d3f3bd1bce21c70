// nextpnr has no out-of-context mode, so a netlist's pins are replaced by flip-flops before it is routed.
import { MillraceError } from '../../support/index.js';
import type { Bit, Cell, YosysModule } from './yosys-json.js';

const CLOCK_PIN = /^(C|CLK|CLOCK|[RW]CLKN?)$/;
const isNet = (bit: Bit | undefined): bit is number => typeof bit === 'number';

/** The net that clocks one pin of a cell, if any does. A RAM's read side has a clock of its own. */
function clockOf({ type, connections }: Cell, pin: string): number | undefined {
  if (type.startsWith('SB_DFF')) return connections.C.find(isNet);
  const side = pin.startsWith('R') ? 'R' : 'W';
  return (connections[`${side}CLK`] ?? connections[`${side}CLKN`] ?? connections.CLK ?? connections.CLOCK)?.find(isNet);
}

function pinsByNet(cells: Cell[], direction: string): Map<Bit, { cell: Cell; pin: string }[]> {
  const pins = new Map<Bit, { cell: Cell; pin: string }[]>();
  for (const cell of cells) {
    for (const [pin, bits] of Object.entries(cell.connections)) {
      if (cell.port_directions[pin] !== direction) continue;
      for (const net of bits.filter(isNet)) (pins.get(net) ?? pins.set(net, []).get(net))?.push({ cell, pin });
    }
  }
  return pins;
}

/** Walks from a port's net through logic, the way that `pins` leads, to the first clocked cell. */
function nearestClock(start: number, pins: ReturnType<typeof pinsByNet>): number | undefined {
  const reached = new Set<Bit>([start]);
  for (const net of reached) {
    for (const { cell, pin } of pins.get(net) ?? []) {
      const clock = clockOf(cell, pin);
      if (clock !== undefined) return clock;
      for (const [other, bits] of Object.entries(cell.connections)) {
        if (cell.port_directions[other] !== cell.port_directions[pin]) for (const bit of bits) reached.add(bit);
      }
    }
  }
  return undefined;
}

function flipFlop(clock: number, d: number, q: number): Cell {
  return {
    type: 'SB_DFF',
    port_directions: { C: 'input', D: 'input', Q: 'output' },
    connections: { C: [clock], D: [d], Q: [q] },
  };
}

/**
 * Leaves only the clocks as ports. Every other port bit that carries a signal gets a flip-flop in the domain that it
 * talks to, so that paths from and to ports are timed. Changes `module`, and returns how many flip-flops it added.
 */
export function registerPorts(module: YosysModule): number {
  const cells = Object.values(module.cells);
  const ports = Object.entries(module.ports);
  const readers = pinsByNet(cells, 'input');
  const drivers = pinsByNet(cells, 'output');
  let lastNet = 1;
  for (const { bits } of Object.values(module.netnames)) {
    for (const net of bits.filter(isNet)) lastNet = Math.max(lastNet, net);
  }

  const isClock = (net: Bit): boolean =>
    readers.get(net)?.some(({ cell, pin }) => CLOCK_PIN.test(pin) && clockOf(cell, pin) === net) ?? false;
  const clocks = ports.filter(([, { direction, bits }]) => direction === 'input' && bits.some(isClock));
  module.ports = Object.fromEntries(clocks);
  if (clocks.length === 0) {
    module.ports.clk = { direction: 'input', bits: [++lastNet] };
    module.netnames.clk = { bits: [lastNet] };
  }
  const mainClock = Number((module.ports.clk ?? clocks[0][1]).bits[0]);

  const outputs = new Set(ports.flatMap(([, { direction, bits }]) => (direction === 'output' ? bits : [])));
  const captured = new Set<number>();
  const clockFor = (net: number, pins: typeof readers): number =>
    (clocks.length > 1 ? nearestClock(net, pins) : undefined) ?? mainClock;
  let added = 0;
  for (const [name, port] of ports) {
    if (clocks.some(([, clock]) => clock === port)) continue;
    if (port.direction === 'inout') {
      throw new MillraceError('cannot-route', `\`${name}\` is bidirectional, so it can be routed only with real pins.`);
    }
    for (const [index, net] of port.bits.entries()) {
      if (!isNet(net)) continue;
      const label = `$port$${name}[${index}]`;
      if (port.direction === 'input' && (readers.has(net) || outputs.has(net))) {
        // It feeds itself, so that it is neither undriven nor constant.
        module.cells[label] = flipFlop(clockFor(net, readers), net, net);
        added++;
      } else if (port.direction === 'output' && !captured.has(net) && !isClock(net)) {
        captured.add(net);
        module.cells[label] = flipFlop(clockFor(net, drivers), net, ++lastNet);
        module.netnames[`${label}$q`] = { bits: [lastNet] };
        added++;
      }
    }
  }
  clockIdleDsps(module, (operand) => (operand === undefined ? mainClock : clockFor(operand, drivers)));
  return added;
}

/**
 * nextpnr times a DSP's pins against its clock pin. Tied low, that would take the paths around it out of the timing.
 * By default each gets the clock of the first flip-flop.
 */
export function clockIdleDsps(module: YosysModule, clockFor?: (operand: number | undefined) => number): void {
  const cells = Object.values(module.cells);
  const usual = cells.find(({ type }) => type.startsWith('SB_DFF'))?.connections.C[0] ?? '0';
  for (const { type, connections } of cells) {
    if (type !== 'SB_MAC16' || connections.CLK?.some(isNet)) continue;
    connections.CLK = [clockFor?.([...connections.A, ...connections.B].find(isNet)) ?? usual];
  }
}

/** A carry cell with one net on both inputs only repeats that net, and nextpnr's router can loop for ever on it. */
export function removeTiedCarries({ cells, netnames, ports }: YosysModule): void {
  const repeats = new Map<Bit, Bit>();
  for (const [name, { type, connections }] of Object.entries(cells)) {
    if (type !== 'SB_CARRY' || !isNet(connections.I0[0]) || connections.I0[0] !== connections.I1[0]) continue;
    repeats.set(connections.CO[0], connections.I0[0]);
    delete cells[name];
  }
  const named = [...Object.values(netnames), ...Object.values(ports)].map(({ bits }) => bits);
  for (const bits of [...named, ...Object.values(cells).flatMap(({ connections }) => Object.values(connections))]) {
    for (let index = 0; index < bits.length; index++) {
      for (let net = repeats.get(bits[index]); net !== undefined; net = repeats.get(net)) bits[index] = net;
    }
  }
}
