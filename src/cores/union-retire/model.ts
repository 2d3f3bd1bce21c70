// The golden model: flood fill, in the order in which the scan leaves the objects.
import type { PortData, Scalar, Workload } from '../../hdl/index.js';
import { binarise, floodFill, transfersOf } from '../objects/model.js';
import type { Parameters } from './parameters.js';

export function objectModel(given: Parameters): (frame: Workload) => { objects: Scalar[] } {
  const { width, height, connectivity, links } = given;
  // A pixel is last seen from the row below, except that the bounded scheme stops at the frame's last row.
  const end = width * (links === 'bounded' ? height : height + 1);
  const lastSeen = (index: number): number => (index + width < end ? index + width : index);
  return (frame) => {
    const pixels = frame.pixel as PortData;
    const found = floodFill(binarise(given, pixels), width, connectivity)
      .map((members) => ({ members, leaves: members.reduce((latest, index) => Math.max(latest, lastSeen(index)), 0) }))
      .sort((a, b) => a.leaves - b.leaves);
    const objects = found.map(({ members }) => members);
    return { objects: transfersOf(given, pixels, objects, found.at(-1)?.leaves === end - 1) };
  };
}
