// The variables of an XCSP3 instance, and the lists that name them.

import { badData, product, quote } from '../../../formats/index.js';
import { MillraceError } from '../../../support/index.js';
import { checkSize, type Label, type LabelledObject, MOST_PAIRS } from './problem.js';
import { allowOnly, childrenOf, wordsOf, type XmlElement, type XmlFile } from './xml.js';

const INTERVAL = /^([+-]?(?:\d+|infinity))\.\.([+-]?(?:\d+|infinity))$/;

/** An integer, or a symbol. */
export function labelOf(word: string): Label {
  if (/^[+-]?\d{1,15}$/.test(word)) return Number(word) || 0;
  if (/^[A-Za-z]\w*$/.test(word)) return word;
  throw badData(`${quote(word)} is neither an integer of up to 15 digits nor a symbol.`);
}

export function intervalOf(word: string): [number, number] | undefined {
  const [, low, high] = INTERVAL.exec(word) ?? [];
  return low === undefined ? undefined : [Number(low.replace('inf', 'Inf')), Number(high.replace('inf', 'Inf'))];
}

function domainOf(text: string): Label[] {
  const values = new Set<Label>();
  for (const word of wordsOf(text)) {
    const [low, high] = intervalOf(word) ?? [];
    if (low === undefined || high === undefined) values.add(labelOf(word));
    else if (!(low <= high)) throw badData(`The interval ${quote(word)} is empty.`);
    else for (let step = 0; step <= high - low && step <= MOST_PAIRS; step++) values.add(low + step);
    if (values.size > MOST_PAIRS || word.includes('infinity')) {
      throw new MillraceError('too-large', `A domain may have up to ${MOST_PAIRS} values.`);
    }
  }
  if (values.size === 0) throw badData('The domain is empty.');
  return [...values];
}

export class Variables {
  readonly objects: LabelledObject[] = [];
  /** For each identifier, its size in each dimension: none for a plain variable. */
  private readonly sizes = new Map<string, number[]>();
  private readonly declarations = new Map<string, XmlElement>();
  private readonly places = new Map<string, number>();

  constructor(
    private readonly file: XmlFile,
    section: XmlElement,
  ) {
    file.at(section, () => allowOnly(section, [], ['var', 'array']));
    for (const element of childrenOf(section)) file.at(element, () => this.declare(element));
    if (this.objects.length === 0) throw badData('It has no variables.');
  }

  /** The objects that a list names, such as `x y[2] z[0..1][]`. A compact form skips cells that have no domain. */
  list(words: readonly string[]): number[] {
    return words.flatMap((word) => {
      const found = this.cells(word).flatMap((name) => this.places.get(name) ?? []);
      if (found.length === 0) throw badData(`${quote(word)} has no domain.`);
      return found;
    });
  }

  private cells(word: string): string[] {
    const [, id = word, brackets = ''] = /^([^[\]]+)((?:\[[\d.]*\])*)$/.exec(word) ?? [];
    const sizes = this.sizes.get(id);
    if (!sizes) throw badData(`There is no variable ${quote(id)}.`);
    const indices = brackets.match(/\[[\d.]*\]/g)?.map((index) => index.slice(1, -1)) ?? [];
    if (indices.length !== sizes.length) throw badData(`${quote(word)} needs ${sizes.length} pairs of brackets.`);
    return indices.reduce(
      (names, index, axis) => {
        const [low, high] = index === '' ? [0, sizes[axis] - 1] : (intervalOf(index) ?? [Number(index), Number(index)]);
        if (!(low <= high && high < sizes[axis])) {
          throw badData(`${quote(word)} is outside its array, which has the size [${sizes.join('][')}].`);
        }
        return names.flatMap((name) => Array.from({ length: high - low + 1 }, (_, step) => `${name}[${low + step}]`));
      },
      [id],
    );
  }

  private declare(element: XmlElement): void {
    const { id = '', type = 'integer', size = '', as, startIndex = '0' } = element.attributes;
    const isArray = element.name === 'array';
    allowOnly(element, ['type', 'as', ...(isArray ? ['size', 'startIndex'] : [])], isArray ? ['domain'] : []);
    if (!/^[A-Za-z]\w*$/.test(id)) throw badData(`<${element.name}> needs an \`id\` that starts with a letter.`);
    if (this.sizes.has(id)) throw badData(`${quote(id)} is declared twice.`);
    if (type !== 'integer' && type !== 'symbolic') throw badData(`Variables of type ${quote(type)} are not supported.`);
    if (startIndex !== '0') throw badData('Only a `startIndex` of 0 is supported.');
    if (isArray && !/^(\[[1-9]\d*\]){1,32}$/.test(size)) throw badData('<array> needs a `size`, such as "[4][2]".');
    const sizes = size.match(/\d+/g)?.map(Number) ?? [];
    checkSize(this.objects.length + product(sizes), 1);
    const source = as === undefined ? element : this.declarations.get(as);
    if (!source) throw badData(`There is no variable ${quote(as)} before this one.`);
    this.sizes.set(id, sizes);
    this.declarations.set(id, source);

    const names = this.cells(id + '[]'.repeat(sizes.length));
    const domains = this.domainsOf(source, names, (word) => this.cells(word.replace(/^\w+/, id)));
    for (const name of names) {
      const labels = domains.get(name);
      if (labels) this.places.set(name, this.objects.push({ name, labels }) - 1);
    }
  }

  private domainsOf(source: XmlElement, names: string[], cells: (word: string) => string[]): Map<string, Label[]> {
    const parts = childrenOf(source);
    if (parts.length === 0) {
      const domain = domainOf(source.text);
      return new Map(names.map((name) => [name, domain]));
    }
    const domains = new Map<string, Label[]>();
    for (const part of parts) {
      this.file.at(part, () => {
        allowOnly(part, ['for']);
        const domain = domainOf(part.text);
        const targets = wordsOf(part.attributes.for ?? '');
        if (targets.length === 0) throw badData('<domain> needs the attribute `for`.');
        for (const word of targets) {
          for (const name of word === 'others' ? names.filter((each) => !domains.has(each)) : cells(word)) {
            if (domains.has(name)) throw badData(`${quote(name)} has a domain already.`);
            domains.set(name, domain);
          }
        }
      });
    }
    return domains;
  }
}
