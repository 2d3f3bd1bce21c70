// Gathers the outcomes of a sweep's points, from the store where it can and from an executor where it must.
import { MillraceError, suggest } from '../../support/index.js';
import { type Outcome, type Refusal, TRANSIENT_CODES } from '../evaluation/outcome.js';
import type { Dispatcher } from '../execution/dispatch.js';
import { toJson } from '../results/json.js';
import type { Store } from '../results/store.js';
import { FIGURES, isFigure, speedOf } from '../space/figures.js';
import { namesIn, scoresOf, violationOf } from '../space/goal.js';
import type { Goal, InvalidPoint, SweepPoint } from '../space/point.js';
import type { Space } from '../space/space.js';
import type { Pace } from './pace.js';
import type { Verdict } from './search.js';

/** A stored point came out differently, although the fingerprint is the same. */
export class StaleStore extends Error {}

export interface SurveyParts {
  readonly space: Space;
  readonly goal: Goal;
  /** The user named no objective, so the first valid point says which figure of speed to make large. */
  readonly choosesSpeed?: boolean;
  readonly dispatcher: Dispatcher;
  readonly pace: Pace;
  readonly store?: Store;
  /** How many stored points to evaluate again, as a check. */
  readonly spotChecks: number;
  note(sentence: string): void;
}

/** The sweep gives up after this many points with an unknown parameter, if none was valid. */
const SURELY_A_TYPO = 32;

/** Reasons and notes may name paths, which differ between machines. */
const essenceOf = (outcome: Outcome): string =>
  toJson('code' in outcome ? outcome.code : [outcome.cost, outcome.quality, outcome.found]);

export function checkFigureNames(goal: Goal, others: readonly string[]): void {
  const unknown = namesIn(goal).find((name) => !isFigure(name) && !others.includes(name));
  if (unknown === undefined) return;
  const hint = suggest(unknown, [...Object.keys(FIGURES), ...others]);
  const sentence = `There is no figure \`${unknown}\`. ${hint} A quality figure needs input data, or a reference.`;
  throw new MillraceError('unknown-figure', sentence);
}

export class Survey {
  goal: Goal;
  reused = 0;
  private readonly valid = new Map<number, SweepPoint>();
  private readonly refused = new Map<number, InvalidPoint>();
  /** The values, as `axis digit`, that a spot check has covered. */
  private readonly checked = new Set<string>();
  private checksLeft: number;
  private unknownParameters = 0;

  constructor(private readonly parts: SurveyParts) {
    this.goal = parts.goal;
    this.checksLeft = parts.spotChecks;
  }

  get points(): SweepPoint[] {
    return [...this.valid.values()].sort((a, b) => a.id - b.id);
  }

  get invalid(): InvalidPoint[] {
    return [...this.refused.values()].sort((a, b) => a.id - b.id);
  }

  async visit(ids: readonly number[]): Promise<void> {
    const { space, store, dispatcher, pace } = this.parts;
    const stored = new Map<number, Outcome>();
    for (const id of store ? ids : []) {
      const outcome = store?.get(space.paramsOf(id));
      if (outcome) stored.set(id, outcome);
    }
    await this.spotCheck(stored);
    for (const [id, outcome] of stored) this.record(id, outcome);
    this.reused += stored.size;
    if (stored.size > 0) pace.skip(stored.size);
    const fresh = ids.filter((id) => !stored.has(id));
    await dispatcher.run(fresh, (batch, outcomes) => {
      store?.add(batch.map((id, index) => ({ params: space.paramsOf(id), outcome: outcomes[index] })));
      for (const [index, id] of batch.entries()) this.record(id, outcomes[index]);
      pace.advance(batch.length);
    });
  }

  verdictOf(id: number): Verdict {
    const point = this.valid.get(id);
    if (!point) return { id, scores: [], violation: Infinity };
    return { id, scores: scoresOf(point, this.goal), violation: violationOf(point, this.goal) };
  }

  /** Chooses few points that between them have every value of every axis. */
  private async spotCheck(stored: ReadonlyMap<number, Outcome>): Promise<void> {
    const { space, dispatcher } = this.parts;
    const chosen: number[] = [];
    for (let wanted = space.names.length || 1; wanted > 0; wanted--) {
      for (const id of stored.keys()) {
        if (this.checksLeft === 0) break;
        const values = space.size === 1 ? ['only'] : space.digitsOf(id).map((digit, axis) => `${axis} ${digit}`);
        if (values.filter((value) => !this.checked.has(value)).length < wanted) continue;
        for (const value of values) this.checked.add(value);
        chosen.push(id);
        this.checksLeft--;
      }
    }
    await dispatcher.run(chosen, (batch, outcomes) => {
      outcomes.forEach((outcome, index) => {
        if ('code' in outcome && TRANSIENT_CODES.includes(outcome.code)) return;
        if (essenceOf(outcome) !== essenceOf(stored.get(batch[index]) ?? outcome)) throw new StaleStore();
      });
    });
  }

  private checkForTypo({ code, reason }: Refusal): void {
    if (code !== 'unknown-parameter' || this.valid.size > 0) return;
    if (++this.unknownParameters >= Math.min(SURELY_A_TYPO, this.parts.space.size))
      throw new MillraceError(code, reason);
  }

  private record(id: number, outcome: Outcome): void {
    const given = this.parts.space.paramsOf(id);
    if ('code' in outcome) {
      this.refused.set(id, { id, params: given, code: outcome.code, reason: outcome.reason });
      this.checkForTypo(outcome);
      return;
    }
    const { device, cost, quality, found, notes = [] } = outcome;
    for (const sentence of notes) this.parts.note(sentence);
    const estimated = { params: { ...found, ...given }, device, cost, ...(quality && { quality }) };
    if (this.valid.size === 0) {
      // Only a result shows which quality figures there are, and whether the design states its timing.
      if (this.parts.choosesSpeed) this.goal = { ...this.goal, maximize: [speedOf(estimated)] };
      checkFigureNames(this.goal, [...Object.keys({ ...quality, ...estimated.params }), ...this.parts.space.names]);
    }
    this.valid.set(id, { id, ...estimated, feasible: violationOf(estimated, this.goal) === 0 });
  }
}
