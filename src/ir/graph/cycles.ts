// The loops of a function: what depends on itself through a state or a table.
import type { Node } from '../../hdl/index.js';
import { groupBy } from '../../support/index.js';
import { type Dataflow, storageOf } from './dataflow.js';

/** The strongly connected components, each after those that it needs and with its nodes in order. By Tarjan's algorithm. */
export function componentsOf(nodes: readonly Node[], needsOf: (node: Node) => readonly Node[]): Node[][] {
  const UNSEEN = 0;
  const PLACED = nodes.length + 1;
  const lowest = new Int32Array(nodes.length);
  const open: Node[] = [];
  const components: Node[][] = [];
  const path: { node: Node; height: number; needs: readonly Node[]; next: number }[] = [];
  const enter = (node: Node): void => {
    lowest[node.id] = open.push(node);
    path.push({ node, height: open.length, needs: needsOf(node), next: 0 });
  };
  for (const root of nodes) {
    if (lowest[root.id] === UNSEEN) enter(root);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const { node, height, needs } = top;
      const need = needs[top.next];
      if (need && lowest[need.id] === UNSEEN) enter(need);
      else if (need) lowest[node.id] = Math.min(lowest[node.id], lowest[needs[top.next++].id]);
      else {
        path.pop();
        if (lowest[node.id] < height) continue;
        const component = open.splice(height - 1).sort((a, b) => a.id - b.id);
        for (const { id } of component) lowest[id] = PLACED;
        components.push(component);
      }
    }
  }
  return components;
}

/** For each node that is on a loop, the number of that loop. Loops that feed others have lower numbers. */
export function loopsIn({ nodes }: Dataflow): Map<Node, number> {
  const users = groupBy(nodes.filter(storageOf), storageOf);
  if (users.size === 0) return new Map();
  // The uses of one state or table are scheduled as one, so each needs the next, in a ring.
  const nexts = new Map(
    [...users.values()].flatMap((ring) => ring.map((node, index) => [node, ring[(index + 1) % ring.length]])),
  );
  const components = componentsOf(nodes, (node) => [...node.args, nexts.get(node) ?? node]);
  const loops = components.filter((component) => {
    const members = new Set(component);
    return component.some(({ args }) => args.some((arg) => members.has(arg)));
  });
  return new Map(loops.flatMap((loop, index) => loop.map((node) => [node, index])));
}
