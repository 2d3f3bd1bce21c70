// A line gives a value as it was some transfers ago. Every state, and the forwarding of every table, is made of lines.
import { counter } from '../../blocks/index.js';
import { memoryDelay } from '../../estimator/index.js';
import {
  assume,
  BIT,
  bitsToIndex,
  constant,
  mux,
  type Node,
  type Signal,
  select,
  sourceNode,
  uint,
  widthOf,
} from '../../hdl/index.js';
import { remembered } from '../../support/index.js';
import { originNode, type Recurrence } from '../graph/dataflow.js';
import type { Target } from '../schedule/target.js';
import { Port, type Surroundings } from './port.js';

/** With an `initial`, that is what it holds after reset. */
export interface Line extends Recurrence {
  /** `slots` moves with the pipeline, whether or not there is an item; with an `initial`, an empty slot holds that. */
  readonly medium: 'registers' | 'ram' | 'slots';
}

/** A stretch with no taps goes into a RAM if it has this many steps and bits. */
const LONG = { steps: 8, bits: 384 };
/** The most items that a tap is expected to choose among, when its loop spans several stages. */
const USUAL_CHOICES = 8;

/** Collects the reads of lines while a function is unrolled, and then divides each line between registers and RAMs. */
export class LineUses {
  /** What each read turned out to be. */
  readonly aliases = new Map<Node, Node>();
  private readonly taps = new Map<Line, Map<number, Node>>();

  /** The line's value, so many transfers ago. */
  at(line: Line, distance: number): Node {
    return remembered(
      remembered(this.taps, line, () => new Map()),
      distance,
      () => sourceNode(line.range),
    );
  }

  /** The updates that give a line its value. */
  feed(line: Line, value: Node): Node[] {
    const updates: Node[] = [];
    const fed = (medium: Line['medium'], from: Node): Line => {
      const state = { ...line, medium };
      updates.push(originNode({ kind: 'update', state }, BIT, line.name, line.site, [from]));
      return state;
    };
    let [newest, reached, base] = [value, 0, 0];
    let registers: Line | undefined;
    for (const [distance, node] of [...(this.taps.get(line) ?? [])].sort(([a], [b]) => a - b)) {
      const gap = distance - reached;
      const isLong = line.medium !== 'slots' && gap >= LONG.steps && gap * widthOf(line.range) >= LONG.bits;
      if (!isLong && !registers) [registers, base] = [fed(line.medium, newest), reached];
      if (isLong) registers = undefined;
      const [state, steps] = registers ? [registers, distance - base] : [fed('ram', newest), gap];
      newest = originNode(
        { kind: 'past', state, offset: [-steps] },
        line.range,
        `${line.name}_${distance}_ago`,
        line.site,
      );
      reached = distance;
      this.aliases.set(node, newest);
    }
    return updates;
  }
}

/** The hardware of one line. */
export class LineHardware {
  readonly update: Port;
  private readonly taps: { readonly port: Port; readonly distance: number }[] = [];
  private readonly width: number;

  constructor(
    private readonly line: Line,
    private readonly target: Target,
    private readonly interval: number,
  ) {
    this.width = widthOf(line.range);
    const holdsOperand = line.medium === 'registers';
    this.update = new Port(line.name, holdsOperand ? this.width : 0, { holdsOperand });
  }

  /**
   * A read is in no later stage than the update, and no earlier than its distance allows. If it is `skewed`, items may
   * lie between the two, and their number says which register has the value.
   */
  tap(name: string, distance: number, skewed: boolean): Port {
    const { line, target, interval, update } = this;
    const level = target.typicalDelay('mux', 1);
    const [reach, arrival] = {
      ram: [distance - 1, memoryDelay(target.device) + (line.initial === undefined ? 0 : level)],
      slots: [distance, 0],
      registers: skewed ? [distance, bitsToIndex(Math.min(distance, USUAL_CHOICES)) * level] : [1, 0],
    }[line.medium];
    const port = new Port(name, this.width, { arrival });
    port.after.push([update, reach * interval - 1]);
    update.after.push([port, 0]);
    this.taps.push({ port, distance });
    return port;
  }

  connect(around: Surroundings): void {
    const value = this.update.args[0].to(uint(this.width), { overflow: 'wrap' });
    if (this.line.medium === 'ram') this.connectRam(around, value);
    else this.connectRegisters(around, value);
  }

  private get initial(): bigint | undefined {
    return this.line.initial === undefined ? undefined : BigInt.asUintN(this.width, this.line.initial);
  }

  private connectRegisters({ m, fires, tick }: Surroundings, value: Signal): void {
    const { line, update, taps, interval, initial } = this;
    const isSlots = line.medium === 'slots';
    const enable = (isSlots ? tick : fires)(update.stage);
    const chain = [isSlots && initial !== undefined ? mux(fires(update.stage), value, initial) : value];
    for (let step = 1; step <= Math.max(1, ...taps.map(({ distance }) => distance)); step++)
      chain.push(m.delay(`${line.name}_${step}_ago`, chain[step - 1], { enable, reset: initial }));
    update.result?.set(chain[1]);
    const counts = new Map<number, Signal>();
    for (const { port, distance } of taps) {
      const most = Math.floor((update.stage - port.stage) / interval);
      const between = (): Signal => {
        const count = m.register(`${line.name}_between`, uint(bitsToIndex(most + 1)), { reset: 0 });
        count.set(count.add(fires(port.stage)).sub(fires(update.stage)), { overflow: 'wrap' });
        return assume(count, 0, most);
      };
      const options = chain.slice(distance - most, distance + 1).reverse();
      port.result?.set(
        isSlots || most === 0 ? options[most] : select(remembered(counts, port.stage, between), options),
      );
    }
  }

  /** Each item reads the word that the next one needs. */
  private connectRam({ m, fires }: Surroundings, value: Signal): void {
    const { line, update, initial } = this;
    const [{ port, distance: depth }] = this.taps;
    const ram = m.ram(`${line.name}_line`, { type: uint(this.width), depth, readDuringWrite: 'never' });
    const [writes, reads] = [fires(update.stage), fires(port.stage)];
    ram.write(counter(m, `${line.name}_tail`, { length: depth, enable: writes }).value, value, { enable: writes });
    const head = counter(m, `${line.name}_head`, { length: depth, enable: reads, start: 1 });
    const word = ram.read(head.value, { enable: reads });
    const isFull = m.delay(`${line.name}_full`, constant(1), { enable: reads.and(head.at(0)), reset: 0 });
    port.result?.set(initial === undefined ? word : mux(isFull, word, initial));
  }
}
