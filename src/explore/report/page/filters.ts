import { figureOf, labelOf, valueText } from '../../space/figures.js';
import { namesIn } from '../../space/goal.js';
import { checkBox, element, fill } from './dom.js';
import type { Axis, Status, View } from './view.js';

const MOST_CHIPS = 12;

/** With none pressed, every value passes. */
function chips(view: View, { name, values }: Axis): HTMLElement {
  const chosen = new Set<string>();
  const holder = element('div', { className: 'chips', role: 'group', ariaLabel: name });
  for (const value of values) {
    const button = element('button', { ariaPressed: 'false', title: value }, value || 'unset');
    button.onclick = (): void => {
      if (!chosen.delete(value)) chosen.add(value);
      button.ariaPressed = String(chosen.has(value));
      if (chosen.size === 0) view.filters.delete(`axis ${name}`);
      else view.filters.set(`axis ${name}`, ({ params }) => chosen.has(valueText(name, params[name])));
      view.refilter();
    };
    holder.append(button);
  }
  return holder;
}

function range(
  view: View,
  name: string,
  read: (point: View['shown'][number]) => number | undefined,
  hints: readonly string[] = ['at least', 'at most'],
): HTMLElement {
  const apply = (): void => {
    const [least, most] = inputs.map(({ valueAsNumber }) => valueAsNumber);
    // An empty box is NaN, which no value is below or above.
    view.filters.set(`range ${name}`, (point) => !((read(point) ?? NaN) < least || (read(point) ?? NaN) > most));
    view.refilter();
  };
  const inputs = ['at least', 'at most'].map((side, index) =>
    element('input', {
      type: 'number',
      step: 'any',
      placeholder: hints[index],
      ariaLabel: `${name} ${side}`,
      onchange: apply,
    }),
  );
  return element('div', { className: 'range' }, ...inputs);
}

function axisFilter(view: View, axis: Axis): HTMLElement[] {
  const { name, values, isNumeric } = axis;
  const control =
    isNumeric && values.length > MOST_CHIPS
      ? range(view, name, ({ params }) => Number(params[name]), [values[0], values[values.length - 1]])
      : chips(view, axis);
  return [element('h3', {}, name), control];
}

function figureFilter(view: View, name: string): HTMLElement[] {
  const [label, scale] = name === 'share' ? [`${labelOf(name)}, %`, 100] : [labelOf(name), 1];
  return [element('h3', {}, label), range(view, label, (point) => scale * (figureOf(point, name) ?? NaN))];
}

export function filterPanel(view: View): HTMLElement {
  const panel = element('aside', { id: 'filters', className: 'card' });
  const statusBox = (status: Status, label: string): HTMLElement =>
    checkBox(label, true, (shows) => {
      view.hidden[shows ? 'delete' : 'add'](status);
      view.refilter();
    });
  const figures = [...new Set([...namesIn(view.sweep.goal), 'share', 'fmaxMHz', ...view.qualities])].filter(
    (name) => view.numbers.includes(name) && !view.sweep.axes.includes(name),
  );
  const reset = (): void => {
    view.filters.clear();
    view.hidden.clear();
    draw();
    view.refilter();
  };
  const draw = (): void =>
    fill(
      panel,
      element(
        'div',
        { className: 'bar' },
        element('h2', {}, 'Filters'),
        element('button', { onclick: reset }, 'Reset'),
      ),
      statusBox('dominated', 'Dominated points'),
      statusBox('infeasible', 'Infeasible points'),
      ...view.axes.flatMap((axis) => axisFilter(view, axis)),
      ...figures.flatMap((name) => figureFilter(view, name)),
    );
  draw();
  return panel;
}
