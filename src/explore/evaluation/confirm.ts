// Measures the points of a front with the real tools.
import { sampleWorkload, type simulate } from '../../../sim/index.js';
import { synthesize } from '../../build/index.js';
import { workGroupThroughput } from '../../estimator/index.js';
import type { Design, Workload } from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';
import { routerFor, type ToolOptions } from '../../toolchain/index.js';
import type { ConfirmOptions } from '../options.js';
import type { Pace } from '../search/pace.js';
import type { Confirmation, SweepPoint } from '../space/point.js';
import type { Evaluator } from './evaluator.js';

export interface Confirming extends ConfirmOptions, ToolOptions {
  readonly evaluator: Evaluator;
  readonly simulate: typeof simulate;
  readonly concurrency: number;
  readonly signal: AbortSignal;
  readonly pace: Pace;
}

/** A tool's refusal is that point's result, and the other points go on. */
async function attempt(work: () => Promise<Confirmation>, signal: AbortSignal): Promise<Confirmation> {
  try {
    return await work();
  } catch (error) {
    signal.throwIfAborted();
    return { notes: [], failure: error instanceof Error ? error.message : String(error) };
  }
}

async function measure(design: Design, { tools, signal }: Confirming): Promise<Confirmation> {
  const { device, clockMHz } = design;
  const { luts, ffs, brams, dsps, fits, tools: versions } = await synthesize(design, { tools, signal });
  const counted = { luts, ffs, brams, dsps, fits, tools: versions };
  if (!fits) return { ...counted, notes: [], failure: `It does not fit the ${device.name}.` };
  if (!(await routerFor(device, { tools })))
    return { ...counted, notes: [`The ${device.name} cannot be routed here.`] };
  try {
    const routed = await synthesize(design, { route: true, tools, signal });
    const missed = routed.meetsTiming === false ? [`It routed below the ${clockMHz} MHz that it was built for.`] : [];
    return { ...counted, fmaxMHz: routed.fmaxMHz, tools: routed.tools, notes: [...missed, ...routed.notes] };
  } catch (error) {
    if (!(error instanceof MillraceError)) throw error;
    return { ...counted, fits: error.code !== 'does-not-fit', notes: [], failure: error.message };
  }
}

async function cosimulate(design: Design, workload: Workload, confirming: Confirming): Promise<Confirmation> {
  const { simulate, simulator = 'verilator', signal } = confirming;
  const options = { simulator, check: 'report', typed: true, signal } as const;
  const { cycles, matchesModel, mismatch } = await simulate(design, workload, options);
  const notes = matchesModel === undefined ? ['It has no model to compare with.'] : [];
  return { cycles, matchesModel, notes, failure: mismatch?.message };
}

async function confirmPoint({ params, cost, device }: SweepPoint, confirming: Confirming): Promise<Confirmation> {
  const { design, workload, scalars } = await confirming.evaluator.prepare(params);
  const built = await attempt(() => measure(design, confirming), confirming.signal);
  const run = await attempt(
    () => cosimulate(design, workload ?? { ...sampleWorkload(design), ...scalars }, confirming),
    confirming.signal,
  );
  // Cycles on made-up data say nothing of the estimate, if they depend on the data.
  const cycles = cost.nominal ? undefined : run.cycles;
  const bytes = ((cost.bandwidth ?? 0) * (cost.cycles ?? 0)) / (cost.fmaxMHz * 1e6);
  const memoryBound = (device.bandwidth ?? Infinity) / bytes;
  const { fmaxMHz: clockMHz } = built;
  return {
    ...built,
    ...run,
    cycles,
    ewgt: clockMHz && cycles ? Math.min(workGroupThroughput({ items: cycles, clockMHz }), memoryBound) : undefined,
    notes: [...built.notes, ...run.notes],
    failure: [built.failure, run.failure].filter(Boolean).join(' ') || undefined,
  };
}

export async function confirm(
  points: readonly SweepPoint[],
  confirming: Confirming,
): Promise<Map<number, Confirmation>> {
  const measured = new Map<number, Confirmation>();
  const waiting = points.values();
  const work = async (): Promise<void> => {
    for (const point of waiting) {
      measured.set(point.id, await attempt(() => confirmPoint(point, confirming), confirming.signal));
      confirming.pace.advance(1);
    }
  };
  // Every tool has to have stopped before an interruption is passed on.
  const ends = await Promise.allSettled(Array.from({ length: confirming.concurrency }, work));
  for (const end of ends) if (end.status === 'rejected') throw end.reason;
  return measured;
}
