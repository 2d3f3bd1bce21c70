// Computes one tile: feeds the cones from a window over the level below, and keeps their rows for the level above.
import { activity, remembering, tapName, WRAP, wordOf } from '../../../blocks/index.js';
import { all, type Builder, mux, type Ram, type Signal, select, uint } from '../../../hdl/index.js';
import { ADDRESS_STAGES, FEED_STAGES, innerLatency, shortestWavefront } from '../cycles.js';
import { cellsOf } from '../footprint.js';
import { bitsOf, type Field, type Pair } from '../loop.js';
import { type ConeKind, inputWords, type Level, outputWords, type TilePlan } from '../plan.js';
import { isState, type Plane } from '../planes.js';
import type { ConeInput } from '../unroll.js';
import { type BuiltCone, type Cells, extentOf } from './cones.js';
import { delayed, indexBits, rotated, stepper, typeFor } from './parts.js';
import type { TilePlace } from './rows.js';
import { buildSequencer, type Sequencer } from './sequencer.js';

/** The engine reads `place` and `half` in the cycle of `go`. It takes from the other half than it gives to. */
export interface EngineParts {
  readonly plan: TilePlan;
  readonly cones: ReadonlyMap<ConeKind, BuiltCone>;
  readonly start: BuiltCone | undefined;
  readonly go: Signal;
  readonly place: TilePlace;
  readonly half: Signal;
  readonly firstPass: Signal;
  /** The iterations to do in this pass. */
  readonly iterations: Signal;
  readonly scalars: Readonly<Record<string, Signal>>;
  readonly inputs: ReadonlyMap<Plane, readonly Ram[]>;
  readonly outputs: ReadonlyMap<Plane, Ram>;
}

/** A block as a word: its cells in raster order, each with its fields. */
function packBlock({ block }: TilePlan, fields: readonly Field[], cells: Cells): Signal {
  return wordOf(cellsOf(block).flatMap((cell) => fields.map((field) => cells(field, cell))));
}

function unpackBlock({ block }: TilePlan, fields: readonly Field[], word: Signal): Cells {
  return (field, [row, column]) => {
    const low = (row * block[1] + column) * bitsOf(fields) + bitsOf(fields.slice(0, fields.indexOf(field)));
    return word.bits(low + field.type.width - 1, low);
  };
}

class Engine {
  private readonly plan: TilePlan;
  private readonly sequencer: Sequencer;
  /** The sequencer's column, a cycle later. */
  private readonly column: Signal;
  /** Where each level's rows begin in the banks between levels, and then the depth of those. */
  private readonly bases = [0];
  private readonly banks: readonly Ram[];

  constructor(
    private readonly m: Builder,
    private readonly parts: EngineParts,
  ) {
    const { plan, go } = parts;
    this.plan = plan;
    this.sequencer = buildSequencer(m, plan, go, shortestWavefront(plan, this.latencyOf));
    this.column = m.delay('column_s1', this.sequencer.column);
    for (const { sweep } of plan.levels.slice(1)) this.bases.push(this.depth + sweep);
    const type = uint(bitsOf(plan.loop.fields) * plan.block[0] * plan.block[1]);
    this.banks = Array.from({ length: this.depth > 0 ? plan.span[0] : 0 }, (_, bank) =>
      m.ram(`level_bank${bank}`, { type, depth: this.depth, readDuringWrite: 'never' }),
    );
  }

  private get depth(): number {
    return this.bases[this.bases.length - 1];
  }

  private readonly latencyOf = (kind: ConeKind): number => this.parts.cones.get(kind)?.latency ?? 0;

  /** A constant of the level that is sweeping, a cycle later. */
  private ofLevelLater(name: string, value: (level: Level, index: number) => number): Signal {
    return this.m.delay(name, this.sequencer.ofLevel(value));
  }

  /** The tile is in the output buffers once this falls. */
  build(): Signal {
    const windows = this.fire(this.slideWindow());
    const { m, sequencer, column } = this;
    const primed = column.ge(this.ofLevelLater('priming_columns', ({ kind }) => kind.span[1] - 1));
    const firing = (name: string, last: boolean): Signal => {
      const there = sequencer.ofLevel((_, index) => (index === this.plan.levels.length - 1) === last);
      return m.delay(`${name}_s1`, sequencer.sweeping.and(there), { reset: 0 }).and(primed);
    };
    if (this.banks.length > 0) this.keepRows(windows, firing('inner_level', false));
    return this.giveResults(windows, firing('last_level', true));
  }

