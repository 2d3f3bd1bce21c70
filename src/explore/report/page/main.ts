// The report's page. It runs in a browser, so this folder has a tsconfig.json of its own.

import type { SweepFile } from '../../results/file.js';
import { figureText } from '../../space/figures.js';
import type { Goal } from '../../space/point.js';
import { chartCards } from './charts.js';
import { detailPanel } from './detail.js';
import { count, element } from './dom.js';
import { filterPanel } from './filters.js';
import { invalidTable, pointTable } from './table.js';
import { View } from './view.js';

function readSweep(): Promise<SweepFile> {
  const text = atob(document.getElementById('sweep')?.textContent ?? '');
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

function goalText({ minimize, maximize, atLeast, atMost, mustFit }: Goal): string {
  const limits = (words: string, given: Goal['atMost']): string[] =>
    Object.entries(given).map(([name, limit]) => `${name} ${words} ${figureText(name, limit)}`);
  const aims = [...minimize.map((name) => `least ${name}`), ...maximize.map((name) => `most ${name}`)];
  const constraints = [...(mustFit ? ['fits'] : []), ...limits('at least', atLeast), ...limits('at most', atMost)];
  return `Objectives: ${aims.join(', ')}. Constraints: ${constraints.join(', ') || 'none'}.`;
}

function header({ size, evaluated, goal, points, invalid, front }: SweepFile, title: string): HTMLElement {
  const devices = [...new Set(points.map(({ device }) => device.name))];
  const tile = (value: number, label: string): HTMLElement =>
    element('span', {}, element('b', {}, count(value)), label);
  const place = devices.length > 0 ? `On the ${devices.join(', ')}. ` : '';
  return element(
    'header',
    {},
    element(
      'div',
      {},
      element('h1', {}, title),
      element('p', { className: 'soft' }, `${place}${goalText(goal)} Figures are estimated unless marked.`),
    ),
    element(
      'div',
      { className: 'counts' },
      tile(evaluated, evaluated < size ? `searched of ${count(size)}` : 'evaluated'),
      tile(points.filter(({ feasible }) => feasible).length, 'feasible'),
      tile(front.length, 'on the front'),
      tile(invalid.length, 'invalid'),
    ),
  );
}

const sweep = await readSweep();
const view = new View(sweep);
const title = sweep.design ?? sweep.points[0]?.cost.breakdown[0]?.path ?? 'Sweep';
const cards = sweep.points.length > 0 ? [...chartCards(view), pointTable(view)] : [];
const middle = element('div', { className: 'column' }, ...cards, invalidTable(view));
document.title = `${title}: Millrace sweep`;
document.body.append(header(sweep, title), element('main', {}, filterPanel(view), middle, detailPanel(view)));
view.redraw();

let drawnWidth = middle.clientWidth;
new ResizeObserver(() => {
  if (middle.clientWidth !== drawnWidth) requestAnimationFrame(() => view.redraw());
  drawnWidth = middle.clientWidth;
}).observe(middle);
