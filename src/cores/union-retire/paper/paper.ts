// The paper's scheme: a graph with two links a node. Section numbers and rules in this folder are the paper's.
import { registerSlice } from '../../../blocks/index.js';
import { all, any, bool, constant } from '../../../hdl/index.js';
import type { Scheme } from '../scheme.js';
import { runStarts, slideWindow } from '../window.js';
import { nodesFor } from './algorithm.js';
import { processData } from './data.js';
import { processLinks } from './links.js';

export const paper: Scheme = (m, source, given, combiner, enable) => {
  const advances = m.wire('advances', bool);
  // Whether the scan may go on is known late in a cycle, too late for a port.
  const pixels = registerSlice(m, 'pixels', source);
  const window = slideWindow(m, pixels, given, combiner, { enable: advances, flushes: true });

  const { a, b, c, d, split } = window;
  const starts = runStarts(window);
  const [retires, ends] = [a.and(split.or(b.not())), c.and(split.or(d.not()))];
  // Runs are united where the first of the two ends: 10/10, 10/11 and 11/10, and at a corner, 10/01 and 01/10.
  const overlap = all([a, c, retires.or(ends), window.leftApart.not()]);
  const atCorner = any([retires.and(starts.here), starts.above.and(ends)]);
  const corner = given.connectivity === 8 ? all([atCorner, split.not(), window.apart.not()]) : constant(0, bool);
  const events = {
    startsAbove: starts.above,
    starts: starts.here,
    unites: overlap.or(corner),
    unitesNew: corner.and(d),
    retires,
    ends,
    seesAbove: a.or(b),
    endsFrame: window.endsFrame,
  };

  const nodes = nodesFor(given.width);
  const dataReady = m.wire('data_ready', bool);
  const step = processLinks(m, events, nodes, dataReady);
  advances.set(step.done);
  const pixel = m.delay('pixel', window.pixel, { enable: advances });
  const { ready, ...findings } = processData(m, step, pixel, { nodes, combiner, enable });
  dataReady.set(ready);
  return { ...findings, stalls: enable.and(advances.not()) };
};
