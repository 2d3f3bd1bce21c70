// Random designs through Yosys, netlist against RTL. Several share a run, since starting Yosys costs more than one does.
import { compareNetlist } from '../../sim/index.js';
import type { FamilyName } from '../../src/devices/index.js';
import {
  type Design,
  input,
  type Module,
  module,
  type NumberType,
  output,
  uint,
  type Wire,
} from '../../src/hdl/index.js';
import { compile } from '../../src/ir/index.js';
import { mapDesign } from '../../src/toolchain/index.js';
import { circuit, deviceOf } from '../calibrate/sample.js';
import { productKernel, productModule } from './products.js';
import { ramModule, romModule, shiftModule } from './storage.js';

/** By the name that a design's number follows. */
export const KINDS = {
  kernel: (seed: string, family: FamilyName): Design => productKernel(seed, deviceOf(family)),
  products: (seed: string, family: FamilyName): Design =>
    circuit(productModule(seed, deviceOf(family)))(deviceOf(family)),
  ram: (seed: string, family: FamilyName): Design => circuit(ramModule(seed, family))(deviceOf(family)),
  rom: (seed: string, family: FamilyName): Design => circuit(romModule(seed))(deviceOf(family)),
  shift: (seed: string, family: FamilyName): Design => circuit(shiftModule(seed))(deviceOf(family)),
} as const;

/** The design that a name such as `ram12` stands for on a family. */
function designNamed(name: string, family: FamilyName): Design {
  const kind = name.replace(/\d+$/, '');
  if (!Object.hasOwn(KINDS, kind))
    throw new Error(`\`${name}\` is not one of ${Object.keys(KINDS).join(', ')} and a number.`);
  return KINDS[kind as keyof typeof KINDS](`${family} ${name}`, family);
}

/** The designs in one module, whose ports start with their names. */
export function sideBySide(designs: Readonly<Record<string, Pick<Design, 'netlist'>>>): Module {
  const parts = Object.entries(designs).map(([name, { netlist }]) => {
    const specs = netlist.ports.map(({ name: port, direction, type }) => {
      return [port, (direction === 'input' ? input : output)(uint(type.width))] as const;
    });
    return { name, netlist, specs };
  });
  const ports = parts.flatMap(({ name, specs }) => specs.map(([port, spec]) => [`${name}_${port}`, spec]));
  return module({ name: 'batch', ports: Object.fromEntries(ports) }, (m, io) => {
    for (const { name, netlist, specs } of parts) {
      const pins = m.instance(name, { kind: 'module', ports: Object.fromEntries(specs), netlist });
      for (const [port, { direction }] of specs) {
        const [outer, inner] = [io[`${name}_${port}`], pins[port]] as Wire<NumberType>[];
        if (direction === 'input') inner.set(outer);
        else outer.set(inner);
      }
    }
  });
}

/** What became of some designs. */
export interface Outcome {
  /** For each design whose netlist is wrong, how. */
  readonly faults: ReadonlyMap<string, string>;
  /** The designs with an output bit that was never compared. */
  readonly unchecked: readonly string[];
  readonly cells: Readonly<Record<string, number>>;
}

/** The named designs side by side, as `compile` builds them. */
export function batchOf(names: readonly string[], family: FamilyName): Design {
  const designs = Object.fromEntries(names.map((name) => [name, designNamed(name, family)]));
  return compile(sideBySide(designs), { device: deviceOf(family) });
}

/** Synthesises a batch, and simulates the netlist against its Verilog. */
export async function tryBatch({ top, verilog, device: { family } }: Design): Promise<Outcome> {
  const source = { top, verilog };
  const { netlist, cells } = await mapDesign(source, family, { faithful: true });
  const { differences, unchecked } = await compareNetlist({ source, netlist, family });
  const ownerOf = (port: string): string => port.split('_')[0];
  const faults = differences.map(({ port, cycle, rtl, netlist: given }): [string, string] => [
    ownerOf(port),
    `${port} is 0x${given.toString(16)} in cycle ${cycle}, not 0x${rtl.toString(16)}`,
  ]);
  return { faults: new Map(faults), unchecked: [...new Set(unchecked.map(ownerOf))], cells };
}
