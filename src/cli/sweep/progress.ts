import type { Progress } from '../../explore/index.js';
import { figure, type Terminal } from '../terminal.js';

const BAR_WIDTH = 24;
/** A terminal redraws one line; a log gets a new one. */
const PERIOD_MS = { terminal: 100, log: 10_000 };
const STAGES = { estimating: 'Estimating', confirming: 'Confirming' };

function durationText(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${figure(seconds / 3600, 1)} h`;
}

export function progressLine({ stage, done, total, secondsLeft }: Progress): string {
  const bar = '#'.repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '-');
  const left = secondsLeft === undefined ? '' : `, ${durationText(secondsLeft)} left`;
  return `${STAGES[stage]} [${bar}] ${figure(done)} of ${figure(total)}${left}`;
}

export function progressBar({ status, note }: Terminal): (progress: Progress) => void {
  let shownAt = -Infinity;
  return (progress) => {
    if (progress.done > 0 && performance.now() - shownAt < PERIOD_MS[status ? 'terminal' : 'log']) return;
    shownAt = performance.now();
    (status ?? note)(progressLine(progress));
  };
}
