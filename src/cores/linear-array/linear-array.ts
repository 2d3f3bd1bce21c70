// A label image in a time that does not depend on the picture, after Wang, Chia, Chen and Lou, "Parallel Execution of a
// Connected Component Labeling Operation on a Linear Array Architecture", J. Inf. Sci. Eng. 19, 2003.
import { connect, inputStream, moves, outputStream, rasterCounter, registerSlice } from '../../blocks/index.js';
import { bool, type Design, module, mux, uint } from '../../hdl/index.js';
import { compile, type TargetOptions } from '../../ir/index.js';
import { core } from '../core.js';
import { labelFiles } from '../image/labels.js';
import { connectElements } from './array.js';
import { type Access, indexType, plane } from './frame-buffer.js';
import { labelModel, timingOf } from './model.js';
import { firstLabel, type Parameters, parameters } from './parameters.js';
import { schedule } from './schedule.js';

function hardware(given: Parameters, target: TargetOptions): Design {
  const { width, height, bits, background } = given;
  const label = indexType(width * height + firstLabel(given));
  const ports = { pixel: inputStream(uint(bits)), out: outputStream(label) };

  const top = module({ name: 'linear_array', ports }, (m, io) => {
    const state = m.stateMachine('state', ['loading', 'labelling', 'unloading']);
    const plan = schedule(m, given, state.is('labelling'));

    m.section('Loading and unloading');
    const waiting = m.register('waiting', bool, { reset: 0 });
    const isTaken = m.wire('is_taken', bool);
    const isFree = waiting.not().or(isTaken);
    const [loads, unloads] = [moves(io.pixel), state.is('unloading').and(isFree)];
    m.when(isFree, () => waiting.set(unloads));
    // The last label waits in a read register of the frame buffer, which labelling would overwrite.
    io.pixel.ready.set(state.is('loading').and(waiting.not()));
    const { x, y } = rasterCounter(m, ['x', 'y'], { width, height, enable: loads.or(unloads) });
    const place = { row: y.value, column: x.value };
    m.when(loads.and(x.last).and(y.last), () => state.goto('labelling'));
    m.when(plan.ends, () => state.goto('unloading'));
    m.when(unloads.and(x.last).and(y.last), () => state.goto('loading'));
    const orUnloading = ({ enable, row, column }: Access): Access => ({
      enable: enable.or(unloads),
      row: mux(state.is('unloading'), place.row, row),
      column: mux(state.is('unloading'), place.column, column),
    });

    m.section('Frame buffer');
    const values = plane(m, 'values', uint(bits), given);
    const labels = plane(m, 'labels', indexType(width * height), given);
    values.write([{ ...place, enable: loads, data: io.pixel.data }]);
    const [adjacent, ...merges] = values.read([
      background === 'none' ? plan.adjacent : orUnloading(plan.adjacent),
      ...plan.merges,
    ]);
    const fetches = labels.read([orUnloading(plan.fetches[0]), plan.fetches[1]]);
    const relabelled = connectElements(m, given, plan, { adjacent, merges, fetches });
    labels.write(plan.relabels.map((pass, side) => ({ ...pass, data: relabelled[side] })));

    const named = fetches[0].add(firstLabel(given)).to(label, { overflow: 'wrap' });
    const data = background === 'none' ? named : mux(adjacent.eq(background), 0, named).to(label);
    connect(registerSlice(m, 'labels_out', { data, valid: waiting, ready: isTaken }), io.out);
  });
  const frame = { shape: [height, width] };
  return compile(top, { ...target, streams: { pixel: frame, out: frame }, timing: timingOf(given) });
}

export const linearArray = core({
  name: 'linear-array',
  summary: 'A label image of the regions of equal value, by four elements, in a time that depends only on the size.',
  parameters,
  // Fewer bits than the image has would join regions that differ.
  files: labelFiles(({ width, height, bits }) => ({ width, height, bits })),
  hardware,
  model: labelModel,
});
