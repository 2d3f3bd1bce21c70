// Fetches one plane of a tile, with its halo, into a double buffer of blocks.
import { type AxiBus, addressBits, addressType, burstReader, WRAP, wordOf } from '../../../blocks/index.js';
import { all, type Builder, bool, mux, type Ram, type Signal } from '../../../hdl/index.js';
import { inputWords } from '../plan.js';
import { indexBits, odometer, partsOf, rotated, stepper, typeFor } from './parts.js';
import { rowRequests, scanRows, type Transfer } from './rows.js';

export interface Loader {
  /** A word is one block. The rows of blocks go to the banks in turn. */
  readonly banks: readonly Ram[];
  readonly busy: Signal;
  readonly error: Signal;
}

/** A step that cuts out items for the buffer. The `items` come a cycle later. */
interface Chunk {
  readonly items: Signal;
  readonly valid: Signal;
  readonly endsRow: Signal;
}

function fillBanks(m: Builder, { name, plan, plane, go, half }: Transfer, { items, valid, endsRow }: Chunk): Ram[] {
  const { block, levels, span } = plan;
  const words = inputWords(plan);
  const chunksInBlock = block[1] / plane.chunk;
  const newRow = go.or(endsRow);
  const part = odometer(m, `${name}_part`, chunksInBlock, { clear: newRow, step: valid });
  const line = odometer(m, `${name}_line`, block[0], { clear: go, step: endsRow });
  // The first level reads its rows from the bottom of the window, as every level does.
  const start = span[0] - levels[0].kind.span[0];
  const bank = odometer(m, `${name}_bank`, span[0], { clear: go, step: line.wraps, start });
  const type = typeFor(0, 2 * words - 1);
  const from = mux(half, words, 0);
  const rowBase = stepper(m, `${name}_row_base`, type, { load: go, from, step: bank.wraps, by: levels[0].sweep });
  const column = stepper(m, `${name}_column`, type, { load: newRow, from: 0, step: part.wraps, by: 1 });

  const address = m.delay(`${name}_address`, indexBits(rowBase.add(column), 2 * words));
  const parts = Array.from({ length: block[0] * chunksInBlock }, (_, index) =>
    line.value.eq(Math.floor(index / chunksInBlock)).and(part.value.eq(index % chunksInBlock)),
  );
  const mask = m.delay(`${name}_mask`, wordOf(parts));
  const data = wordOf(new Array(parts.length).fill(items));
  return Array.from({ length: span[0] }, (_, index) => {
    const ram = m.ram(`${name}_bank${index}`, { type: data.type, depth: 2 * words, readDuringWrite: 'never' });
    const enable = m.delay(`${name}_write${index}`, valid.and(bank.value.eq(index)), { reset: 0 });
    ram.write(address, data, { enable, mask });
    return ram;
  });
}

/**
 * A row may begin in any lane of a bus word, so each step cuts its chunk from two words: the one at the head of the
 * stream, which has the chunk's last item, and the one before. Words with no item in the frame are not fetched, and
 * whatever lies in the funnel stands in for them.
 */
export function buildLoader(m: Builder, bus: AxiBus, transfer: Transfer): Loader {
  const { name, plane, go, patch } = transfer;
  const { lanes, chunk } = plane;
  m.section(`Load ${plane.name}`);
  const asking = rowRequests(m, transfer);
  const { beats, error } = burstReader(m, name, bus, asking.requests, {
    burst: plane.burst,
    outstanding: plane.outstanding,
  });

  const expecting = m.register(`${name}_expecting`, bool);
  const scan = scanRows(m, transfer, patch.item.sub(patch.cut).sub(1), expecting.not().or(beats.valid));
  const { step, steps, advance } = scan;
  const lane = stepper(m, `${name}_lane`, addressType(lanes), {
    load: advance,
    from: scan.offset,
    step,
    by: chunk,
  });
  const leaving = step.and(steps.last.or(lane.ge(lanes - chunk))).named(`${name}_leaving`);
  const skipped = m.delay(`${name}_skipped`, patch.cut.add(1), { enable: go });
  const unreal = skipped.add(scan.offset).shr(addressBits(lanes));
  const lead = m.register(`${name}_lead`, unreal.type);
  m.when(advance, () => lead.set(unreal)).elseWhen(leaving.and(lead.ne(0)), () => lead.set(lead.sub(1), WRAP));
  beats.ready.set(all([leaving, expecting, lead.eq(0)]));
  expecting.set(mux(advance, scan.inside, expecting.and(beats.ready.and(beats.data.field('last')).not())));

  const { width } = plane.type;
  const head = wordOf(partsOf(beats.data.field('data'), lanes, width, 8 * plane.itemBytes));
  const held = m.delay(`${name}_held`, head, { enable: leaving });
  const funnel = [...partsOf(held, lanes, width).slice(lanes - chunk + 1), ...partsOf(head, lanes, width)];
  const items = m.delay(`${name}_chunk`, wordOf(rotated(funnel, lane, chunk)));
  const priming = m.delay(`${name}_priming`, advance, { enable: advance.or(step) });
  const banks = fillBanks(m, transfer, { items, valid: step.and(priming.not()), endsRow: steps.wraps });
  return { banks, busy: scan.busy.or(asking.busy), error };
}
