// Constraint problems in XCSP3, as far as they are tables over one or two variables.
import { badData, quote } from '../../../formats/index.js';
import { blankProblem, type Label, MOST_PAIRS, type Problem, relate } from './problem.js';
import { intervalOf, labelOf, Variables } from './xcsp-variables.js';
import { allowOnly, childrenOf, onlyChild, parseXmlFile, wordsOf, type XmlElement, type XmlFile } from './xml.js';

/** Whether a table lists some values. One over a single variable looks only at the first. */
type Table = (first: Label, second: Label) => boolean;

function unaryTable(text: string): Table {
  const words = wordsOf(text);
  const intervals = words.map(intervalOf).filter((interval) => interval !== undefined);
  const values = new Set(words.filter((word) => !intervalOf(word)).map(labelOf));
  return (value) => values.has(value) || intervals.some(([low, high]) => Number(value) >= low && Number(value) <= high);
}

function binaryTable(text: string): Table {
  const listed = new Set<string>();
  const tuple = /\s*\(\s*([^\s,()]+)\s*,\s*([^\s,()]+)\s*\)/y;
  for (let at = 0, end = text.trimEnd().length; at < end; at = tuple.lastIndex) {
    const found = tuple.exec(text);
    if (!found) throw badData(`Expected a pair such as (1,2), but found ${quote(text.slice(at).trim())}.`);
    listed.add(String(found.slice(1).map((word) => (word === '*' ? word : labelOf(word)))));
  }
  return (a, b) => [`${a},${b}`, `${a},*`, `*,${b}`, '*,*'].some((key) => listed.has(key));
}

class ConstraintReader {
  private readonly tables = new Map<XmlElement, Table[]>();
  private readonly named = new Map<string, XmlElement>();

  constructor(
    private readonly file: XmlFile,
    private readonly variables: Variables,
    private readonly problem: Problem,
  ) {}

  readAll(section: XmlElement): void {
    const pending = [section];
    for (let element = pending.pop(); element; element = pending.pop()) {
      const current = element;
      const children = childrenOf(element);
      this.file.at(current, () => {
        if (current === section || current.name === 'block') {
          allowOnly(
            current,
            [],
            children.map(({ name }) => name),
          );
          for (const child of children.reverse()) pending.push(child);
        } else if (current.name === 'group') this.group(current, children);
        else this.constraint(current, (words) => this.variables.list(words));
      });
    }
  }

  /** A template, and the variables that take the place of `%0`, `%1` and `%...` in each of its uses. */
  private group(element: XmlElement, [template, ...uses]: readonly XmlElement[]): void {
    if (!template || uses.length === 0 || uses.some(({ name }) => name !== 'args')) {
      throw badData('<group> needs one constraint, and then <args>.');
    }
    allowOnly(element, [], [template.name, 'args']);
    for (const use of uses) {
      const scopeOf = (words: readonly string[]): number[] =>
        this.file.at(use, () => {
          const args = this.variables.list(wordsOf(use.text));
          const numbered = words.reduce(
            (count, word) => Math.max(count, Number(/^%(\d+)$/.exec(word)?.[1] ?? -1) + 1),
            0,
          );
          if (words.includes('%...') ? args.length < numbered : args.length !== numbered) {
            throw badData(`The template takes ${numbered} variables, but <args> has ${args.length}.`);
          }
          return words.flatMap((word) => {
            if (word === '%...') return args.slice(numbered);
            return /^%\d+$/.test(word) ? args[Number(word.slice(1))] : this.variables.list([word]);
          });
        });
      this.file.at(template, () => this.constraint(template, scopeOf));
    }
  }

  private constraint(element: XmlElement, scopeOf: (words: readonly string[]) => number[]): void {
    const scope = (): number[] =>
      scopeOf(wordsOf((childrenOf(element).length > 0 ? onlyChild(element, 'list') : element).text));
    if (element.name === 'extension') {
      allowOnly(element, [], ['list', 'supports', 'conflicts']);
      this.extension(scope(), onlyChild(element, 'supports', 'conflicts'));
    } else if (element.name === 'instantiation') {
      allowOnly(element, [], ['list', 'values']);
      this.instantiation(scope(), wordsOf(onlyChild(element, 'values').text));
    } else if (element.name === 'allDifferent') {
      allowOnly(element, [], ['list']);
      const members = scope();
      for (const [index, first] of members.entries()) {
        for (const second of members.slice(index + 1)) this.require(first, second, (a, b) => a !== b);
      }
    } else {
      throw badData(
        `${quote(`<${element.name}>`)} is not supported. Write it as <extension> over one or two variables.`,
      );
    }
  }

  private require(first: number, second: number, holds: Table): void {
    const [own, others] = [first, second].map((object) => this.problem.objects[object].labels);
    relate(this.problem, first, second, (t, p) => Number(holds(own[t], others[p])));
  }

  private extension(scope: readonly number[], tuples: XmlElement): void {
    if (scope.length < 1 || scope.length > 2) {
      throw badData(`This table is over ${scope.length} variables. Only tables over one or two are supported.`);
    }
    const listed = this.file.at(tuples, () => this.table(tuples, scope.length));
    this.require(scope[0], scope[scope.length - 1], (a, b) => listed(a, b) === (tuples.name === 'supports'));
  }

  /** Each table is parsed once, however many constraints share it. */
  private table(tuples: XmlElement, arity: number): Table {
    allowOnly(tuples, ['as']);
    const { id, as } = tuples.attributes;
    const source = as === undefined ? tuples : this.named.get(as);
    if (!source) throw badData(`There is no table ${quote(as)} before this one.`);
    if (id !== undefined) this.named.set(id, source);
    const byArity = this.tables.get(source) ?? [];
    byArity[arity] ??= (arity === 1 ? unaryTable : binaryTable)(source.text);
    this.tables.set(source, byArity);
    return byArity[arity];
  }

  /** `7x3` stands for three sevens. */
  private instantiation(scope: readonly number[], words: readonly string[]): void {
    const values = words.flatMap((word) => {
      const [, value = word, times = '1'] = /^([+-]?\d+|\*)x(\d+)$/.exec(word) ?? [];
      return new Array<string>(Math.min(Number(times), MOST_PAIRS + 1)).fill(value);
    });
    if (values.length !== scope.length)
      throw badData(`It lists ${scope.length} variables, but ${values.length} values.`);
    for (const [index, object] of scope.entries()) {
      if (values[index] !== '*') this.require(object, object, (value) => value === labelOf(values[index]));
    }
  }
}

export async function parseXcsp(text: string): Promise<Problem> {
  const file = await parseXmlFile(text);
  const { root } = file;
  return file.at(root, () => {
    const { format, type = '' } = root.attributes;
    if (root.name !== 'instance' || format !== 'XCSP3') {
      throw badData('It is XML, but not XCSP3, which starts with <instance format="XCSP3" type="CSP">.');
    }
    if (type !== 'CSP') throw badData(`Its type is ${quote(type)}. Only "CSP" is supported.`);
    const sections = childrenOf(root);
    const stray = sections.find(({ name }) => !['variables', 'constraints', 'annotations'].includes(name));
    if (stray) throw badData(`${quote(`<${stray.name}>`)} is not supported in <instance>.`);
    const section = onlyChild(root, 'variables');
    const variables = new Variables(file, section);
    const problem = file.at(section, () => blankProblem(false, variables.objects));
    const reader = new ConstraintReader(file, variables, problem);
    for (const constraints of sections.filter(({ name }) => name === 'constraints')) reader.readAll(constraints);
    return problem;
  });
}
