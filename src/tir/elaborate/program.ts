// What can be checked of the functions without their values: single assignment, calls, nesting and size.

import { MOST_LANES } from '../../ir/index.js';
import { quote, suggest } from '../../support/index.js';
import type { Token } from '../parse/lexer.js';
import { LIMITS, type Source } from '../source.js';
import {
  type Call,
  extensionIn,
  type FileSyntax,
  type FunctionKind,
  type FunctionSyntax,
  type Operand,
  type Statement,
} from '../syntax.js';
import { requireVersion2 } from './metadata.js';

/** A function, with what is known of it before it runs. */
export interface Routine extends FunctionSyntax {
  /** For each parameter, whether the body assigns it. */
  readonly isOutput: readonly boolean[];
  /** The parameters that it only reads, and those that it assigns. */
  readonly inputs: FunctionSyntax['parameters'];
  readonly outputs: FunctionSyntax['parameters'];
  /** The names of its outputs. */
  readonly results: ReadonlySet<string>;
  /** Its parameters, and the names that it assigns. */
  readonly own: ReadonlySet<string>;
  /** The other names that it uses, which its callees must give. */
  readonly fromCallees: ReadonlySet<string>;
  /** Whether it consists of calls to one function, and so can stand for lanes. */
  readonly replicates: boolean;
  /** Whether it, or a function that it calls, has states, tables, rates or offsets, and so needs its caller's grids. */
  readonly needsGrids: boolean;
  /** Its instructions and operands, with its calls expanded. */
  readonly size: number;
  /** How deep its calls nest, counting itself. */
  readonly depth: number;
}

/** A name as an error shows it. */
export const shown = (name: Token): string => quote(keyOf(name));

/** Names are compared with their sigils, so that `%y` and `@y` differ. */
export function keyOf({ kind, text }: Token): string {
  return (kind === 'local' ? '%' : '@') + text;
}

/** Like `suggest`, with a bound on its work in a huge file. */
export function suggestName(given: string, names: Iterable<string>): string {
  const choices = [...names].filter((name) => name.length <= 100).slice(-500);
  return choices.length > 0 ? suggest(given, choices) : '';
}

/** A file's functions, checked and analysed. */
export class Program {
  readonly routines = new Map<string, Routine>();
  readonly main: Routine;
  /** The functions that nothing calls, other than `@main`. */
  readonly uncalled: readonly Routine[];
  /** The function whose kind decides the configuration. */
  readonly top: Routine;
  private readonly called = new Set<string>(['main']);
  private readonly path: string[] = [];

  constructor(
    private readonly source: Source,
    private readonly file: FileSyntax,
  ) {
    const main = file.functions.get('main');
    if (!main) throw source.error('no-main', 'The file has no `@main`.', { start: 0, end: 0, line: 1, column: 1 });
    if (main.parameters.length > 0) {
      throw source.error('bad-call', '`@main` has no parameters: it reads the ports.', main.parameters[0].target);
    }
    this.main = this.routine(main.name);
    this.uncalled = [...file.functions.values()]
      .map(({ name }) => this.routine(name))
      .filter(({ name }) => !this.called.has(name.text));
    this.checkSize(
      this.uncalled.reduce((total, { size }) => total + size, this.main.size),
      main.name,
    );
    const calls = main.body.filter((statement) => statement.form === 'call');
    this.top = main.kind === undefined && calls.length === 1 ? this.routine(calls[0].callee) : this.main;
    if (this.top.replicates && this.top.body.length > MOST_LANES) {
      throw source.error('too-large', `There can be up to ${MOST_LANES} lanes.`, this.top.name);
    }
  }

  routine(name: Token): Routine {
    const { source, file, path } = this;
    const known = this.routines.get(name.text);
    if (path.length + (known?.depth ?? 1) > LIMITS.nesting) {
      throw source.error('too-deep', `Calls can nest ${LIMITS.nesting} deep.`, name);
    }
    if (known) return known;
    const syntax = file.functions.get(name.text);
    if (!syntax) {
      throw source.error(
        'undefined',
        `There is no function ${shown(name)}. ${suggestName(name.text, file.functions.keys())}`,
        name,
      );
    }
    if (path.includes(name.text)) {
      const loop = [...path.slice(path.indexOf(name.text)), name.text].map((each) => quote(`@${each}`)).join(' calls ');
      throw source.error('recursion', `Hardware cannot recurse, but ${loop}.`, name);
    }
    path.push(name.text);
    const routine = this.analyse(syntax);
    path.pop();
    this.routines.set(name.text, routine);
    return routine;
  }

  /** A call's arguments, as those that it reads and the names that it assigns. */
  argumentsOf({ callee, operands, result }: Call): { inputs: Operand[]; outputs: Token[] } {
    const { isOutput } = this.routine(callee);
    const expected = result ? isOutput.filter((output) => !output) : isOutput;
    if (operands.length !== expected.length) {
      throw this.source.error(
        'bad-call',
        `${shown(callee)} takes ${expected.length} arguments here, not ${operands.length}.`,
        callee,
      );
    }
    const outputs = operands
      .filter((_, index) => expected[index])
      .map(({ value }) => {
        if (value.kind === 'local' || value.kind === 'global') return value;
        throw this.source.error('bad-call', `${shown(callee)} assigns this argument, so it must be a name.`, value);
      });
    return { inputs: operands.filter((_, index) => !expected[index]), outputs: result ? [result.target] : outputs };
  }

