// Writes one plane of a finished tile from its double buffer to external memory.
import {
  type AxiBus,
  addressBits,
  addressType,
  burstWriter,
  delayTaps,
  registerSlice,
  WRAP,
  wordOf,
  writeBeatType,
} from '../../../blocks/index.js';
import { all, type Builder, bool, mux, pack, type Ram, type Signal, select, uint } from '../../../hdl/index.js';
import { outputWords } from '../plan.js';
import { indexBits, odometer, partsOf, rotated, stepper, typeFor } from './parts.js';
import { type RowScan, rowRequests, scanRows, type Transfer } from './rows.js';

export interface Storer {
  /** A word is one block, and the blocks of a tile are in raster order. */
  readonly buffer: Ram;
  readonly busy: Signal;
  /** 1 once every write has been answered. */
  readonly idle: Signal;
  readonly error: Signal;
}

/** The items of each step, one enabled cycle later. Past the end of a row they are junk. */
function readChunks(m: Builder, transfer: Transfer, buffer: Ram, scan: RowScan, enable: Signal): Signal {
  const { name, plan, plane, go, half } = transfer;
  const { block, tile } = plan;
  const { step, steps, advance } = scan;
  const words = outputWords(plan);
  const columns = tile[1] / block[1];
  const chunksInBlock = block[1] / plane.chunk;
  const part = odometer(m, `${name}_part`, chunksInBlock, { clear: advance, step });
  const column = odometer(m, `${name}_column`, columns, { clear: advance, step: part.wraps });
  const line = odometer(m, `${name}_line`, block[0], { clear: go, step: steps.wraps });
  const from = mux(half, words, 0);
  const rowBase = stepper(m, `${name}_row_base`, typeFor(0, 2 * words - 1), {
    load: go,
    from,
    step: line.wraps,
    by: columns,
  });
  const word = buffer.read(indexBits(rowBase.add(column.value), 2 * words), { enable: step });
  const chunkBits = plane.chunk * plane.type.width;
  const cells = select(
    m.delay(`${name}_line_read`, line.value, { enable }),
    partsOf(word, block[0], chunksInBlock * chunkBits),
  );
  return select(m.delay(`${name}_part_read`, part.value, { enable }), partsOf(cells, chunksInBlock, chunkBits));
}

/**
 * Each step shifts a chunk into a register. When that fills a bus word, the word is cut out and sent, unless the row
 * has ended at the frame's edge. The burst writer masks the bytes before and after the row.
 */
export function buildStorer(m: Builder, bus: AxiBus, transfer: Transfer): Storer {
  const { name, plan, plane, go, patch } = transfer;
  const { lanes, chunk } = plane;
  const { width } = plane.type;
  m.section(`Store ${plane.name}`);
  const type = uint(plan.block[0] * plan.block[1] * width);
  const buffer = m.ram(`${name}_blocks`, { type, depth: 2 * outputWords(plan), readDuringWrite: 'never' });
  const asking = rowRequests(m, transfer);

  const enable = m.wire(`${name}_enable`, bool);
  const scan = scanRows(m, transfer, patch.item, enable);
  const { step, advance } = scan;
  const fill = stepper(m, `${name}_fill`, addressType(lanes), {
    load: advance,
    from: scan.offset,
    step,
    by: chunk,
  });
  const lastItem = m.delay(`${name}_last_item`, patch.length.sub(1).to(patch.length.type, WRAP), { enable: go });
  const more = lastItem.add(scan.offset).shr(addressBits(lanes));
  const open = m.register(`${name}_open`, bool);
  const full = all([step, open, fill.ge(lanes - chunk)]).named(`${name}_full`);
  const left = stepper(m, `${name}_words_left`, typeFor(0, Number(more.node.max)), {
    load: advance,
    from: more,
    step: full,
    by: -1,
  });
  open.set(mux(advance, scan.inside, open.and(full.and(left.eq(0)).not())));

  const twice = (label: string, value: Signal, reset?: number): Signal =>
    delayTaps(m, `${name}_${label}_s`, value, { cycles: 2, enable, reset })[2];
  const recent = m.register(`${name}_recent`, uint((lanes + chunk - 1) * width), { enable });
  const fresh = readChunks(m, transfer, buffer, scan, enable);
  const items = partsOf(recent, lanes + chunk - 1, width);
  recent.set(wordOf([...items.slice(chunk), fresh]));
  // The word ends as many items before the newest as the step overfilled it by.
  const start = twice('start', indexBits(fill.not(), chunk));
  const word = wordOf(rotated(items, start, lanes).map((item) => item.to(uint(8 * plane.itemBytes))));
  const keep = (1n << BigInt(word.type.width / 8)) - 1n;
  const data = pack(writeBeatType(word.type.width), { data: word, keep });
  const beats = registerSlice(m, `${name}_beats`, { data, valid: twice('valid', full, 0), ready: enable });
  const { burst, outstanding } = plane;
  const { idle, error } = burstWriter(m, name, bus, { requests: asking.requests, beats }, { burst, outstanding });
  return { buffer, busy: scan.busy.or(asking.busy), idle, error };
}
