import { constantNode, Extension, flatten } from '../../../src/hdl/index.js';

/** The module, with the enable of one register tied to 1 or to 0. */
export function withEnableTied(subject, name, level: 0 | 1) {
  const flat = flatten(subject.netlist);
  const target = flat.registers.find(({ node }) => node.name === name);
  if (!target) throw new Error(`There is no register ${name}.`);
  const registers = flat.registers.map((each) =>
    each === target ? { ...each, enable: constantNode(BigInt(level)) } : each,
  );
  return { ...subject, netlist: new Extension(flat).finish({ registers }) };
}
