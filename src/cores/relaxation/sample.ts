// A random problem that is valid, and soon over.
import type { Workload } from '../../hdl/index.js';
import { loadedFrom, relax } from './model.js';
import type { Sizes } from './parameters.js';
import { type Posed, workloadOf } from './workload.js';

const FEW_ITERATIONS = 8;

/** Neighbours in a chain must differ, and some labels are ruled out from the start. */
function chain({ objects, labels, pairs }: Sizes, random: () => number): Posed {
  const compatibility = Array.from({ length: pairs * pairs }, (_, at) => {
    const [line, column] = [Math.floor(at / pairs), at % pairs];
    const distance = Math.abs(Math.floor(line / labels) - Math.floor(column / labels));
    const same = line % labels === column % labels;
    return Number(distance > 1 || same === (distance === 0));
  });
  const initial = Array.from({ length: pairs }, (_, at) =>
    Number(at % labels === Math.floor(at / labels) % labels || (at >= labels && random() < 0.6)),
  );
  return { probabilistic: false, objects, labels, compatibility, initial, iterationLimit: pairs + 1, tolerance: 0 };
}

function couplings({ objects, labels, pairs }: Sizes, random: () => number): Posed {
  const compatibility = Array.from({ length: pairs * pairs }, () => (2 * random() - 1) / objects);
  const initial = Array.from({ length: objects }, () => {
    const weights = Array.from({ length: labels }, () => 0.1 + random());
    const total = weights.reduce((a, b) => a + b);
    return weights.map((weight) => weight / total);
  }).flat();
  return { probabilistic: true, objects, labels, compatibility, initial, iterationLimit: FEW_ITERATIONS, tolerance: 1 };
}

export function sampleOf(sizes: Sizes, random: () => number): Workload {
  if (!sizes.hasProbabilistic) return workloadOf(sizes, chain(sizes, random));
  const problem = couplings(sizes, random);
  for (let tolerance = 2 ** -sizes.bits; ; tolerance *= 2) {
    const workload = workloadOf(sizes, { ...problem, tolerance });
    if (relax(sizes, loadedFrom(sizes, workload)).status !== 'iteration-limit') return workload;
  }
}
