import { type Device, FAMILIES } from '../../devices/index.js';
import { designError } from '../../support/index.js';
import { MOST_FLAT_OPERATORS } from '../graph/limits.js';
import { modulesOf, type Netlist } from './netlist.js';

/** Refuses memories that the device has no RAM for. Synthesis would silently build them from flip-flops. */
export function checkMemoryPorts(top: Netlist, device: Device): void {
  const limit = FAMILIES[device.family].trueDualPort ? 2 : 1;
  for (const { name, writes, site } of modulesOf(top).flatMap(({ memories }) => memories)) {
    if (writes.length <= limit) continue;
    const remedy =
      writes.length === 2
        ? 'Share one write port with a `mux`, split the memory into banks, or choose an ECP5 or Xilinx device.'
        : 'Share write ports with a `mux`, or split the memory into banks.';
    throw designError(
      'memory-ports',
      `\`${name}\` has ${writes.length} write ports, but a RAM of the ${device.name} has ${limit}. ${remedy}`,
      site,
    );
  }
}

/** Refuses a hierarchy that no device could hold, before anything flattens it. */
export function checkSize(top: Netlist): void {
  const sizes = new Map<Netlist, number>();
  for (const module of modulesOf(top)) {
    const size = module.instances.reduce(
      (total, each) => total + 1 + (sizes.get(each.module) ?? 0),
      module.nodes.length,
    );
    sizes.set(module, size);
    if (size <= MOST_FLAT_OPERATORS) continue;
    throw designError(
      'too-large',
      `\`${module.name}\` has ${size} operators with all its instances, and the limit is ${MOST_FLAT_OPERATORS}. Take fewer lanes or instances.`,
    );
  }
}
