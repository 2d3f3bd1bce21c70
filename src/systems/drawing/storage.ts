// What a datapath remembers. Its reads and writes are units, which are named after what they read and write.
import { itemsIn, type Node } from '../../hdl/index.js';
import { type Kernel, type LoweredKernel, originOf, partsOf } from '../../ir/index.js';
import { flowOf, idOf } from './datapath.js';
import { counted, type Drawing } from './drawing.js';

/** Draws states as back edges, and tables and stored frames as RAMs. Gives the RAM that each stored input fills. */
export function drawStorage(drawing: Drawing, kernel: Kernel, lowered: LoweredKernel): Map<string, string> {
  const { nodes, outputs } = flowOf(lowered);
  const units = new Map(
    nodes.flatMap((node) => {
      const origin = originOf(node);
      return origin?.kind === 'unit' ? [[origin.unit, node] as const] : [];
    }),
  );
  const writes = new Set(outputs.slice(lowered.lanes * partsOf(kernel).values));
  const reads = [...units.values()].filter((node) => !writes.has(node) && node.args.length > 0);
  const memory = (id: string, lines: readonly string[], isRead: (node: Node) => boolean): string => {
    drawing.node(id, 'memory', lines);
    for (const read of reads.filter(isRead)) drawing.edge(id, idOf(read), read.width);
    return id;
  };

  const tableWrites: Node[] = [];
  for (const [{ after = [] }, write] of [...units].filter(([, node]) => writes.has(node))) {
    // An update has one operand, and a write to a table has an address too.
    if (write.args.length > 1) tableWrites.push(write);
    else for (const tap of after.flatMap(([unit]) => units.get(unit) ?? [])) drawing.backEdge(idOf(write), idOf(tap));
  }
  const longestFirst = lowered.sweeps.toSorted((a, b) => b.name.length - a.name.length);
  for (const [index, sweep] of lowered.sweeps.entries()) {
    const { name, depth, width, copies, output } = sweep;
    const isOwn = (node: Node): boolean => longestFirst.find((each) => node.name?.startsWith(each.name)) === sweep;
    const size = `table of ${depth}${copies > 1 ? `, in ${copies} copies` : ''}`;
    const id = memory(`t${index}`, [name, size], (node) => isOwn(node) && node.name?.endsWith('_read') === true);
    for (const write of tableWrites.filter(isOwn)) drawing.backEdge(idOf(write), id);
    if (output !== undefined) drawing.edge(id, `o${Object.keys(kernel.outputs).indexOf(output)}`, width);
  }
  for (const [index, [name, { length }]] of Object.entries(kernel.tables ?? {}).entries())
    memory(`h${index}`, [name, `the host's table of ${length}`], (node) => node.name === name);
  return new Map(
    Object.entries(kernel.stores ?? {}).map(([port, { name, grid, previous }], index) => {
      const size = `${previous ? 'previous' : 'stored'} frame of ${counted(itemsIn(grid.shape ?? []), 'item')}`;
      return [port, memory(`f${index}`, [name, size], (node) => node.name === name)];
    }),
  );
}
