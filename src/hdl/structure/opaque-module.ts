import { designError } from '../../support/index.js';
import { constantNode } from '../graph/node.js';
import { MAIN_DOMAIN, type Net, type Netlist, type Opaque } from '../netlist/netlist.js';
import { clockPinsOf } from '../netlist/opaque.js';
import { isLegalName } from '../verilog/names.js';
import type { Module } from './builder.js';
import { checkName } from './module.js';
import { type PortSpecs, portLeaves } from './ports.js';

export interface OpaqueOutline<P extends PortSpecs>
  extends Partial<Opaque>,
    Partial<Pick<Netlist, 'feedthrough' | 'portDomains'>> {
  readonly name: string;
  readonly ports: P;
  /** The clock domains whose clock and reset it takes: by default `clk` and `rst`. */
  readonly domains?: readonly string[];
}

/** Stands for Verilog that is instantiated by name and not emitted. By default, its outputs count as registered. */
export function opaqueModule<const P extends PortSpecs>(outline: OpaqueOutline<P>): Module<P> {
  const { name, ports: specs, parameters = {}, domains = [MAIN_DOMAIN], feedthrough, portDomains, ...rest } = outline;
  const nothing = { ...constantNode(0n), id: 0 } as Net;
  const ports = portLeaves(specs).map(({ name: port, spec: { direction, type } }) => ({
    name: port,
    direction,
    type,
    node: nothing,
  }));
  const netlist: Netlist = {
    name: checkName(name),
    description: [],
    ports,
    registers: [],
    memories: [],
    instances: [],
    assertions: [],
    opaque: { ...rest, parameters },
    nodes: [nothing],
    domains,
    feedthrough: feedthrough ?? ports.map(() => []),
    portDomains,
  };
  const pins = [...clockPinsOf(netlist), ...ports].map((pin) => pin.name);
  const illegal = [name, ...pins, ...Object.keys(parameters)].find((each) => !isLegalName(each));
  if (illegal !== undefined) throw designError('bad-name', `\`${illegal}\` is not a name that Verilog allows.`);
  const twice = pins.find((pin, index) => pins.indexOf(pin) < index);
  if (twice !== undefined) {
    throw designError(
      'bad-port',
      `\`${name}\` has the port \`${twice}\` twice. A clock or reset is not listed in \`ports\`.`,
    );
  }
  return { kind: 'module', ports: specs, netlist };
}