  /** One column of the fetched tile, with each field's value at the start of the pass, bank by bank. */
  private readInputs(enable: Signal): Signal[] {
    const { m, plan, parts, sequencer } = this;
    const words = inputWords(plan);
    const { sweep } = plan.levels[0];
    const loaded = Array.from({ length: plan.span[0] }, (_, bank) => {
      const base = stepper(m, `input_base${bank}`, typeFor(0, 2 * words - 1), {
        load: parts.go,
        from: mux(parts.half, 0, words),
        step: sequencer.turning.and(sequencer.bank.value.eq(bank)),
        by: sweep,
      });
      const index = indexBits(base.add(sequencer.column), 2 * words);
      const address = delayed(m, `input_address${bank}`, index, ADDRESS_STAGES);
      const planes = Array.from(parts.inputs, ([plane, rams]) => ({
        plane,
        cells: unpackBlock(plan, plane.fields, rams[bank].read(address, { enable })),
      }));
      return (state: boolean, field: Field, cell: Pair): Signal | undefined =>
        planes.find(({ plane }) => isState(plane) === state && plane.fields.includes(field))?.cells(field, cell);
    });
    const started = parts.start?.place(
      m,
      loaded.map(
        (read) => (input) =>
          (input.kind === 'cell' ? read(false, input.field, input.cell) : this.scalar(input)) as Signal,
      ),
    );
    return loaded.map((read, bank) =>
      packBlock(plan, plan.loop.fields, (field, cell) => {
        const first = read(false, field, cell) ?? (started as Cells[])[bank](field, cell);
        const later = read(true, field, cell);
        return later ? mux(parts.firstPass, first, later) : first;
      }),
    );
  }

  /** The last columns that were read, with their rows in order, `FEED_STAGES` after the sequencer. */
  private slideWindow(): Cells {
    const { m, plan, sequencer, banks, bases } = this;
    const { block, span, loop } = plan;
    m.section('Window');
    const reading = (name: string, first: boolean): Signal => {
      const there = sequencer.ofLevel((_, index) => (index === 0) === first);
      return delayed(m, name, sequencer.sweeping.and(there), ADDRESS_STAGES, 0);
    };
    const [fromInput, fromLevel] = [reading('read_input', true), reading('read_level', false)];
    const base = this.ofLevelLater('read_base', (_, index) => bases[Math.max(0, index - 1)]);
    const address = m.delay('read_address', indexBits(base.add(this.column), this.depth));
    const tookInput = m.delay('took_input', fromInput);
    const byBank = this.readInputs(fromInput).map((fetched, bank) => {
      const kept = banks[bank]?.read(address, { enable: fromLevel });
      return m.delay(`bank${bank}_block`, kept ? mux(tookInput, fetched, kept) : fetched);
    });
    const rows = rotated(byBank, delayed(m, 'rotation', sequencer.bank.value, FEED_STAGES - 1)).map((newest, row) => {
      const blocks: Cells[] = [];
      let word = newest;
      for (let column = span[1] - 1; column >= 0; column--) {
        word = m.delay(`window_${row}_${column}`, word);
        blocks[column] = unpackBlock(plan, loop.fields, word);
      }
      return blocks;
    });
    return (field, [row, column]) =>
      rows[Math.floor(row / block[0])][Math.floor(column / block[1])](field, [row % block[0], column % block[1]]);
  }

  /** The frame coordinates of the first instance's window, a cycle before the cones need them. */
  private origins(): Signal[] {
    const { m, plan, sequencer } = this;
    const { go, place } = this.parts;
    const { block } = plan;
    const [rowType, columnType] = [0, 1].map((axis) => typeFor(...extentOf(plan, axis)));
    const top = stepper(m, 'wavefront_row', rowType, {
      load: go,
      from: place.row,
      step: sequencer.turning,
      by: block[0],
    });
    const rowShift = this.ofLevelLater('row_shift', ({ origin, lag }) => origin[0] - lag * block[0]);
    const row = m.delay('wavefront_row_s1', top).add(rowShift).to(rowType, WRAP);
    const columnShift = sequencer.ofLevel(({ origin, kind }) => origin[1] - (kind.span[1] - 1) * block[1]);
    const left = m.delay(
      'sweep_column',
      m.delay('tile_left', place.column, { enable: go }).add(m.delay('column_shift', columnShift)),
    );
    const column = m.register('cone_column', columnType);
    column.set(mux(m.delay('sweep_begins', this.column.eq(0)), left, column.add(block[1])), WRAP);
    return [delayed(m, 'cone_row', row, FEED_STAGES - 2), delayed(m, 'cone_column', column, FEED_STAGES - 4)];
  }

  private scalar(input: ConeInput): Signal | undefined {
    return input.kind === 'scalar' ? this.parts.scalars[input.name].asUnsigned() : undefined;
  }

