// Connected components analysis in one pass, after Bailey and Klaiber, "Union-Retire for Connected Components
// Analysis on FPGA", J. Imaging 8(4), 2022.
import { counter } from '../../blocks/index.js';
import { bool, type Design, module, output, uint } from '../../hdl/index.js';
import { compile, type TargetOptions } from '../../ir/index.js';
import { core } from '../core.js';
import { combinerOf } from '../objects/features.js';
import { objectFiles } from '../objects/files.js';
import { featuresOf } from '../objects/parameters.js';
import { objectPorts, sendRecords, wholeFrames } from '../objects/ports.js';
import { BOUNDED_DEPTH, bounded } from './bounded/bounded.js';
import { objectModel } from './model.js';
import { paper } from './paper/paper.js';
import { paperTiming } from './paper/timing.js';
import { type Parameters, parameters } from './parameters.js';

function hardware(given: Parameters, target: TargetOptions): Design {
  const { width, height, links } = given;
  const combiner = combinerOf(featuresOf(given), given);
  const ports = { ...objectPorts(given, combiner), ...(links === 'paper' && { stalls: output(uint(32)) }) };

  const top = module({ name: 'union_retire', ports }, (m, io) => {
    const enable = m.wire('enable', bool);
    const findings = { bounded, paper }[links](m, wholeFrames(m, io, given), given, combiner, enable);
    sendRecords(m, io, findings, enable, given);
    io.stalls?.set(counter(m, 'stall_count', { length: 2 ** 32, enable: findings.stalls }).value);
  });

  // A stretch is seen to end one pixel late, and the output has a register.
  const latency = 1 + BOUNDED_DEPTH + 1;
  const steady = { latency, interval: 1, period: width * height, cycles: () => width * height + latency };
  const timing = links === 'bounded' ? steady : paperTiming(given);
  return compile(top, { ...target, streams: { pixel: { shape: [height, width] } }, timing });
}

export const unionRetire = core({
  name: 'union-retire',
  summary: "Connected components in one pass: each object's box, area or other features, as soon as it ends.",
  parameters,
  files: objectFiles,
  hardware,
  model: objectModel,
});
