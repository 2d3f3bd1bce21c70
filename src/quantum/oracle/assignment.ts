/**
 * The Hungarian algorithm: gives each row of a square matrix its own column, at the least total cost, in cubic time.
 * Rows join one at a time, each along the shortest path of reduced costs to a free column.
 */
export function cheapestAssignment(costs: readonly (readonly number[])[]): number[] {
  const size = costs.length;
  const rowPotential = new Array<number>(size).fill(0);
  // A last, imaginary column holds the row that is joining.
  const columnPotential = new Array<number>(size + 1).fill(0);
  const rowIn = new Array<number>(size + 1).fill(-1);
  for (let joining = 0; joining < size; joining++) {
    const slack = new Array<number>(size).fill(Number.POSITIVE_INFINITY);
    const cameFrom = new Array<number>(size).fill(size);
    const reached = new Array<boolean>(size + 1).fill(false);
    rowIn[size] = joining;
    let column = size;
    while (rowIn[column] >= 0) {
      reached[column] = true;
      const row = rowIn[column];
      let nearest = -1;
      for (let other = 0; other < size; other++) {
        if (reached[other]) continue;
        const reduced = costs[row][other] - rowPotential[row] - columnPotential[other];
        if (reduced < slack[other]) {
          slack[other] = reduced;
          cameFrom[other] = column;
        }
        if (nearest < 0 || slack[other] < slack[nearest]) nearest = other;
      }
      const step = slack[nearest];
      for (let other = 0; other <= size; other++) {
        if (reached[other]) {
          rowPotential[rowIn[other]] += step;
          columnPotential[other] -= step;
        } else slack[other] -= step;
      }
      column = nearest;
    }
    for (; column !== size; column = cameFrom[column]) rowIn[column] = rowIn[cameFrom[column]];
  }
  return costs.map((_, row) => rowIn.indexOf(row));
}
