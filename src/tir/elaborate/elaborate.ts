// Runs a file's functions on signals, as the body of a kernel.
import { apply, constant, type Node, rangeOfType, Signal, uint } from '../../hdl/index.js';
import type { CompileOptions, HostTable } from '../../ir/index.js';
import { argumentNode } from '../../ir/index.js';
import type { Token } from '../parse/lexer.js';
import type { Source } from '../source.js';
import {
  type Call,
  type Declaration,
  extensionIn,
  type FileSyntax,
  type FunctionKind,
  type Instruction,
  type Operand,
  type Statement,
  type Write,
} from '../syntax.js';
import { spellType } from '../types.js';
import { Enclosure } from './enclosure.js';
import { Globals, type KernelView } from './globals.js';
import { evaluate } from './instruction.js';
import { operandFor, type StatementContext } from './operands.js';
import { keyOf, MAY_CONTAIN, type Program, type Routine, shown } from './program.js';
import { resultsOf } from './results.js';
import { type Binding, Scope, type Storage } from './scope.js';
import { declare, writeStorage } from './storage.js';
import { coerce, sameValues } from './values.js';

/** One running call of a function. */
interface Activation {
  readonly scope: Scope;
  /** The nearest function around it, or itself, that is not `par`. */
  readonly within: FunctionKind;
  /** The nearest `comb` or `seq` function that is a unit of its own. */
  readonly enclosure?: Enclosure;
}

/** What a call gives: the values of its output parameters, then those that callers take by name. */
interface CallResult {
  readonly outputs: readonly Binding[];
  readonly named: readonly (readonly [string, Binding])[];
  /** The outputs side by side, if a unit gives them so. */
  readonly packed?: Node;
}

/** Turns a file's statements into a kernel's signals, starting from `@main`. */
export class Elaborator {
  /** The configuration that the nesting of the functions asks for. */
  defaults: CompileOptions;
  private readonly globals: Globals;

  constructor(
    private readonly source: Source,
    file: FileSyntax,
    private readonly program: Program,
    private readonly view: KernelView,
  ) {
    this.globals = new Globals(source, file, view);
    this.defaults = { lanes: 1, schedule: scheduleOf(program.top) };
  }

  /** The kernel's outputs. */
  results(): Record<string, Signal> {
    const { source, program } = this;
    const outputs = new Set(this.view.ports.filter(({ role }) => role === 'ostream').map(({ name }) => `%${name}`));
    const scope = new Scope(source, program.main, (key) => outputs.has(key));
    this.run({ scope, within: program.main.kind ?? 'pipe' });
    for (const routine of program.uncalled) if (!routine.needsGrids) this.checkUncalled(routine);
    return resultsOf(source, scope, this.globals, this.view);
  }

  private checkUncalled(routine: Routine): void {
    const bindings = routine.inputs.map(({ type, target }) => ({
      value: new Signal({ node: argumentNode(rangeOfType(type), target.text), type }),
    }));
    this.inline(routine, bindings, () => false, { within: 'pipe' });
  }

  private run(activation: Activation): void {
    const { routine } = activation.scope;
    const calls = routine.body.filter((statement) => statement.form === 'call');
    if (routine === this.program.top && routine.replicates && this.runLanes(activation, calls)) return;
    for (const statement of routine.body) {
      // A call that is written twice in a `par` further down gives nothing new.
      if (routine.replicates && statement !== calls[0] && this.program.repeats(statement, calls[0])) continue;
      this.step(activation, statement);
    }
    activation.scope.checkStatesSet();
  }

  private step(activation: Activation, statement: Statement): void {
    const { globals } = this;
    if (statement.form === 'call') {
      const { values, lane } = this.inputsOf(activation, statement);
      this.receive(activation.scope, statement, this.invoke(activation, statement, values, false), lane);
      return;
    }
    const at = 'operator' in statement ? statement.operator : statement.target;
    this.view.frame.trace.site = this.source.locate(at);
    if (extensionIn(statement) || (statement.form === 'instruction' && at.text === 'reduce'))
      this.checkOpen(activation, at);
    if (statement.form === 'declaration' || statement.form === 'write') this.keep(activation, statement);
    else if (statement.form === 'instruction')
      this.assign(activation.scope, statement.target, this.compute(activation, statement), at);
    else {
      const binding = statement.form === 'offset' ? globals.offset(statement) : globals.counter(statement);
      this.assign(activation.scope, statement.target, binding, at);
    }
  }