  /** Every kind of cone computes on every window. Gives the block of each. */
  private fire(cells: Cells): Map<ConeKind, Cells> {
    const { m, plan, parts } = this;
    const { block, span, window, instances } = plan;
    m.section('Cones');
    const [top, left] = this.origins();
    const row = m.delay('origin_row', top);
    const columns = Array.from({ length: instances }, (_, each) =>
      m.delay(`origin_column${each}`, left.add(each * window[1])),
    );
    const toDo = m.delay('level_iterations', parts.iterations.sub(this.ofLevelLater('level_done', ({ done }) => done)));
    const active = Array.from({ length: Math.max(...plan.depths) }, (_, step) =>
      delayed(m, `active${step}`, toDo.gt(step), FEED_STAGES - 2),
    );
    const flags = remembering<Signal>();
    const beginsAt = (axis: number, coordinate: number): Signal => {
      const name = tapName(axis === 0 ? 'at_row' : 'at_column', [coordinate]);
      return flags(name, () => m.delay(name, (axis === 0 ? top : left).eq(coordinate)));
    };
    const blockOf = (kind: ConeKind, cone: BuiltCone): Cells => {
      const corner = [0, 1].map((axis) => (span[axis] - kind.span[axis]) * block[axis] + kind.reach.before[axis]);
      const feeds = columns.map((column, instance) => (input: ConeInput): Signal => {
        if (input.kind === 'origin') return input.axis === 0 ? row : column;
        if (input.kind === 'begins-at')
          return beginsAt(input.axis, input.coordinate - input.axis * instance * window[1]);
        if (input.kind === 'active') return active[input.step];
        if (input.kind === 'scalar') return this.scalar(input) as Signal;
        return cells(input.field, [corner[0] + input.cell[0], corner[1] + instance * window[1] + input.cell[1]]);
      });
      const windows = cone.place(m, feeds);
      return (field, [down, across]) => windows[Math.floor(across / window[1])](field, [down, across % window[1]]);
    };
    return new Map(Array.from(parts.cones, ([kind, cone]) => [kind, blockOf(kind, cone)]));
  }

  /** `firing` is a cycle behind the sequencer. */
  private keepRows(blocks: ReadonlyMap<ConeKind, Cells>, firing: Signal): void {
    const { m, plan, sequencer, bases } = this;
    m.section('Rows between levels');
    const latency = innerLatency(plan, this.latencyOf);
    const landing = FEED_STAGES + latency;
    const kinds = [...new Set(plan.levels.slice(0, -1).map(({ kind }) => kind))];
    const words = kinds.map((kind) => {
      const word = packBlock(plan, plan.loop.fields, blocks.get(kind) as Cells);
      return delayed(m, `${kind.name}_block`, word, latency - this.latencyOf(kind));
    });
    const chosen = sequencer.ofLevel(({ kind }) => Math.max(0, kinds.indexOf(kind)));
    const word = select(delayed(m, 'write_kind', chosen, landing), words);
    const base = this.ofLevelLater('write_base', ({ kind }, index) => bases[index] - kind.span[1] + 1);
    const address = delayed(m, 'write_address', indexBits(base.add(this.column), this.depth), landing - 1);
    const bank = delayed(m, 'write_bank', sequencer.bank.value, landing);
    const valid = delayed(m, 'write_valid', firing, landing - 1, 0);
    this.banks.forEach((ram, index) => {
      ram.write(address, word, { enable: valid.and(bank.eq(index)) });
    });
  }

  private giveResults(blocks: ReadonlyMap<ConeKind, Cells>, firing: Signal): Signal {
    const { m, plan, parts } = this;
    m.section('Results');
    const { kind } = plan.levels[plan.levels.length - 1];
    const words = outputWords(plan);
    const enable = delayed(m, 'result_valid', firing, FEED_STAGES - 1 + this.latencyOf(kind), 0);
    const from = mux(parts.half, words, 0);
    const address = stepper(m, 'result_address', typeFor(0, 2 * words - 1), {
      load: parts.go,
      from,
      step: enable,
      by: 1,
    });
    for (const [{ fields }, ram] of parts.outputs) {
      ram.write(address, packBlock(plan, fields, blocks.get(kind) as Cells), { enable });
    }
    const finished = all([enable, address.eq(words - 1).or(address.eq(2 * words - 1))]);
    return activity(m, 'computing', parts.go).until(finished);
  }
}

/** Gives a signal that is 1 from the cycle after `go` until the tile is finished. */
export function buildEngine(m: Builder, parts: EngineParts): Signal {
  return new Engine(m, parts).build();
}
