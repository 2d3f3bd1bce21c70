// Problems as arrays: compatibilities C[i, j, t, p], and initial values P[i, t].
import { badData, fullShape, type Raster } from '../../../formats/index.js';
import { blankProblem, checkSize, type Problem, startWith } from './problem.js';

/** Objects and labels are numbered from 0. */
export function problemOfTable(table: Raster, probabilistic: boolean): Problem {
  const shape = fullShape(table);
  const [objects, others, labels, otherLabels] = shape;
  if (shape.length !== 4 || objects !== others || labels !== otherLabels) {
    throw badData(`Compatibilities C[i, j, t, p] have the shape [N, N, M, M], but this has [${shape.join(', ')}].`);
  }
  checkSize(objects, labels);
  const names = [...Array(labels).keys()];
  const problem = blankProblem(
    probabilistic,
    Array.from({ length: objects }, (_, object) => ({ name: String(object), labels: names })),
  );
  for (let at = 0; at < table.data.length; at++) {
    const [p, t, j, i] = [at, at / labels, at / labels ** 2, at / labels ** 2 / objects].map(
      (index, axis) => Math.floor(index) % shape[3 - axis],
    );
    const value = Number(table.data[at]);
    if (probabilistic ? !(Math.abs(value) <= 1) : value !== 0 && value !== 1) {
      throw badData(
        `C[${i}, ${j}, ${t}, ${p}] is ${value}, which is not ${probabilistic ? 'from -1 to 1' : '0 or 1'}.`,
      );
    }
    problem.compatibility[((i * labels + t) * objects + j) * labels + p] = value;
  }
  return problem;
}

export function startingFrom(given: Problem, initial: Raster): Problem {
  const problem = { ...given, initial: new Float64Array(given.initial.length) };
  const { objects, labels } = problem;
  const shape = fullShape(initial);
  if (String(shape) !== String([objects.length, labels])) {
    throw badData(`Initial values need the shape [${objects.length}, ${labels}], but this has [${shape.join(', ')}].`);
  }
  for (const [index, object] of objects.entries()) {
    const values = object.labels.map((_, label) => Number(initial.data[index * labels + label]));
    startWith(problem, index, values);
  }
  return problem;
}
