// One point: its figures, its breakdown, and how to build it.

import { buildCommand, shellPath } from '../../results/command.js';
import { figureOf, figureText, labelOf } from '../../space/figures.js';
import type { SweepPoint } from '../../space/point.js';
import { element, fill, plainTable } from './dom.js';
import type { View } from './view.js';

const RESOURCES = ['luts', 'ffs', 'brams', 'dsps'] as const;
const FIGURES = [...RESOURCES, 'share', 'fmaxMHz', 'cycles', 'ewgt', 'itemsPerSecond', 'bandwidth'];
const STATUS = { front: 'on the front', dominated: 'dominated', infeasible: 'infeasible' };

function figureTable(point: SweepPoint): HTMLElement {
  const { measured, quality = {} } = point;
  const rows = [...FIGURES, ...Object.keys(quality)].flatMap((name) => {
    const estimated = figureOf(point, name);
    if (estimated === undefined) return [];
    const row = [labelOf(name), figureText(name, estimated)];
    const real: unknown = Reflect.get(measured ?? {}, name);
    if (typeof real !== 'number') return [measured ? [...row, '', ''] : row];
    const error = real > 0 ? `${estimated > real ? '+' : ''}${(100 * (estimated / real - 1)).toFixed(1)}%` : '';
    return [[...row, figureText(name, real), error]];
  });
  return plainTable(['', 'estimated', ...(measured ? ['measured', 'error'] : [])], rows);
}

function remarks({ cost, device, quality, measured, warnings = [] }: SweepPoint): HTMLElement[] {
  const { wall, fits, nominal, validated } = cost;
  const sentences = [
    !fits && `It does not fit the ${device.name}.`,
    fits && wall && `${labelOf(wall.resource)} would run out first, at about ${wall.lanes} lane(s).`,
    nominal && 'The cycles are nominal: they depend on the data.',
    !validated.fmaxMHz && 'The estimate of the clock is not validated for this design and device.',
    quality && 'Quality is that of the golden model.',
    measured && `Resources are synthesised${measured.fmaxMHz ? ', the clock routed,' : ''} and cycles simulated.`,
    measured?.tools && `Measured with ${measured.tools}.`,
    measured?.matchesModel && 'The simulation matches the model.',
    ...(measured?.notes ?? []),
    ...warnings.map(({ message }) => message),
  ];
  return [
    element('p', { className: 'soft' }, sentences.filter(Boolean).join(' ')),
    ...(measured?.failure ? [element('p', { className: 'failure' }, measured.failure)] : []),
  ];
}

function breakdownTable({ cost }: SweepPoint): HTMLElement {
  const used = RESOURCES.filter((name) => name === 'luts' || cost[name] > 0);
  const belowTop = (path: string): string => path.slice(path.indexOf('.') + 1);
  const rows = cost.breakdown.map((part) => [belowTop(part.path), ...used.map((name) => figureText(name, part[name]))]);
  return plainTable(['', ...used.map(labelOf)], rows);
}

/** A design in memory has no command, and the browser has rounded a parameter beyond 53 bits. */
function recipeFor({ id, params }: SweepPoint, design: string | undefined): string {
  if (design === undefined) return JSON.stringify(params);
  const isRounded = /[:,[]-?\d{16}|e\+/.test(JSON.stringify(params));
  return isRounded
    ? `millrace build ${shellPath(design)} --params points.json#${id} --out build`
    : buildCommand(design, params);
}

function recipe(point: SweepPoint, design: string | undefined): HTMLElement[] {
  // Lines break between flags, never at a hyphen.
  const pieces = recipeFor(point, design).split(/(?<= )(?=-)/);
  const text = element('pre', {}, ...pieces.map((piece) => element('span', {}, piece)));
  const copy = element('button', {}, 'Copy');
  copy.onclick = async (): Promise<void> => {
    getSelection()?.selectAllChildren(text);
    const said = (word: string) => (): string => word;
    copy.textContent = await navigator.clipboard?.writeText(text.textContent).then(said('Copied'), said('Selected'));
  };
  return [element('h3', {}, design === undefined ? 'Its parameters' : 'To build it'), text, copy];
}

export function detailPanel(view: View): HTMLElement {
  const panel = element('aside', { id: 'detail', className: 'card' });
  view.watch(() => {
    const point = view.selected;
    if (!point) return fill(panel, 'No point could be built.');
    const status = view.statusOf(point);
    const badge = element('span', { className: `badge ${status}` }, STATUS[status]);
    return fill(
      panel,
      element('div', { className: 'bar' }, element('h2', {}, `Point ${point.id}`), badge),
      element('p', {}, view.describe(point).join(', ')),
      figureTable(point),
      ...remarks(point),
      ...recipe(point, view.sweep.design),
      element('h3', {}, 'By module, estimated'),
      breakdownTable(point),
    );
  });
  return panel;
}
