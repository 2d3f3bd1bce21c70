// Gives every read and write of a transfer's function its port, and says how far apart in the pipeline they may be.
import { memoryDelay } from '../../estimator/index.js';
import { all, bitsToIndex, type Node, type Signal } from '../../hdl/index.js';
import { entry, remembered } from '../../support/index.js';
import { loopsIn } from '../graph/cycles.js';
import { type Dataflow, originNode, originOf, rewrite, type TableDeclaration } from '../graph/dataflow.js';
import type { Unit } from '../lower/unit.js';
import type { Target } from '../schedule/target.js';
import { type Line, LineHardware } from './lines.js';
import { Port, type Surroundings } from './port.js';
import { connectHostTable, connectRing } from './rings.js';
import { type BankPorts, TableHardware } from './tables.js';
import type { Unrolled, UnrollRequest } from './unroll.js';

/** What loops may use to fit their cycles. Each costs logic, and is tried only when the one before is not enough. */
export interface Means {
  /** Operators on loops have units of their own. */
  readonly unshared: boolean;
  /** A loop of several items' distance spreads over several stages. */
  readonly skewed: boolean;
  /** How many transfers back the writes of a table are compared with its reads. */
  readonly forwards: number;
  /** A read on a loop gives its word in the same cycle, which no block RAM does. */
  readonly unclocked: boolean;
}

/** The lines, tables and rings of one function. */
export class Storage {
  /** With a unit for every read and write. */
  readonly flow: Dataflow;
  /** The means that would loosen a loop through each unit. */
  readonly remedies = new Map<Unit, readonly (keyof Means)[]>();
  private readonly lines = new Map<Line, LineHardware>();
  private readonly banks = new Map<TableDeclaration, BankPorts>();
  private readonly readOnly = new Map<string, Port[]>();

  constructor(
    flow: Dataflow,
    private readonly request: UnrollRequest,
    private readonly target: Target,
    private readonly interval: number,
    private readonly means: Means,
  ) {
    const loops = loopsIn(flow);
    this.flow = rewrite(flow, (node, args) => {
      const unit = this.portFor(node, loops.has(node));
      return unit && originNode({ kind: 'unit', unit }, node, node.name ?? 'storage', node.site, args);
    });
    for (const { reads, write } of this.banks.values()) {
      for (const read of reads) {
        if (write) read.after.push([write, (means.forwards + 1) * interval - 1]);
        write?.after.push([read, -read.latency]);
      }
    }
  }

  /** The hardware of the tables that are still read. */
  tablesOf({ bankings }: Unrolled): TableHardware[] {
    const { kernel, parts } = this.request;
    return bankings
      .filter(({ banks }) => banks.some((bank) => this.banks.has(bank)))
      .map(
        (banking) =>
          new TableHardware(kernel.name, banking, this.banks, this.target, {
            output: parts.swept.get(banking.table),
            isFramed: kernel.shape !== undefined,
          }),
      );
  }

  /** Builds it all, once the pipeline is built. Gives a signal that is 1 while items may enter. */
  connect(around: Surroundings, tables: readonly TableHardware[]): Signal {
    const { kernel, rings } = this.request;
    if (this.lines.size > 0) around.m.section('States');
    for (const line of this.lines.values()) line.connect(around);
    for (const [name, { length }] of Object.entries(kernel.tables ?? {}))
      connectHostTable(name, length, this.readOnly.get(name) ?? [], around);
    const frames = [...rings].map(([name, ring]) => connectRing(name, ring, this.readOnly.get(name) ?? [], around));
    return all([...frames, ...tables.map((table) => table.connect(around))]);
  }

  private portFor(node: Node, isOnLoop: boolean): Port | undefined {
    const { target, interval, means, request } = this;
    const origin = originOf(node);
    const name = node.name ?? 'word';
    const level = target.typicalDelay('mux', 1);
    const lineOf = (line: Line): LineHardware =>
      remembered(this.lines, line, () => new LineHardware(line, target, interval));
    const bankOf = (bank: TableDeclaration): BankPorts => remembered(this.banks, bank, () => ({ reads: [] }));
    const read = (among: Port[], depth: number, delay: number, ...remedies: (keyof Means)[]): Port => {
      const clocked = { latency: 1, delay, arrival: memoryDelay(target.device) };
      const port = new Port(
        name,
        node.width,
        isOnLoop && means.unclocked ? { delay: (1 + bitsToIndex(depth) / 2) * level } : clocked,
      );
      this.remedies.set(port, [...remedies, 'unclocked']);
      among.push(port);
      return port;
    };
    const readOnly = (memory: string, depth: number): Port =>
      read(
        remembered(this.readOnly, memory, () => []),
        depth,
        0,
      );
    switch (origin?.kind) {
      case 'update':
        return lineOf(origin.state as Line).update;
      case 'past': {
        const distance = -(origin.offset?.[0] ?? 0);
        const port = lineOf(origin.state as Line).tap(name, distance, isOnLoop && means.skewed);
        if (distance > 1 && (origin.state as Line).medium === 'registers') this.remedies.set(port, ['skewed']);
        return port;
      }
      case 'read':
        return read(bankOf(origin.table).reads, origin.table.depth, level, 'forwards');
      case 'write':
        bankOf(origin.table).write = new Port(name, 0, { delay: level });
        return bankOf(origin.table).write;
      case 'lookup':
        return readOnly(origin.name, request.kernel.tables?.[origin.name].length ?? 1);
      case 'fetch':
        return readOnly(origin.input, entry(request.rings, origin.input).depth);
      default:
        return undefined;
    }
  }
}
