import { createHash } from 'node:crypto';
import { DEVICES, type Device, type FamilyName } from '../../src/devices/index.js';
import {
  type Builder,
  createDesign,
  type Design,
  input,
  module,
  modulesOf,
  type Netlist,
  type NumberType,
  output,
  type Signal,
  uint,
} from '../../src/hdl/index.js';

/** A design that can be built for any device. */
export interface Sample {
  readonly name: string;
  readonly build: (device: Device) => Design;
  /** The families to measure it on. */
  readonly families: readonly FamilyName[];
  /** The families to route it on as well. */
  readonly routed?: readonly FamilyName[];
}

export function deviceOf(family: FamilyName): Device {
  const device = DEVICES.find((each) => each.family === family);
  if (!device) throw new Error(`No device belongs to the family ${family}.`);
  return device;
}

/** Describes the results, given a way to make inputs. */
export type Body = (m: Builder, fresh: (type: NumberType) => Signal) => readonly Signal[];

/** A module with whatever ports its body turns out to need. The body runs twice, and must do the same both times. */
export function circuit(body: Body): (device: Device) => Design {
  return (device) => {
    const inputs: NumberType[] = [];
    let widths: number[] = [];
    module({ name: 'trial', ports: {} }, (m) => {
      const results = body(m, (type) => m.register(`i${inputs.push(type)}`, type, { reset: 0 }));
      widths = results.map(({ type }) => type.width);
    });
    const ports = Object.fromEntries([
      ...inputs.map((type, index) => [`i${index}`, input(type)]),
      ...widths.map((width, index) => [`o${index}`, output(uint(width))]),
    ]);
    const { netlist } = module({ name: 'sample', ports }, (m, io) => {
      const wires = io as unknown as Record<string, Signal & { set(value: Signal): void }>;
      let taken = 0;
      for (const [index, result] of body(m, () => wires[`i${taken++}`]).entries()) {
        wires[`o${index}`].set(result.as(uint(widths[index])));
      }
    });
    return createDesign({ netlist, device, parameters: {}, inputs: [], outputs: [], scalars: [] });
  };
}

/** Changes when the hardware does, and not when only names, comments or source lines do. */
export function structureKey(top: Netlist): string {
  const hash = createHash('sha256');
  const modules = modulesOf(top);
  for (const each of modules) {
    const { ports, registers, memories, instances } = each;
    const parts = [
      each.nodes.map(({ op, args, params, width, signed, min }) => [
        op === 'const' ? min : op,
        args.map(({ id }) => id),
        params,
        width,
        signed,
      ]),
      ports.map(({ direction, type, node }) => [direction, type.width, node.id]),
      registers.map(({ node, next, enable, reset, domain }) => [node.id, next.id, enable.id, reset, domain]),
      memories.map(({ width, depth, initial, collision, reads, writes }) => [
        [width, depth, initial, collision],
        reads.map(({ data, address, enable, domain }) => [data.id, address.id, enable.id, domain]),
        writes.map(({ data, address, enables, domain }) => [data.id, address.id, enables.map(({ id }) => id), domain]),
      ]),
      instances.map(({ module: inner, connections }) => [modules.indexOf(inner), connections.map(({ id }) => id)]),
    ];
    hash.update(JSON.stringify(parts, (_, value) => (typeof value === 'bigint' ? String(value) : value)));
  }
  return hash.digest('hex').slice(0, 16);
}
