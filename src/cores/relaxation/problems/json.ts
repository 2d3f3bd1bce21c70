// Millrace's own format for problems: see docs/cores/relaxation-problems.md.
import { z } from 'zod';
import { badData, parseJson, quote } from '../../../formats/index.js';
import { suggest } from '../../../support/index.js';
import { lineOf } from './locate.js';
import { atLine, blankProblem, checkSize, type Label, type Problem, relate, startWith } from './problem.js';

const VERSION = 1;

const name = z.union([z.string().min(1), z.int()], { error: 'Expected a name or a whole number' });
const value = z.union([z.number(), z.boolean().transform(Number)], { error: 'Expected a number' });
const relation = z.strictObject({
  pairs: z.array(z.tuple([name, name])),
  same: value.optional(),
  different: value.optional(),
  matrix: z.array(z.array(value)).optional(),
  entries: z.array(z.tuple([name, name, value])).default([]),
  weight: z.number().optional(),
  directed: z.boolean().default(false),
});
const schema = z.strictObject({
  version: z.literal(VERSION, { error: `Expected ${VERSION}, the only version that this release reads` }),
  description: z.string().optional(),
  mode: z.enum(['discrete', 'probabilistic']),
  objects: z.array(name).min(1),
  labels: z.array(name).min(1),
  // Not a record, which would drop an object called `__proto__`.
  initial: z
    .custom<Record<string, unknown>>((given) => given?.constructor === Object, 'Expected an entry for each object')
    .default({}),
  compatibilities: z.array(relation).default([]),
  weight: z.number().optional(),
  tolerance: z.number().min(0).max(1).optional(),
  iterationLimit: z.int().min(1).max(65_535).optional(),
});

type Path = readonly PropertyKey[];
type Finder = (wanted: Label, path: Path) => number;

class ProblemReader {
  private readonly given: z.output<typeof schema>;
  private readonly problem: Problem;
  private readonly object: Finder;
  private readonly label: Finder;

  constructor(private readonly text: string) {
    this.given = this.checked(schema, parseJson(text), []);
    const { mode, objects, labels } = this.given;
    this.at(['objects'], () => checkSize(objects.length, labels.length));
    [this.object, this.label] = [this.finder('object', objects), this.finder('label', labels)];
    const named = objects.map((each) => ({ name: String(each), labels }));
    this.problem = blankProblem(mode === 'probabilistic', named);
  }

  read(): Problem {
    const { initial, compatibilities, iterationLimit, tolerance } = this.given;
    for (const [object, start] of Object.entries(initial)) {
      const path = ['initial', object];
      this.at(path, () => startWith(this.problem, this.object(object, path), this.initialValues(start, path)));
    }
    for (const [index, each] of compatibilities.entries()) this.addRelation(each, ['compatibilities', index]);
    return { ...this.problem, iterationLimit, tolerance };
  }

  private at<T>(path: Path, work: () => T): T {
    return atLine(() => lineOf(this.text, path), work);
  }

  private fail(path: Path, cause: string): never {
    const place = path.length > 0 ? `\`${z.core.toDotPath(path)}\`: ` : '';
    throw badData(`Line ${lineOf(this.text, path)}: ${place}${cause}`);
  }

  private checked<S extends z.ZodType>(shape: S, given: unknown, path: Path): z.output<S> {
    const parsed = shape.safeParse(given);
    if (parsed.success) return parsed.data;
    const { issues } = parsed.error;
    // A later version may well have keys that are unknown here, and a misspelt key leaves another one missing.
    const issue =
      issues.find((each) => each.path[0] === 'version') ??
      issues.find((each) => each.code === 'unrecognized_keys') ??
      issues[0];
    if (issue.code !== 'unrecognized_keys') this.fail([...path, ...issue.path], `${issue.message}.`);
    const known = Object.keys((issue.path.length === 0 ? schema : relation).shape);
    this.fail([...issue.path, issue.keys[0]], `There is no such key. ${suggest(issue.keys[0], known)}`);
  }

  private finder(kind: string, names: readonly Label[]): Finder {
    const texts = names.map((each) => String(each).normalize());
    const twice = texts.findIndex((text, index) => texts.indexOf(text) < index);
    if (twice >= 0) this.fail([`${kind}s`, twice], `${quote(texts[twice])} is listed twice.`);
    const places = new Map(texts.map((text, index) => [text, index]));
    return (wanted, path) => {
      const text = String(wanted).normalize();
      return places.get(text) ?? this.fail(path, `There is no ${kind} ${quote(text)}. ${suggest(text, texts)}`);
    };
  }

  /** The labels that are present; or a probability for each label, in order or by name. */
  private initialValues(start: unknown, path: Path): number[] {
    const values = this.given.labels.map(() => 0);
    if (!this.problem.probabilistic) {
      for (const [index, label] of this.checked(z.array(name), start, path).entries()) {
        values[this.label(label, [...path, index])] = 1;
      }
    } else if (start?.constructor === Object) {
      for (const [label, share] of Object.entries(start)) {
        values[this.label(label, [...path, label])] = this.checked(z.number(), share, [...path, label]);
      }
    } else return this.checked(z.array(z.number()).length(values.length), start, path);
    return values;
  }

  private addRelation(given: z.output<typeof relation>, path: Path): void {
    const { probabilistic, labels } = this.problem;
    const table = this.tableOf(given, path);
    if (!probabilistic && (given.weight ?? this.given.weight) !== undefined) {
      this.fail([...(given.weight === undefined ? [] : path), 'weight'], 'A discrete problem has no weights.');
    }
    const weight = (given.weight ?? 1) * (this.given.weight ?? 1);
    for (const [index, pair] of given.pairs.entries()) {
      const [first, second] = pair.map((object, side) => this.object(object, [...path, 'pairs', index, side]));
      relate(this.problem, first, second, (t, p) => weight * table[t * labels + p], given.directed);
    }
  }

  private tableOf({ same, different, matrix, entries }: z.output<typeof relation>, path: Path): number[] {
    const { probabilistic, labels } = this.problem;
    const valid = (given: number | undefined, ...rest: Path): number => {
      if (given === undefined) return probabilistic ? 0 : 1;
      if (probabilistic ? Math.abs(given) <= 1 : given === 0 || given === 1) return given;
      this.fail([...path, ...rest], `${given} is not ${probabilistic ? 'from -1 to 1' : '0 or 1'}.`);
    };
    if (matrix && (same ?? different) !== undefined) this.fail(path, 'Give `matrix`, or `same` and `different`.');
    if (!matrix && (same ?? different) === undefined && entries.length === 0) {
      this.fail(path, 'It needs `same`, `different`, `matrix` or `entries`.');
    }
    if (matrix && (matrix.length !== labels || matrix.some((row) => row.length !== labels))) {
      this.fail([...path, 'matrix'], `It must have ${labels} rows of ${labels} values, one for each label.`);
    }
    const [onDiagonal, elsewhere] = [valid(same, 'same'), valid(different, 'different')];
    const table = Array.from({ length: labels * labels }, (_, at) => {
      const [t, p] = [Math.floor(at / labels), at % labels];
      if (matrix) return valid(matrix[t][p], 'matrix', t, p);
      return t === p ? onDiagonal : elsewhere;
    });
    for (const [index, [first, second, given]] of entries.entries()) {
      const [t, p] = [first, second].map((label, side) => this.label(label, [...path, 'entries', index, side]));
      table[t * labels + p] = valid(given, 'entries', index, 2);
    }
    return table;
  }
}

export function parseJsonProblem(text: string): Problem {
  return new ProblemReader(text).read();
}