  /** A unit of its own is a function of its arguments alone. */
  private checkOpen({ enclosure }: Activation, at: Token): void {
    if (!enclosure) return;
    const message = `This \`${at.text}\` cannot be inside a \`comb\` or \`seq\` function that another calls. Move it to a \`pipe\`.`;
    throw this.source.error('misplaced', message, at);
  }

  private keep(activation: Activation, statement: Declaration | Write): void {
    const { source } = this;
    const { operator } = statement;
    const { routine, storages } = activation.scope;
    const lanes = new Set<number>();
    const around = this.contextOf(activation, lanes);
    if (routine.kind === 'par')
      throw source.error(
        'misplaced',
        `The parts of a \`par\` function cannot share a \`${operator.text}\`. Make it \`pipe\`.`,
        operator,
      );
    source.blame(operator, () => {
      if (statement.form === 'write') this.globals.place(writeStorage(around, statement), operator);
      else storages.set(keyOf(statement.target), declare(around, statement));
    });
    this.oneLane(lanes, operator);
  }

  private compute(activation: Activation, instruction: Instruction): Binding {
    const { operator } = instruction;
    const lanes = new Set<number>();
    const value = evaluate(this.contextOf(activation, lanes), instruction);
    this.globals.charge(value.type, operator);
    const lane = this.oneLane(lanes, operator);
    return { value, lane: operator.text === 'reduce' ? undefined : lane };
  }

  private contextOf(activation: Activation, lanes: Set<number>): StatementContext {
    const { source, globals, program } = this;
    const { scope, enclosure } = activation;
    const read = (name: Token): Signal => {
      let binding = scope.read(name);
      if (!binding && name.kind === 'local') throw scope.missing(name);
      if (!binding) {
        binding = globals.read(name, scope.routine === program.main);
        if (enclosure) binding = { value: enclosure.capture(binding.value) };
      }
      globals.charge(binding.value.type, name);
      if (binding.lane !== undefined) lanes.add(binding.lane);
      return binding.value;
    };
    const hostTable = (name: Operand): HostTable | undefined => {
      const table = globals.hostTable(name);
      if (table && name.value.kind === 'global') this.checkOpen(activation, { ...name.value, text: 'table' });
      return table;
    };
    const storage = ({ value }: Operand): Storage | undefined =>
      value.kind === 'local' ? scope.storages.get(keyOf(value)) : undefined;
    const { table, isNew } = globals;
    return { source, frame: this.view.frame, read, table, hostTable, storage, isNew };
  }

  private oneLane(lanes: ReadonlySet<number>, at: Token): number | undefined {
    const [lane, other] = lanes;
    if (other === undefined) return lane;
    throw this.source.error(
      'bad-lanes',
      `This mixes lanes ${lane} and ${other}. Lanes are independent: read a neighbour with an offset.`,
      at,
    );
  }

  private assign(scope: Scope, target: Token, { value, lane }: Binding, at: Token): void {
    const { routine } = scope;
    if (
      target.kind === 'global' &&
      (routine !== this.program.main || this.globals.ports.get(target.text)?.role !== 'ostream')
    ) {
      throw this.source.error(
        'misplaced',
        `${shown(target)} cannot be assigned: only an \`ostream\` port can, and only in \`@main\`.`,
        target,
      );
    }
    const isResult = target.kind === 'global' || routine.results.has(target.text);
    this.globals.place(value, at, isResult ? undefined : target.text);
    scope.set(target, { value, lane });
  }

  private inputsOf(activation: Activation, call: Call): { values: Binding[]; lane: number | undefined } {
    const callee = this.program.routine(call.callee);
    const types = callee.inputs.map(({ type }) => type);
    const values = this.program.argumentsOf(call).inputs.map((operand, index) => {
      const lanes = new Set<number>();
      const value = operandFor(this.contextOf(activation, lanes), operand, types[index]);
      this.globals.place(value, call.callee);
      return { value, lane: [...lanes][0] };
    });
    const feedsLanes = callee === this.program.top && callee.replicates;
    const lanes = new Set(values.flatMap(({ lane }) => lane ?? []));
    return { values, lane: feedsLanes ? undefined : this.oneLane(lanes, call.callee) };
  }

