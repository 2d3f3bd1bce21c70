// Depth-image-based rendering, after R. Marino's thesis (Politecnico di Torino, 2019).
import type { Design } from '../../hdl/index.js';
import { compile, pipelined, type TargetOptions } from '../../ir/index.js';
import { core } from '../core.js';
import { sceneFiles } from './files.js';
import { framesOf } from './hardware/interface.js';
import { type Build, PIXEL } from './hardware/parts.js';
import { topModule } from './hardware/top.js';
import { sampleFrame } from './host/sample.js';
import { render } from './model/model.js';
import { timingOf } from './model/timing.js';
import { type Parameters, parameters } from './parameters.js';
import { addressOf, PIXEL_BYTES, planOf } from './plan.js';

function hardware(given: Parameters, target: TargetOptions): Design {
  const latencies: Record<string, number> = {};
  const build: Build = {
    ...planOf(given),
    device: target.device,
    scheduled(datapath): ReturnType<typeof pipelined> {
      const scheduled = pipelined(datapath, target);
      latencies[datapath.name] = scheduled.latency;
      return scheduled;
    },
  };
  const top = topModule(build);
  const { width, height, pitch, tile } = build;
  const layout = {
    type: PIXEL,
    shape: [height, width],
    strides: [PIXEL_BYTES * pitch, PIXEL_BYTES],
    alignment: PIXEL_BYTES * tile,
  };
  const memories = Object.entries(framesOf(build)).map(([name, direction]) => ({
    ...layout,
    name,
    direction,
    address: addressOf(name),
  }));
  return compile(top, { ...target, memories, timing: timingOf(build, latencies) });
}

export const dibr = core({
  name: 'dibr',
  summary: "A virtual camera's view, at any pose, from one or two images with depth.",
  parameters,
  files: sceneFiles,
  hardware,
  sample: (given, random) => sampleFrame(planOf(given), random),
  model: (given) => (frame) => render(planOf(given), frame),
});
