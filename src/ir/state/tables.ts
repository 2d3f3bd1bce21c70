// The RAMs of a table, and the sweeper that reads them out and clears them while the pipeline goes on with the next frame.
import { counter, type Sink, stallOnRefusal } from '../../blocks/index.js';
import { memoryDelay } from '../../estimator/index.js';
import {
  all,
  any,
  apply,
  BIT,
  bool,
  concat,
  constant,
  constantNode,
  mux,
  reduceTree,
  type Signal,
  uint,
  unsignedRange,
  widthOf,
} from '../../hdl/index.js';
import type { Site } from '../../support/index.js';
import { argumentNode, collect, type TableDeclaration, trim } from '../graph/dataflow.js';
import { Phases } from '../lower/phases.js';
import { buildPipeline, type Pipeline } from '../lower/pipeline.js';
import type { Target } from '../schedule/target.js';
import type { Banking } from './banks.js';
import { type Port, type Surroundings, semaphore } from './port.js';

/** How a table is swept: a word a cycle, each copy once after reset. A frame starts only on a copy that has been. */
export interface Sweep {
  readonly name: string;
  readonly site?: Site;
  readonly width: number;
  readonly depth: number;
  readonly copies: number;
  /** Whether it is also swept after every frame. */
  readonly everyFrame: boolean;
  /** The output that gives its contents, and the cycles from a word's turn to that. */
  readonly output?: string;
  readonly latency: number;
}

/** The ports of one bank. */
export interface BankPorts {
  readonly reads: Port[];
  write?: Port;
}

/** From the copy that is being swept, and the word of every copy of every bank, to the table's word. */
function combiner(name: string, { table, op, banks, copies }: Banking, target: Target): Pipeline {
  const range = unsignedRange(widthOf(table.range));
  const copy = argumentNode(BIT, 'copy');
  const words = banks.map((bank) =>
    Array.from({ length: copies }, (_, index) => argumentNode(range, `${bank.name}_copy${index}`)),
  );
  const chosen = words.map((options) => apply('select', [copies > 1 ? copy : constantNode(0n), ...options]));
  const flow = trim(collect([copy, ...words.flat()], [reduceTree(chosen, (a, b) => apply(op, [a, b], [], range))]));
  return buildPipeline({ name, flow, target, arrivalOf: () => memoryDelay(target.device) });
}

/** The hardware of one table. */
export class TableHardware {
  readonly sweep: Sweep;
  private readonly combiner: Pipeline | undefined;

  constructor(
    owner: string,
    private readonly banking: Banking,
    private readonly ports: ReadonlyMap<TableDeclaration, BankPorts>,
    target: Target,
    { output, isFramed }: { output: string | undefined; isFramed: boolean },
  ) {
    const { table, copies } = banking;
    const { name, site, depth, keep } = table;
    this.combiner = output === undefined ? undefined : combiner(`${owner}_${name}_contents`, banking, target);
    const everyFrame = isFramed && (!keep || output !== undefined);
    this.sweep = {
      name,
      site,
      width: widthOf(table.range),
      depth,
      copies,
      everyFrame,
      output,
      latency: 1 + (this.combiner?.latency ?? 0),
    };
  }

  /** Gives a signal that is 1 while the copy that the next items need is ready. */
  connect({ m, io, fires, endsFrame, done }: Surroundings): Signal {
    const { name, width, depth, copies, everyFrame, output } = this.sweep;
    const { table, banks } = this.banking;
    m.section(`The table ${name}`);
    const stallable = output === undefined ? undefined : m.register(`${name}_enable`, bool, { reset: 1 });
    const enable = stallable ?? constant(1);
    const later = (label: string, value: Signal, reset?: number): Signal =>
      m.delay(`${name}_${label}`, value, { enable, reset });

    const ends = m.wire(`${name}_sweep_ends`, bool);
    const isSweeping = semaphore(
      m,
      `${name}_is_swept`,
      { initial: copies, most: copies },
      all([done, Number(everyFrame)]),
      ends,
    );
    const steps = enable.and(isSweeping);
    const address = counter(m, `${name}_sweep`, { length: depth, enable: steps });
    ends.set(steps.and(address.last));
    const copy = counter(m, `${name}_copy`, { length: copies, enable: ends });
    const isStarting = m.delay(`${name}_is_starting`, constant(0, bool), { enable: ends.and(copy.last), reset: 1 });
    const owned = Array.from({ length: copies }, (_, index) => isSweeping.and(copy.value.eq(index)));
    const clears = owned.map((owns, index) => later(`clears${index}`, all([owns, table.keep ? isStarting : 1]), 0));
    const cleared = later('cleared', address.value);

    const swept = banks.flatMap((bank) => {
      const { reads, write } = this.ports.get(bank) ?? { reads: [] };
      const shared = output === undefined ? undefined : reads.find(({ latency }) => latency > 0);
      const rams = owned.map((owns, index) => {
        const ram = m.ram(copies > 1 ? `${bank.name}_copy${index}` : bank.name, {
          type: uint(width),
          depth,
          readDuringWrite: 'never',
          unchecked: true,
        });
        const uses = ({ stage, args }: Port): Signal => fires(stage).and(args[1].eq(index));
        const [at = constant(0), , word = constant(0), when = 0] = write?.args ?? [];
        const writes = any([clears[index], all([write ? uses(write) : 0, when])]);
        ram.write(mux(clears[index], cleared, at), mux(clears[index], bank.initial, word), {
          enable: writes,
          overflow: 'wrap',
        });
        const sweeps = (): Signal =>
          ram.read(shared ? mux(owns, address.value, shared.args[0]) : address.value, {
            enable: any([owns.and(enable), shared ? uses(shared) : 0]),
          });
        const out = output === undefined ? constant(0) : sweeps();
        const words = reads.map((read) =>
          read === shared
            ? out
            : read.latency > 0
              ? ram.read(read.args[0], { enable: uses(read) })
              : ram.readNow(read.args[0]),
        );
        return { out, words };
      });
      for (const [index, read] of reads.entries())
        read.result?.set(concat(...rams.map(({ words }) => words[index]).reverse()));
      return rams.map(({ out }) => out);
    });

    if (stallable && this.combiner && output !== undefined) {
      const [[word]] = this.combiner.place(m, `${name}_contents`, enable, [[later('copy_read', copy.value), ...swept]]);
      const valid = new Phases(m, enable, 1).delayValid(
        `${name}_given`,
        isSweeping.and(isStarting.not()),
        this.sweep.latency,
      );
      const sink = io.outputs[output] as Sink;
      stallOnRefusal(m, stallable, [
        { name: output, valid, sink, data: word.bits(sink.data.type.width - 1, 0).as(sink.data.type) },
      ]);
    }
    const isFinished = enable.and(later('finished', isSweeping.and(address.last), 0));
    return semaphore(
      m,
      `${name}_is_ready`,
      { initial: 0, most: copies },
      isFinished,
      all([endsFrame, Number(everyFrame)]),
    );
  }
}
