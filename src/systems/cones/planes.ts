// The frames in external memory, and how their rows cross the bus.
import { burstLimits, powerOfTwoFrom } from '../../blocks/index.js';
import { struct, type Type } from '../../hdl/index.js';
import { itemBytesOf } from '../../ir/index.js';
import { designError } from '../../support/index.js';
import { nodesBehind, tapOf } from './footprint.js';
import type { Field } from './loop.js';
import type { TilePlan } from './plan.js';

const NARROWEST_BUS = 32;
const WIDEST_BUS = 1024;
const LONGEST_BURST = 16;
/** The cycles from a burst's request to its end for which the bus stays busy. A slower memory costs time. */
const ROUND_TRIP = 40;

/** A frame in external memory, or the pair of them between which the state goes to and fro. */
export interface Plane {
  readonly name: string;
  readonly type: Type;
  /** The parts of an item, the first in the low bits. */
  readonly fields: readonly Field[];
  readonly passes: 'all' | 'first' | 'not-first' | 'last' | 'not-last';
  readonly itemBytes: number;
  /** The items in a bus word, and those that enter or leave the tile's RAM in a cycle. */
  readonly lanes: number;
  readonly chunk: number;
  /** The cycles of one row. */
  readonly steps: number;
  readonly burst: number;
  readonly outstanding: number;
}

export interface Planes {
  readonly busBits: number;
  readonly reads: readonly Plane[];
  readonly writes: readonly Plane[];
}

type Contents = Pick<Plane, 'name' | 'type' | 'fields' | 'passes'>;

export function isState({ passes }: Pick<Plane, 'passes'>): boolean {
  return passes === 'not-first' || passes === 'not-last';
}

export function isUsedIn({ passes }: Plane, first: boolean, last: boolean): boolean {
  return { all: true, first, 'not-first': !first, last, 'not-last': !last }[passes];
}

/** The bus words that `items` touch, if the first is in the lane `offset`. */
export function wordsTouched({ lanes }: Pick<Plane, 'lanes'>, offset: number, items: number): number {
  return Math.ceil((offset + items) / lanes);
}

/** The inputs from which the fields that never change come. Every pass needs those. */
function lastingInputs({ loop: { fields, start, update } }: TilePlan): Set<Field | undefined> {
  const sourcesOf = (field: Field): (Field | undefined)[] => {
    const output = start?.writes.indexOf(field) ?? -1;
    return start && output >= 0 ? nodesBehind(start, output).map((node) => tapOf(start, node)?.field) : [field];
  };
  return new Set(fields.filter((field) => !update.writes.includes(field)).flatMap(sourcesOf));
}

function contentsOf(plan: TilePlan): { reads: Contents[]; writes: Contents[] } {
  const { inputs, results, update } = plan.loop;
  const lasting = lastingInputs(plan);
  const type = struct(Object.fromEntries(update.writes.map((field) => [field.name, field.type])));
  const state = (passes: Plane['passes']): Contents[] =>
    plan.multiPass ? [{ name: 'state', type, fields: update.writes, passes }] : [];
  const frame = (name: string, field: Field, passes: Plane['passes']): Contents => ({
    name,
    type: field.type,
    fields: [field],
    passes: plan.multiPass ? passes : 'all',
  });
  return {
    reads: [
      ...inputs.map((field) => frame(field.name, field, lasting.has(field) ? 'all' : 'first')),
      ...state('not-first'),
    ],
    writes: [...Array.from(results, ([name, field]) => frame(name, field, 'last')), ...state('not-last')],
  };
}

function busBitsOf({ busBits, block }: TilePlan, contents: readonly Contents[]): number {
  const widest = 8 * Math.max(...contents.map(({ type }) => itemBytesOf(type, 'external')));
  const chosen = busBits ?? Math.min(WIDEST_BUS, Math.max(NARROWEST_BUS, powerOfTwoFrom(block[1] * widest)));
  if (chosen >= widest) return chosen;
  const remedy = widest > WIDEST_BUS ? 'Split it into several fields.' : `The least \`busBits\` is ${widest}.`;
  throw designError('bad-option', `An item takes ${widest} bits, and must fit in a bus word of ${chosen}. ${remedy}`);
}

export function planesOf(plan: TilePlan): Planes {
  const { reads, writes } = contentsOf(plan);
  const busBits = busBitsOf(plan, [...reads, ...writes]);
  const planeOf = (contents: Contents, items: number, stepsOf: (lanes: number, chunk: number) => number): Plane => {
    const itemBytes = itemBytesOf(contents.type, 'external');
    const lanes = busBits / 8 / itemBytes;
    let chunk = Math.min(lanes, plan.block[1]);
    while (plan.block[1] % chunk !== 0) chunk--;
    const steps = Math.max(2, stepsOf(lanes, chunk));
    const words = wordsTouched({ lanes }, lanes - 1, items);
    const { burst } = burstLimits(busBits / 8, { burst: Math.min(LONGEST_BURST, powerOfTwoFrom(words)) });
    const burstsInRow = 1 + Math.ceil((words - 1) / burst);
    const outstanding = 3 + Math.ceil((burstsInRow * ROUND_TRIP) / steps);
    return { ...contents, itemBytes, lanes, chunk, steps, burst, outstanding };
  };
  const [fetched, stored] = [plan.fetched[1], plan.tile[1]];
  // A load takes one step to prime its funnel. A store runs on until its last word is full, wherever the row begins.
  const loadSteps = (_lanes: number, chunk: number): number => 1 + Math.ceil(fetched / chunk);
  const storeSteps = (lanes: number, chunk: number): number => {
    const filled = Array.from(
      { length: lanes },
      (_, offset) => wordsTouched({ lanes }, offset, stored) * lanes - offset,
    );
    return Math.ceil(Math.max(...filled) / chunk);
  };
  return {
    busBits,
    reads: reads.map((contents) => planeOf(contents, fetched, loadSteps)),
    writes: writes.map((contents) => planeOf(contents, stored, storeSteps)),
  };
}