  /** Calls of one function on the same values, or each on its own lane's, are lanes. They are described once. */
  private runLanes(activation: Activation, calls: readonly Call[]): boolean {
    const inputs = calls.map((call) => this.inputsOf(activation, call));
    const same = sameValues();
    const seen = new Set<number | undefined>();
    const odd = inputs.findIndex(({ values, lane }) => {
      const twice = lane !== undefined && seen.has(lane);
      seen.add(lane);
      return twice || values.some(({ value }, index) => !same(value, inputs[0].values[index].value));
    });
    if (odd >= 0 && this.view.ports.every(({ lane }) => lane === undefined)) return false;
    if (odd >= 0)
      throw this.source.error(
        'bad-lanes',
        'Each lane must be given the same values, from its own ports.',
        calls[odd].callee,
      );
    const result = this.invoke(activation, calls[0], inputs[0].values, true);
    calls.forEach((call, index) => {
      this.receive(activation.scope, call, index === 0 ? result : { ...result, named: [] }, inputs[index].lane);
    });
    this.defaults = { lanes: calls.length, schedule: scheduleOf(this.program.routine(calls[0].callee)) };
    return true;
  }

  private invoke(activation: Activation, { callee }: Call, inputs: readonly Binding[], isLane: boolean): CallResult {
    const routine = this.program.routine(callee);
    const { kind = 'pipe' } = routine;
    if (!MAY_CONTAIN[activation.within].includes(kind)) {
      throw this.source.error(
        'wrong-kind',
        `A \`${kind}\` function cannot run inside a \`${activation.within}\` function.`,
        callee,
      );
    }
    const { wants } = activation.scope;
    if (isLane || routine === this.program.top || kind === 'pipe' || kind === 'par')
      return this.inline(routine, inputs, wants, activation);
    const enclosure = new Enclosure(activation.enclosure, (value) => this.globals.place(value, routine.name));
    const inner = inputs.map(({ value }, index) => ({
      value: enclosure.admit(value, routine.inputs[index].target.text),
    }));
    const { outputs, named } = this.inline(routine, inner, wants, { within: kind, enclosure });
    const results = [...outputs, ...named.map(([, binding]) => binding)];
    const { values, packed } = enclosure.close(
      kind,
      callee.text,
      results.map(({ value }) => value),
      this.source.locate(callee),
    );
    return {
      outputs: values.slice(0, outputs.length).map((value) => ({ value })),
      named: named.map(([key], index) => [key, { value: values[outputs.length + index] }]),
      packed: named.length === 0 ? packed : undefined,
    };
  }

  private inline(
    routine: Routine,
    inputs: readonly Binding[],
    wants: (key: string) => boolean,
    outer: Omit<Activation, 'scope'>,
  ): CallResult {
    const { source } = this;
    const { kind = 'pipe' } = routine;
    const scope = new Scope(source, routine, wants);
    for (const [index, { target }] of routine.inputs.entries()) scope.give(target, inputs[index]);
    this.run({ scope, within: kind === 'par' ? outer.within : kind, enclosure: outer.enclosure });
    const outputs = routine.outputs.map(({ target, type }) => {
      const binding = scope.find(target);
      if (!binding) throw scope.missing(target);
      return { ...binding, value: source.blame(target, () => coerce(binding.value, type)) };
    });
    return { outputs, named: scope.visibleToCallers() };
  }

  private receive(scope: Scope, call: Call, { outputs, named, packed }: CallResult, lane: number | undefined): void {
    const { callee, result } = call;
    const inLane = (binding: Binding): Binding => ({ value: binding.value, lane: lane ?? binding.lane });
    for (const [key, binding] of named) {
      this.globals.place(binding.value, callee);
      scope.adopt(key, inLane(binding));
    }
    if (!result) {
      for (const [index, target] of this.program.argumentsOf(call).outputs.entries())
        this.assign(scope, target, inLane(outputs[index]), callee);
      return;
    }
    const widths = outputs.map(({ value }) => value.type.width);
    const width = widths.reduce((total, each) => total + each, 0);
    if (width !== result.type.width) {
      throw this.source.error(
        'width-mismatch',
        `${shown(callee)} gives ${width} bits, but ${spellType(result.type)} has ${result.type.width}.`,
        callee,
      );
    }
    const node = packed ?? apply('concat', [...outputs.map(({ value }) => value.node), constant(0).node], widths);
    this.assign(scope, result.target, { value: new Signal({ node, type: uint(width) }).as(result.type), lane }, callee);
  }
}

function scheduleOf({ kind }: Routine): CompileOptions['schedule'] {
  return kind === 'seq' || kind === 'comb' ? kind : 'pipe';
}
