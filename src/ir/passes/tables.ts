import { memoryCost, memoryDelay } from '../../estimator/index.js';
import { apply, bitsToIndex, constantNode, isConstant, type Node, uint, unsignedRange } from '../../hdl/index.js';
import { originNode } from '../graph/dataflow.js';
import type { Unit } from '../lower/unit.js';
import type { Target } from '../schedule/target.js';

/** Below this many entries, a tree of multiplexers is as small as a ROM and needs no stage of its own. */
const FEWEST_ENTRIES = 65;

/** A large lookup table, as a ROM with a clocked read. Nothing for any other node. */
export function tableAsRom(node: Node, [index, ...options]: readonly Node[], { device }: Target): Node | undefined {
  if (node.op !== 'select' || !options.every((option) => isConstant(option))) return undefined;
  const reachable = options.slice(0, Number(index.max) + 1);
  const { width } = node;
  const bits = bitsToIndex(reachable.length);
  if (reachable.length < FEWEST_ENTRIES || memoryCost({ width, depth: 2 ** bits, rom: true }, device).brams === 0)
    return undefined;
  // Filled to a power of two, so that no address is out of range, whatever an empty stage holds.
  const words = Array.from({ length: 2 ** bits }, (_, entry) =>
    BigInt.asUintN(width, reachable[Math.min(entry, reachable.length - 1)].min),
  );
  const unit: Unit = {
    latency: 1,
    delay: 0,
    arrival: memoryDelay(device),
    interval: 1,
    build: ([address], { m, enable }) => m.rom(node.name ?? 'lookup', uint(width), words).read(address, { enable }),
  };
  const address = index.width > bits ? apply('min', [index, constantNode(unsignedRange(bits).max)]) : index;
  return originNode({ kind: 'unit', unit }, unsignedRange(width), node.name ?? 'entry', node.site, [address]);
}
