// The cycles that the paper's scheme takes: the algorithm's walks, served by the hardware's ports and queues.
import type { PortData, Timing } from '../../../hdl/index.js';
import { binarise } from '../../objects/model.js';
import type { Parameters } from '../parameters.js';
import { nodesFor, runAlgorithm, type ScanStep, type Walk } from './algorithm.js';

/** From the pixel that ends an object to its record: the input, the window, the links, the data twice, the output. */
const LATENCY = 7;

/** A walk, and how far it has come. */
interface Progress {
  readonly walk: Walk;
  readonly hop: number;
}

const nodeOf = ({ walk, hop }: Progress): number => walk.nodes[hop];

/** Follows `links.ts` and `data.ts` cycle by cycle, knowing only which nodes are visited. */
class Queues {
  stalls = 0;
  private p = 1;
  private c = 0;
  private cached = false;
  private visited = 0;
  private visit: Progress | undefined;
  private waiting: Progress | undefined;
  private clears: number[] = [];
  private divides = false;

  constructor(private readonly nodes: number) {}

  serve(step: ScanStep, following: ScanStep): void {
    while (!this.cycle(step, following)) this.stalls++;
  }

  private cycle(step: ScanStep, following: ScanStep): boolean {
    const { visit, visited, waiting, nodes } = this;
    const passesOn = visit !== undefined && visit.hop + 1 < visit.walk.nodes.length;
    const due = passesOn ? [{ walk: visit.walk, hop: visit.hop + 1 }] : [];
    if (waiting) due.push(waiting);
    const visitsP = visited === this.p;
    const hasEntry = (this.cached || visitsP) && !(waiting && nodeOf(waiting) === this.p);
    const hasRoom = due.length + step.walks.length <= 2 && !(step.starts && this.clears.length === 2);
    const done = !this.divides && hasRoom && (hasEntry || !(step.unites || step.retires));
    if (done) for (const walk of step.walks) due.push({ walk, hop: 0 });

    const retired = done && step.retires;
    if (retired) this.p = (this.p % nodes) + 1;
    this.cached = visited === this.p || (this.cached && !retired);
    const writes = visit?.walk.adds && !passesOn && !visitsP && visited !== this.p;
    if (writes) this.clears = this.clears.filter((node) => node !== visited);
    else this.clears.shift();
    if (done && step.starts) {
      this.c = (this.c % nodes) + 1;
      this.clears.push(this.c);
    }
    const merges = retired && !step.unites && step.heir !== 0;
    this.divides = merges && (step.ends || (step.startsAbove && step.heir !== this.p));

    const needsP = (done ? following : step).seesAbove && !this.cached;
    const loads = needsP && due.length < 2 && !(due.length > 0 && nodeOf(due[0]) === this.p);
    this.visit = loads ? undefined : due.shift();
    this.waiting = due[0];
    this.visited = loads ? this.p : this.visit ? nodeOf(this.visit) : 0;
    return done;
  }
}

/** The cycles for which the scan of a lone frame, and of the blank row after it, is held up. */
export function stallsIn(image: Uint8Array, given: Pick<Parameters, 'width' | 'connectivity'>): number {
  const queues = new Queues(nodesFor(given.width));
  let held: ScanStep | undefined;
  let closing: ScanStep | undefined;
  const take = (step: ScanStep): void => {
    if (held) queues.serve(held, step);
    held = step;
  };
  runAlgorithm(image, given, { of: () => 0, combine: () => 0 }, (step) => {
    const { x, starts, startsAbove, seesAbove } = step;
    // The hardware has no blank column: a row is closed in the step that opens the next.
    if (x === given.width) closing = step;
    else
      take(x === 0 && closing ? { ...closing, starts, startsAbove, seesAbove: seesAbove || closing.seesAbove } : step);
  });
  if (closing) {
    take(closing);
    queues.serve(closing, closing);
  }
  return queues.stalls;
}

export function paperTiming(given: Parameters): Timing {
  const { width, height } = given;
  return {
    latency: LATENCY,
    interval: 1,
    dependsOnData: true,
    cycles(workload): number {
      const pixels = workload?.pixel as PortData | undefined;
      return width * (height + 1) + LATENCY + (pixels ? stallsIn(binarise(given, pixels), given) : 0);
    },
  };
}
