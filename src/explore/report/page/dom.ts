// Every element is made here, and text only ever becomes a text node.

type Child = Node | string | false | undefined;
type Tags = HTMLElementTagNameMap;

export function element<K extends keyof Tags>(
  tag: K,
  properties: Partial<Omit<Tags[K], 'style'>> = {},
  ...children: readonly Child[]
): Tags[K] {
  const made = Object.assign(document.createElement(tag), properties);
  fill(made, ...children);
  return made;
}

export function fill(parent: Element, ...children: readonly Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

export function dropDown(
  name: string,
  choices: readonly (readonly [value: string, label: string])[],
  chosen: string,
  choose: (value: string) => void,
): HTMLSelectElement {
  const select = element('select', { ariaLabel: name, onchange: () => choose(select.value) });
  for (const [value, label] of choices) select.append(element('option', { value, selected: value === chosen }, label));
  return select;
}

export function checkBox(label: string, checked: boolean, set: (checked: boolean) => void): HTMLLabelElement {
  const input = element('input', { type: 'checkbox', checked, onchange: () => set(input.checked) });
  return element('label', {}, input, ` ${label}`);
}

export function plainTable(headings: readonly string[], rows: readonly (readonly string[])[]): HTMLElement {
  const line = (tag: 'th' | 'td', cells: readonly string[]): HTMLElement =>
    element('tr', {}, ...cells.map((cell) => element(tag, { title: cell }, cell)));
  const body = element('tbody', {}, ...rows.map((cells) => line('td', cells)));
  return element(
    'div',
    { className: 'scroll' },
    element('table', {}, element('thead', {}, line('th', headings)), body),
  );
}

export const count = (value: number): string => value.toLocaleString('en');
