// Yosys miswires four data bits of a Xilinx block RAM that is written 72 bits at a time. Two halves cost the same.
import type { Device } from '../../../devices/index.js';
import { writeWidthOf } from '../../../estimator/index.js';
import {
  apply,
  assemble,
  type Memory,
  mapModules,
  type Netlist,
  type Node,
  sourceNode,
  unsignedRange,
} from '../../../hdl/index.js';

const HALF_WIDTH = 36;
/** The bits at fault are the ninth of each byte. */
const SAFE_PART = 8;

/** The bits of a word from `low` up to `end`, which lie in one part of it or are whole parts. */
function slice(memory: Memory<Node>, low: number, end: number): Memory<Node> {
  const range = unsignedRange(end - low);
  return {
    ...memory,
    width: end - low,
    initial: memory.initial?.map((word) => BigInt.asUintN(end - low, word >> BigInt(low))),
    reads: memory.reads.map(({ data, ...port }) => ({
      ...port,
      data: sourceNode(range, undefined, data.site, data.args),
    })),
    writes: memory.writes.map(({ data, enables, ...port }) => {
      const part = memory.width / enables.length;
      return {
        ...port,
        data: apply('slice', [data], [low], range),
        enables: enables.slice(Math.floor(low / part), Math.ceil(end / part)),
      };
    }),
  };
}

/** Lowest bits first. */
function safeSlices(whole: Memory<Node>, device: Device): Memory<Node>[] {
  const safe: Memory<Node>[] = [];
  const pending = [whole];
  for (let memory = pending.pop(); memory; memory = pending.pop()) {
    const { width, writes, shared } = memory;
    const part = width / (writes[0]?.enables.length ?? 1);
    if (writes.length !== 1 || shared || part <= SAFE_PART || writeWidthOf(memory, device) <= HALF_WIDTH) {
      safe.push(memory);
      continue;
    }
    const wanted = width > HALF_WIDTH ? HALF_WIDTH : 9 * Math.floor(width / 18) || SAFE_PART;
    const cut = part < width ? Math.max(part, wanted - (wanted % part)) : wanted;
    pending.push(slice(memory, cut, width), slice(memory, 0, cut));
  }
  return safe;
}

function splitIn(module: Netlist, device: Device): Netlist {
  const slices = module.memories.map((memory) => safeSlices(memory, device));
  if (slices.every(({ length }) => length === 1)) return module;
  const joined = new Map<Node, Node>();
  const memories = slices.flatMap((parts, index) => {
    if (parts.length === 1) return parts;
    const { name, reads } = module.memories[index];
    const widths = parts.slice(0, -1).map(({ width }) => width);
    for (const [port, { data }] of reads.entries()) {
      const pieces = parts.map((part, place) => Object.assign(part.reads[port].data, { name: `${name}${place}_data` }));
      joined.set(data, apply('concat', pieces, widths));
    }
    return parts.map((part, place) => ({ ...part, name: `${name}${place}` }));
  });
  return { ...module, ...assemble({ ...module, memories }, { alias: (source) => joined.get(source) }) };
}

/** The same hierarchy, with each memory that would get such a RAM cut into narrower ones. */
export function splitWideRams(top: Netlist, device: Device): Netlist {
  return device.family.startsWith('xc') ? mapModules(top, (module) => splitIn(module, device)) : top;
}
