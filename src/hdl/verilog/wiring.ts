import type { Netlist } from '../netlist/netlist.js';
import { ModuleWriter } from './module-writer.js';
import { Namespace } from './names.js';
import { comment } from './text.js';

/** A module that only connects opaque ones, such as a board's top. It has no `clk` or `rst` of its own. */
export function emitWiring(netlist: Netlist, header: readonly string[]): string {
  const body = new ModuleWriter(netlist, [], ({ name }) => ({ name, names: new Namespace() })).write();
  const comments = header.map(comment).join('\n');
  return `${comments}\n\`default_nettype none\n\nmodule ${netlist.name} ${body}\n\`default_nettype wire\n`;
}