  private checkSize(size: number, at: Token): void {
    if (size <= LIMITS.operands) return;
    throw this.source.error(
      'too-large',
      `With its calls expanded, this has more than ${LIMITS.operands} instructions and operands.`,
      at,
    );
  }

  private checkCall({ callee, kind }: Call): Routine {
    if (callee.text === 'main') throw this.source.error('recursion', 'Only `@launch` can call `@main`.', callee);
    const routine = this.routine(callee);
    this.called.add(callee.text);
    if (!kind || kind.text === routine.kind) return routine;
    throw this.source.error(
      'wrong-kind',
      `${shown(callee)} is defined as \`${routine.kind}\`, not \`${kind.text}\`.`,
      kind,
    );
  }

  private accessOf(statement: Statement, { name }: FunctionSyntax): { inputs: readonly Operand[]; outputs: Token[] } {
    if (statement.form === 'call') return this.argumentsOf(statement);
    if (statement.form === 'instruction') return { inputs: statement.operands, outputs: [statement.target] };
    if (statement.form === 'write') return { inputs: statement.operands, outputs: [] };
    if (statement.form === 'declaration')
      return { inputs: statement.kind === 'stored' ? [statement.value] : [], outputs: [statement.target] };
    if (name.text === 'main') return { inputs: [], outputs: [statement.target] };
    throw this.source.error(
      'misplaced',
      'Offsets and counters belong in `@main`. Pass them on as arguments.',
      statement.target,
    );
  }

  private analyse(syntax: FunctionSyntax): Routine {
    const { name, parameters, kind, body } = syntax;
    const [first] = body;
    const replicates =
      kind === 'par' &&
      body.length > 0 &&
      body.every((each) => each.form === 'call' && first.form === 'call' && each.callee.text === first.callee.text);
    const own = new Set<string>();
    for (const { target } of parameters) {
      if (own.has(keyOf(target)))
        throw this.source.error('redefined', `${shown(target)} is a parameter twice.`, target);
      own.add(keyOf(target));
    }
    const [assigned, used] = [new Set<string>(), new Set<string>()];
    let [size, depth] = [1 + parameters.length, 1];
    let needsGrids = false;
    for (const statement of body) {
      const callee = statement.form === 'call' ? this.checkCall(statement) : undefined;
      const extension = extensionIn(statement);
      if (extension) requireVersion2(this.source, this.file, extension);
      needsGrids ||= Boolean(extension ?? callee?.needsGrids);
      const { inputs, outputs } = this.accessOf(statement, syntax);
      // Lanes are one piece of hardware, built once.
      const repeated = replicates && statement !== first && this.repeats(statement, first);
      size += 1 + inputs.length + (repeated ? 0 : (callee?.size ?? 0));
      depth = Math.max(depth, 1 + (callee?.depth ?? 0));
      for (const { value } of inputs) {
        if (value.kind === 'local') used.add(keyOf(value));
        if (value.kind === 'global') size += this.file.constants.get(value.text)?.length ?? 0;
      }
      this.checkSize(size, name);
      for (const target of outputs) {
        if (assigned.has(keyOf(target)) && !repeated) {
          throw this.source.error('redefined', `${shown(target)} is assigned twice. Each name has one value.`, target);
        }
        assigned.add(keyOf(target));
        own.add(keyOf(target));
      }
    }
    const isOutput = parameters.map(({ target }) => assigned.has(keyOf(target)));
    const fromCallees = new Set([...used].filter((key) => !own.has(key)));
    const inputs = parameters.filter((_, index) => !isOutput[index]);
    const outputs = parameters.filter((_, index) => isOutput[index]);
    const results = new Set(outputs.map(({ target }) => target.text));
    return { ...syntax, isOutput, inputs, outputs, results, own, fromCallees, replicates, needsGrids, size, depth };
  }

  /** Whether two calls are written alike. */
  repeats(a: Statement, b: Statement): boolean {
    if (a.form !== 'call' || b.form !== 'call' || a.result || b.result || a.operands.length !== b.operands.length)
      return false;
    return a.operands.every(({ value, type }, index) => {
      const other = b.operands[index];
      const text = (atom: Operand['value']): string => this.source.text.slice(atom.start, atom.end);
      return text(value) === text(other.value) && JSON.stringify(type) === JSON.stringify(other.type);
    });
  }
}

/** What each kind of function can have inside it, at any depth. */
export const MAY_CONTAIN: Readonly<Record<FunctionKind, readonly FunctionKind[]>> = {
  pipe: ['pipe', 'par', 'seq', 'comb'],
  par: ['pipe', 'par', 'seq', 'comb'],
  seq: ['par', 'seq', 'comb'],
  comb: ['par', 'comb'],
};
