export const UNCUTTABLE = 2 ** 40;

/** A flow network, for its minimum cut, by Dinic's algorithm. */
export class Network {
  readonly source = 0;
  readonly sink = 1;
  private readonly edgesOf: number[][] = [[], []];
  /** Edges come in pairs: the reverse of edge `e` is `e ^ 1`. */
  private readonly head: number[] = [];
  private readonly spare: number[] = [];

  vertex(): number {
    return this.edgesOf.push([]) - 1;
  }

  edge(from: number, to: number, capacity: number): void {
    this.edgesOf[from].push(this.head.length);
    this.edgesOf[to].push(this.head.length + 1);
    this.head.push(to, from);
    this.spare.push(capacity, 0);
  }

  /** Says which vertices are on the source's side. Among equal cuts, that side is the largest. */
  cut(): (vertex: number) => boolean {
    for (;;) {
      const distance = this.distancesToSink();
      if (distance[this.source] < 0) return (vertex) => distance[vertex] < 0;
      this.saturate(distance);
    }
  }

  private distancesToSink(): Int32Array {
    const distance = new Int32Array(this.edgesOf.length).fill(-1);
    distance[this.sink] = 0;
    const queue = [this.sink];
    for (const vertex of queue) {
      for (const edge of this.edgesOf[vertex]) {
        const from = this.head[edge];
        if (distance[from] >= 0 || this.spare[edge ^ 1] === 0) continue;
        distance[from] = distance[vertex] + 1;
        queue.push(from);
      }
    }
    return distance;
  }

  /** Fills every shortest path. */
  private saturate(distance: Int32Array): void {
    const { head, spare } = this;
    const tried = new Int32Array(distance.length);
    const path: number[] = [];
    for (;;) {
      const vertex = path.length === 0 ? this.source : head[path[path.length - 1]];
      if (vertex === this.sink) {
        const amount = path.reduce((least, edge) => Math.min(least, spare[edge]), UNCUTTABLE);
        for (const edge of path) {
          spare[edge] -= amount;
          spare[edge ^ 1] += amount;
        }
        path.length = 0;
        continue;
      }
      const edge = this.edgesOf[vertex][tried[vertex]];
      if (edge === undefined) {
        if (path.pop() === undefined) return;
        distance[vertex] = -1;
      } else if (spare[edge] > 0 && distance[head[edge]] === distance[vertex] - 1) path.push(edge);
      else tried[vertex]++;
    }
  }
}
