// What a compiled kernel says about its streams and its timing, for its built size or for a smaller frame.
import { croppedShape, framesInGroup, stridesOf, transfersIn } from '../../blocks/index.js';
import type { Design, Timing, Workload } from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';
import { itemsGiven } from '../graph/items.js';
import type { Kernel } from '../language/kernel.js';
import { SIZE_PORTS } from '../lower/ports.js';
import type { LoweredKernel } from '../lower/top.js';
import { interfaceOf } from './interface.js';

/** The shape that a workload sets on a resizable design's ports. A side that it leaves out is the largest. */
export function shapeGiven(kernel: Kernel, { smallest }: LoweredKernel, workload?: Workload): Kernel['shape'] {
  if (!smallest || !workload) return kernel.shape;
  return kernel.shape?.map((largest, axis) => {
    const given = workload[SIZE_PORTS[axis]] ?? largest;
    const side = Number(typeof given === 'object' ? given[0] : given);
    if (Number.isInteger(side) && side >= smallest[axis] && side <= largest) return side;
    throw new MillraceError(
      'bad-frame-size',
      `\`${SIZE_PORTS[axis]}\` must be from ${smallest[axis]} to ${largest} for this build of \`${kernel.name}\`, not ${side}.`,
    );
  });
}

function timingOf(kernel: Kernel, lowered: LoweredKernel, built: Kernel['shape']): Timing {
  const { lanes, latencies, startUp, leadSaved, smallest } = lowered;
  const { interval } = lowered.datapath;
  const lag = (latency: number, shape: readonly number[] = []): number => latency - leadSaved(shape) * interval;
  const cycles = (workload?: Workload): number => {
    const sized = smallest && workload ? shapeGiven(kernel, lowered, workload) : built;
    const shape = sized ?? [workload ? itemsGiven(Object.entries(kernel.inputs), workload) : 1];
    const steps = startUp + transfersIn({ shape, lanes }) - 1;
    return steps * interval + 1 + lag(Math.max(...Object.values(latencies)), shape);
  };
  const strides = stridesOf(built ?? []);
  const unused = (kernel.margins ?? []).reduce(
    (items, { before, after }, axis) => items + (before + after) * strides[axis],
    0,
  );
  const streamed = Object.keys(latencies).find((output) => !kernel.reduced.includes(output));
  const latency =
    streamed === undefined ? cycles() - 1 : lag(latencies[streamed], built) + Math.floor(unused / lanes) * interval;
  const period = built && transfersIn({ shape: built, lanes }) * interval;
  return { latency, interval, cycles, period, dependsOnData: kernel.shape === undefined };
}

export function streamsOf(
  kernel: Kernel,
  lowered: LoweredKernel,
  shape: Kernel['shape'],
): Pick<Design, 'inputs' | 'outputs' | 'scalars' | 'flags' | 'timing'> {
  const { lanes, continuous } = lowered;
  const frameGroup = shape && continuous ? framesInGroup({ shape, lanes, continuous }) : undefined;
  return {
    ...interfaceOf(lowered.module, (name, direction) => {
      if (direction === 'input') return { lanes, shape, frameGroup };
      if (kernel.reduced.includes(name)) return { shape: [1] };
      return { lanes, shape: shape && croppedShape(shape, kernel.margins), frameGroup };
    }),
    timing: timingOf(kernel, lowered, shape),
  };
}
