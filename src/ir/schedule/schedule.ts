import { countUses, type Node } from '../../hdl/index.js';
import { type Bounds, boundsOf, fitsAt, type Problem, readyAt } from './bounds.js';
import { Network, UNCUTTABLE } from './min-cut.js';

/** The stage in which each node starts, by its id. Inputs are in stage 0, and outputs are wanted in the last. */
export interface Stages {
  readonly stageOf: Int32Array;
  readonly lastStage: number;
}

/** How often, on average, a node may be weighed for a stage. Past this, the rest go as late as they can. */
const EFFORT_PER_NODE = 40;
const UNPLACED = -1;

/** Fills the stages in order. Of the nodes that could be in a stage, it takes those that leave the fewest bits to register. */
class Scheduler {
  readonly stageOf: Int32Array;
  private readonly users: Node[][];
  /** Uses by outputs, and by nodes that have no stage yet. */
  private readonly usesLeft: Int32Array;
  private readonly operandsLeft: Int32Array;
  /** Nodes with no stage, all of whose operands have one. */
  private frontier: Node[];

  constructor(
    private readonly problem: Problem,
    private readonly bounds: Bounds,
  ) {
    const { nodes, outputs } = problem.flow;
    this.stageOf = new Int32Array(nodes.length).fill(UNPLACED);
    this.users = nodes.map(() => []);
    for (const node of nodes) for (const arg of node.args) this.users[arg.id].push(node);
    this.usesLeft = countUses(nodes, outputs);
    this.operandsLeft = Int32Array.from(nodes, ({ args }) => args.length);
    this.frontier = nodes.filter(({ args }) => args.length === 0);
  }

  run(): void {
    const { latest, lastStage } = this.bounds;
    let effort = EFFORT_PER_NODE * this.stageOf.length + 100_000;
    for (let stage = 0; stage <= lastStage && effort > 0; stage++) {
      const candidates = this.candidatesFor(stage);
      effort -= candidates.length + this.frontier.length;
      const chosen = stage === lastStage ? candidates : this.cheapest(candidates, stage);
      for (const node of chosen) this.place(node, stage);
      this.frontier = this.frontier.filter(({ id }) => this.stageOf[id] === UNPLACED);
    }
    this.stageOf.forEach((stage, id) => {
      if (stage === UNPLACED) this.stageOf[id] = latest[id];
    });
  }

  /** The nodes that timing allows in a stage, operands first. */
  private candidatesFor(stage: number): Node[] {
    const { steps, budget } = this.problem;
    const times = new Map<Node, number>();
    const operandsSeen = new Map<Node, number>();
    const queue = [...this.frontier];
    for (const node of queue) {
      const step = steps[node.id];
      let start = 0;
      let reachable = this.bounds.earliest[node.id] <= stage;
      for (const arg of node.args) {
        const { latency, arrival } = steps[arg.id];
        const appears = (times.has(arg) ? stage : this.stageOf[arg.id]) + latency;
        reachable &&= appears <= stage;
        if (appears === stage) start = Math.max(start, times.get(arg) ?? arrival);
      }
      if (!reachable || !(this.isDue(node, stage) || fitsAt(start, step, budget))) continue;
      times.set(node, readyAt(start, node, step));
      for (const user of this.users[node.id]) {
        const seen = (operandsSeen.get(user) ?? 0) + 1;
        operandsSeen.set(user, seen);
        if (seen === this.operandsLeft[user.id]) queue.push(user);
      }
    }
    return [...times.keys()];
  }

  private isDue({ id }: Node, stage: number): boolean {
    return this.bounds.latest[id] <= stage || this.problem.steps[id].steady;
  }

  /** A minimum cut, in which a value costs its bits once if it is made before the cut and used after it. */
  private cheapest(candidates: readonly Node[], stage: number): readonly Node[] {
    const free = candidates.filter((node) => !this.isDue(node, stage));
    if (free.length === 0) return candidates;
    const network = new Network();
    const vertices = new Map(free.map((node) => [node, network.vertex()]));
    const vertexOf = (node: Node): number => vertices.get(node) ?? network.source;
    const usersHere = new Map<Node, number[]>(free.map((node) => [node, []]));
    for (const node of candidates) {
      for (const arg of node.args) {
        const users = usersHere.get(arg) ?? [];
        usersHere.set(arg, users);
        users.push(vertexOf(node));
        if (vertices.has(arg)) network.edge(vertexOf(node), vertexOf(arg), UNCUTTABLE);
      }
    }
    for (const [value, users] of usersHere) {
      const register = network.vertex();
      network.edge(vertexOf(value), register, this.problem.steps[value.id].cost);
      const usedLater = this.usesLeft[value.id] > users.length;
      for (const user of usedLater ? [network.sink] : users) network.edge(register, user, UNCUTTABLE);
    }
    const isBefore = network.cut();
    return candidates.filter((node) => isBefore(vertexOf(node)));
  }

  private place(node: Node, stage: number): void {
    this.stageOf[node.id] = stage;
    for (const arg of node.args) this.usesLeft[arg.id]--;
    for (const user of this.users[node.id]) if (--this.operandsLeft[user.id] === 0) this.frontier.push(user);
  }
}

/** The shortest pipeline that the clock allows, with few register bits. */
export function schedule(problem: Problem, bounds: Bounds = boundsOf(problem)): Stages {
  const scheduler = new Scheduler(problem, bounds);
  scheduler.run();
  return { stageOf: scheduler.stageOf, lastStage: bounds.lastStage };
}
