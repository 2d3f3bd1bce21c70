// Connected components analysis with one lookup a pixel, after Klaiber, Bailey, Baroud and Simon, "A Resource-Efficient
// Hardware Architecture for Connected Components Analysis", IEEE TCSVT 26(7), 2016. Sections here are that paper's.
import {
  counter,
  delayTaps,
  mapStream,
  pipelineRegisters,
  registerSlice,
  type Stream,
  sticky,
} from '../../blocks/index.js';
import { all, any, bool, concat, type Design, module, mux, output, type Signal } from '../../hdl/index.js';
import { compile, type TargetOptions } from '../../ir/index.js';
import { core } from '../core.js';
import { type Combiner, combinerOf } from '../objects/features.js';
import { objectFiles } from '../objects/files.js';
import { featuresOf } from '../objects/parameters.js';
import { type Findings, isObject, objectPorts, sendRecords, wholeFrames } from '../objects/ports.js';
import { associate } from './association.js';
import { collectFeatures, dataTable } from './collection.js';
import { freeLabels } from './free-labels.js';
import { objectModel, timingOf } from './model.js';
import { lagOf, moreLabels, type Parameters, parameters } from './parameters.js';
import type { Pipeline } from './pipeline.js';
import { trackPosition } from './position.js';
import { selectLabel } from './selection.js';
import { trackStaleLabels } from './stale-labels.js';
import { sweep } from './sweep.js';
import { tablesOf } from './tables.js';

interface Analysis extends Findings {
  /** A step now would take a pixel. */
  readonly takes: Signal;
  readonly fails: Signal;
}

/** Wires the units together, as in the paper's Figure 1. */
function analyse(pipeline: Pipeline, pixel: { isObject: Signal; value: Signal }, combiner: Combiner): Analysis {
  const { m, given, tables, enable, later, flag } = pipeline;
  const mayEndRow = m.wire('may_end_row', bool);
  const position = trackPosition(pipeline, mayEndRow);
  const row = position.row.to(tables.row, { overflow: 'wrap' });

  m.section('The pixel, beside its lookup');
  const toChoice = 2 + lagOf(given);
  const delayed = (name: string, value: Signal, cycles: number, reset?: 0): Signal =>
    delayTaps(m, `${name}_`, value, { cycles, enable, reset })[cycles];
  const x = delayed('x', position.takes.and(pixel.isObject), toChoice, 0);
  const value = delayed('value', pixel.value, toChoice + 1);
  const isPixel = delayed('is_pixel', position.takes, toChoice + 1, 0);
  const column = counter(m, 'column', { length: given.width, enable: enable.and(isPixel) }).value;

  const { above, hasChains, record } = associate(pipeline, position);
  const free = freeLabels(pipeline, position);
  const { issues, claims, reads, choice } = selectLabel(pipeline, above, x, { label: free.next, born: row });
  const table = dataTable(pipeline);
  const stale = trackStaleLabels(pipeline, choice, table.isRoot, column);
  const ofPixel = combiner.of({ x: column, y: row.min(given.height - 1), value });
  const { loses, stamp } = collectFeatures(pipeline, { choice, stale, table, pixel: ofPixel }, combiner);

  const busy = claims.or(stale.folds).named('busy');
  const finished = sweep(pipeline, position, { stamp, greatest: free.greatest, busy });
  const wanted = mux(stale.folds, choice.stored, mux(claims, above.found.field('label'), finished.label));
  table.read(wanted, any([reads, stale.folds, finished.takes]));
  const finishes = flag('finishes', finished.takes);
  mayEndRow.set(all([hasChains.not(), finished.done, finishes.not()]));
  const returned = mux(finishes, later('finished_label', finished.label), stamp.label);
  const misissues = free.drive({
    issues,
    loses,
    finishes,
    label: returned,
    ripens: above.frees,
    isStale: stale.resolves,
  });

  const label = choice.label.field('label');
  const resolved = stale.chain.enable;
  const overflows = record({
    pixel: { enable: isPixel, column, label: mux(choice.isObject, label, 0), frees: loses },
    merger: { enable: choice.issues.or(loses), label: mux(choice.issues, label, stamp.label), parent: choice.label },
    chain: {
      enable: resolved.or(choice.merges.and(choice.adopts)),
      loser: mux(resolved, stale.chain.loser, choice.previous),
      winner: mux(resolved, stale.chain.winner, label),
      column: mux(resolved, stale.chain.column, column),
    },
  });
  return {
    takes: position.takes,
    fails: any([misissues, overflows, stale.overflows]),
    complete: finishes,
    features: table.features,
    endsFrame: position.endsFrame,
  };
}

function hardware(given: Parameters, target: TargetOptions): Design {
  const { width, height, bits } = given;
  const combiner = combinerOf(featuresOf(given), given);
  const ports = { ...objectPorts(given, combiner), label_error: output(bool) };

  const top = module({ name: 'label_recycling', ports }, (m, io) => {
    const marked: Stream = mapStream(wholeFrames(m, io, given), (value) => concat(value, isObject(value, given)));
    const pixels = registerSlice(m, 'pixels', marked);
    const [hasRoom, enable] = [m.wire('has_room', bool), m.wire('enable', bool)];
    const pipeline = { m, given, tables: tablesOf(given, combiner.type), enable, ...pipelineRegisters(m, enable) };
    const analysis = analyse(pipeline, { isObject: pixels.data.bit(0), value: pixels.data.bits(bits, 1) }, combiner);

    const { takes, complete, features, endsFrame, fails } = analysis;
    const hasInput = pixels.valid.or(takes.not());
    enable.set(hasRoom.and(hasInput));
    pixels.ready.set(hasRoom.and(takes));
    sendRecords(m, io, { complete: complete.and(hasInput), features, endsFrame }, hasRoom, given);
    io.label_error.set(sticky(m, 'has_failed', fails.and(enable)));
  });
  return compile(top, { ...target, streams: { pixel: { shape: [height, width] } }, timing: timingOf(given) });
}

export const labelRecycling = core({
  name: 'label-recycling',
  summary: "Connected components by union-find with recycled labels: each object's box, area or other features.",
  parameters,
  files: objectFiles,
  hardware,
  model: objectModel,
  faults: (given) => ({ label_error: `A frame needed more labels than were free. ${moreLabels(given)}` }),
});
