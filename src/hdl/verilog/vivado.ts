// The X_INTERFACE attributes of AMD's UG994, "List of Supported X_ Attributes".
import type { Design } from '../design.js';
import { clockOf, domainsOfPorts, resetOf, topDomainsOf } from '../netlist/netlist.js';

type Attributes = Record<string, string>;

interface Bus {
  readonly definition: 'axis' | 'aximm';
  readonly name: string;
  readonly parameters?: string;
  /** The name in AXI of each Verilog port. */
  readonly signals: readonly (readonly [logical: string, port: string])[];
}

const STREAM_SIGNALS = ['data', 'valid', 'ready', 'user', 'last'] as const;

function busesOf({ inputs, outputs, memoryPorts = [], control }: Design): Bus[] {
  const streams = [...inputs, ...outputs].map(
    ({ signals }): Bus => ({
      definition: 'axis',
      name: signals.valid.replace(/_tvalid$/, ''),
      signals: STREAM_SIGNALS.flatMap((member) => (signals[member] ? [[`t${member}`, signals[member]] as const] : [])),
    }),
  );
  const mapped = (signals: Readonly<Record<string, string>>, parameters: string): Bus => ({
    definition: 'aximm',
    name: signals.awvalid.replace(/_awvalid$/, ''),
    parameters,
    signals: Object.entries(signals).filter(([logical]) => logical !== 'irq'),
  });
  return [
    ...streams,
    ...memoryPorts.map(({ signals, dataBits, addressBits }) =>
      mapped(signals, `PROTOCOL AXI4, DATA_WIDTH ${dataBits}, ADDR_WIDTH ${addressBits}`),
    ),
    ...(control
      ? [mapped(control.signals, `PROTOCOL AXI4LITE, DATA_WIDTH 32, ADDR_WIDTH ${control.addressBits}`)]
      : []),
  ];
}

function marks(definition: string, name: string, logical: string, parameters?: string): Attributes {
  return {
    X_INTERFACE_INFO: `xilinx.com:${definition}:1.0 ${name} ${logical.toUpperCase()}`,
    ...(parameters && { X_INTERFACE_PARAMETER: `XIL_INTERFACENAME ${name}, ${parameters}` }),
  };
}

/** By port. There is no `FREQ_HZ`, which would make a block design refuse any other clock, a slower one too. */
export function interfaceAttributes(design: Design): Map<string, Attributes> {
  const attributes = new Map<string, Attributes>();
  const buses = busesOf(design);
  for (const { definition, name, parameters, signals } of buses) {
    for (const [index, [logical, port]] of signals.entries())
      attributes.set(port, marks(`interface:${definition}`, name, logical, index === 0 ? parameters : undefined));
  }
  const domains = domainsOfPorts(design.netlist);
  for (const domain of topDomainsOf(design.netlist)) {
    const [clock, reset] = [clockOf(domain), resetOf(domain)];
    const clocked = buses
      .filter(({ signals }) => signals.some(([, port]) => domains.get(port) === domain))
      .map(({ name }) => name);
    const associated = clocked.length > 0 ? `ASSOCIATED_BUSIF ${clocked.join(':')}, ` : '';
    attributes.set(clock, marks('signal:clock', clock, 'CLK', `${associated}ASSOCIATED_RESET ${reset}`));
    attributes.set(reset, marks('signal:reset', reset, 'RST', 'POLARITY ACTIVE_HIGH'));
  }
  const irq = design.control?.signals.irq;
  if (irq) attributes.set(irq, marks('signal:interrupt', irq, 'INTERRUPT', 'SENSITIVITY LEVEL_HIGH'));
  return attributes;
}
