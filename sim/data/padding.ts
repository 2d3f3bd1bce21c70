// An endless stream may stop in the middle of a transfer. The rest is filled, and what that gives is dropped again.
import { type Design, type PortData, scalarsOf, type Workload } from '../../src/hdl/index.js';
import { MillraceError } from '../../src/support/index.js';
import { checkInputs, isArrayLike } from './inputs.js';
import { expectationsOf, modelOutput } from './outputs.js';

/** The data with zeros up to the end of each endless input's last transfer, if the design has a model. */
export function padded(design: Design, data: Workload): Workload {
  const filled = design.inputs.flatMap(({ name, type, shape, lanes }): [string, PortData][] => {
    const given = data?.[name];
    const { length: scalars } = scalarsOf(type);
    if (shape || !isArrayLike(given) || given.length % scalars !== 0) return [];
    const rest = given.length % (scalars * lanes);
    return rest ? [[name, Array.from(given).concat(new Array(scalars * lanes - rest).fill(0))]] : [];
  });
  return design.model && filled.length > 0 ? { ...data, ...Object.fromEntries(filled) } : data;
}

/** The outputs of a padded run, cut to what the model gives for the `data` itself. */
export function trimmed<Data extends PortData & { slice(start: number, end: number): unknown }>(
  design: Design,
  data: Workload,
  outputs: Readonly<Record<string, Data>>,
  isWrong = false,
): Record<string, Data> {
  const byItem = Object.assign(Object.create(design), { inputs: design.inputs.map((port) => ({ ...port, lanes: 1 })) });
  const { streams, stored } = expectationsOf(design, checkInputs(byItem, data, undefined), true);
  const cut = [...streams, ...stored]
    .filter(({ model }) => model)
    .map((expectation) => {
      const { name } = expectation.port;
      const due = modelOutput(expectation, true);
      if (isWrong || due.every((value, index) => Object.is(value, outputs[name][index])))
        return [name, outputs[name].slice(0, due.length)];
      throw new MillraceError(
        'bad-data',
        `The data ends within a transfer, and filling that changes \`${name}\`. Give whole transfers of ${design.inputs[0].lanes} items.`,
      );
    });
  return { ...outputs, ...Object.fromEntries(cut) };
}
