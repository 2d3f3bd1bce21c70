// Our exact search: shortest paths between sets of minterms, each set held as a truth table of up to 32 bits.
import { MillraceError } from '../../support/index.js';
import { upTo } from '../toolkit/steps.js';
import {
  type Cube,
  cubeOf,
  cubesWith,
  type GateCost,
  type Insertion,
  type Move,
  moved,
  movesUpTo,
  priceOf,
  type Setting,
} from './cubes.js';

/** For each set of minterms, its least cost and the first move towards that. A set that is best left alone has none. */
type Routes = Map<number, { readonly cost: number; readonly move?: Move }>;

const known = new WeakMap<GateCost, Map<string, Routes>>();

const tableOf = (minterms: readonly number[]): number => minterms.reduce((table, minterm) => table | (1 << minterm), 0);

/** A move undoes itself, so one search outwards from all the cubes serves every function of this size. */
function routesFor(count: number, setting: Setting): Routes {
  const { variables } = setting;
  const cellsOf = ({ mask, value }: Cube): number =>
    tableOf(upTo(2 ** variables).filter((cell) => (cell & mask) === value));
  const swaps = movesUpTo(variables, variables - 1).map((move) => ({
    move,
    lowerCells: cellsOf({ mask: move.mask | move.bit, value: move.value }),
    price: 2 * priceOf(move, setting),
  }));
  const cubes = cubesWith(variables, variables - Math.log2(count));
  const routes: Routes = new Map(cubes.map((cube) => [cellsOf(cube), { cost: priceOf(cube, setting) }]));
  // A set visits what is added to it while it is being read.
  const pending = new Set(routes.keys());
  for (const table of pending) {
    pending.delete(table);
    const cost = routes.get(table)?.cost ?? 0;
    for (const { move, lowerCells, price } of swaps) {
      const differing = (table ^ (table >>> move.bit)) & lowerCells;
      if (differing === 0) continue;
      const next = table ^ differing ^ (differing << move.bit);
      if ((routes.get(next)?.cost ?? Number.POSITIVE_INFINITY) <= cost + price) continue;
      routes.set(next, { cost: cost + price, move });
      pending.add(next);
    }
  }
  return routes;
}

/** Refuses a function whose sets of minterms are too many to search. */
export function checkExactSize(variables: number, minterms: number): void {
  if (variables <= 4 || (variables === 5 && Math.min(minterms, 32 - minterms) < 8)) return;
  throw new MillraceError(
    'too-large',
    'Exact search takes up to 4 variables, or 5 with at most 7 ones or 7 zeros. ' +
      `This function has ${variables} variables and ${minterms} ones: use beam search.`,
  );
}

/** The cheapest insertion for 2^p minterms. */
export function exactInsertion(start: readonly number[], setting: Setting): Insertion {
  const bySize = known.get(setting.gateCost) ?? new Map<string, Routes>();
  const size = `${setting.variables} ${start.length}`;
  const routes = bySize.get(size) ?? routesFor(start.length, setting);
  known.set(setting.gateCost, bySize.set(size, routes));
  const moves: Move[] = [];
  for (let minterms = start; ; ) {
    const move = routes.get(tableOf(minterms))?.move;
    if (!move) return { moves, cube: cubeOf(minterms, setting.variables) as Cube };
    moves.push(move);
    minterms = moved(minterms, move);
  }
}
