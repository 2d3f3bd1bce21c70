import { serveQueue } from '../../explore/index.js';
import { figure, type Report, type Terminal } from '../terminal.js';

export interface WorkerFlags {
  readonly queue: string;
  readonly workers?: number;
}

export async function worker(designs: readonly string[], flags: WorkerFlags, terminal: Terminal): Promise<Report> {
  const { note, signal = new AbortController().signal } = terminal;
  const done = await serveQueue({ queue: flags.queue, threads: flags.workers, designs, signal, note });
  return { json: done, text: `Evaluated ${figure(done.points)} points, and refused ${figure(done.refusedJobs)} jobs.` };
}
