import type { Node } from './node.js';

/**
 * Visits `root` and whatever it needs that is not `done` yet, operands first and without recursion. `visit` must
 * make its node done.
 */
export function walk<N extends Node>(
  root: N,
  needs: (node: N) => readonly N[],
  done: (node: N) => boolean,
  visit: (node: N) => void,
  onCycle?: (path: readonly N[]) => never,
): void {
  if (done(root)) return;
  const path = [root];
  const positions = [0];
  // A cycle makes the path grow without end, so looking for one each time that the path doubles costs nothing.
  let depthToCheck = 64;
  while (path.length > 0) {
    const top = path.length - 1;
    const node = path[top];
    const next = needs(node)[positions[top]++];
    if (next === undefined) {
      visit(node);
      path.pop();
      positions.pop();
    } else if (!done(next)) {
      path.push(next);
      positions.push(0);
      if (onCycle && path.length > depthToCheck) {
        depthToCheck *= 2;
        const earlier = path.lastIndexOf(next, -2);
        if (earlier >= 0) onCycle(path.slice(earlier, -1));
      }
    }
  }
}

/** The nodes that the roots depend on, renumbered. `nodes` must belong to the caller, and list operands first. */
export function keepLive<N extends Node>(nodes: readonly N[], roots: Iterable<Node>): N[] {
  const live = new Uint8Array(nodes.length);
  for (const root of roots) live[root.id] = 1;
  for (let id = nodes.length - 1; id >= 0; id--) {
    if (live[id]) for (const arg of nodes[id].args) live[arg.id] = 1;
  }
  const kept = nodes.filter((node) => live[node.id]);
  kept.forEach((node, id) => {
    node.id = id;
  });
  return kept;
}

/** How often each node is an operand or a root, by its id. */
export function countUses(nodes: readonly Node[], roots: Iterable<Node>): Int32Array {
  const uses = new Int32Array(nodes.length);
  for (const root of roots) uses[root.id]++;
  for (const node of nodes) for (const arg of node.args) uses[arg.id]++;
  return uses;
}
