// Formulas and graphs, and the one form of constraint that both become.
import { checkArgument, checkOptions, LIST, MillraceError, type Rule, wholeNumber } from '../../support/index.js';
import { upTo } from '../toolkit/steps.js';

/** A formula in conjunctive normal form. */
export interface Formula {
  readonly variables: number;
  /** As in DIMACS: 3 is the third variable, and −3 its negation. */
  readonly clauses: readonly (readonly number[])[];
}

/** A graph to colour. Nodes and colours are numbered from 0. */
export interface Colouring {
  readonly nodes: number;
  readonly edges: readonly (readonly [number, number])[];
  readonly colours: number;
  /** Nodes whose colour is given. */
  readonly fixed?: readonly (readonly [node: number, colour: number])[];
}

/** Forbids these variables to have these values all at once. With no `values`, the two variables must differ. */
export interface Constraint {
  /** Ascending, and never empty. */
  readonly variables: readonly number[];
  readonly values?: readonly number[];
}

/** A constraint satisfaction problem, whose variables are assigned in the order of their numbers. */
export interface Csp {
  readonly variables: number;
  readonly values: number;
  /** Booleans have an encoding of their own. */
  readonly boolean: boolean;
  readonly constraints: readonly Constraint[];
}

/** The most variables or nodes. */
export const MOST_VARIABLES = 4096;
/** The most literals, or ends of edges. More would not fit in a circuit. */
const MOST_MENTIONS = 250_000;
/** The number of colours. */
export const COLOURS: Rule = wholeNumber(1, 255);

const USAGE = 'search({ variables, clauses })` or `search({ nodes, edges, colours })';

/** A constraint on variables in any order. */
export function constraintOn(variables: readonly number[], values?: readonly number[]): Constraint {
  const places = upTo(variables.length).sort((one, other) => variables[one] - variables[other]);
  return { variables: places.map((at) => variables[at]), values: values && places.map((at) => values[at]) };
}

/** The variable whose assignment completes a constraint. */
export const lastOf = ({ variables }: Constraint): number => variables[variables.length - 1];

const forbid = (variable: number, values: readonly number[]): Constraint[] =>
  values.map((value) => constraintOn([variable], [value]));

function distinct(constraints: readonly Constraint[]): Constraint[] {
  return [...new Map(constraints.map((each) => [`${each.variables} ${each.values}`, each])).values()];
}

function checkAll<T extends object>(problem: T, rules: Readonly<Record<keyof T, Rule>>): void {
  checkOptions('The problem', problem, rules);
  for (const [name, rule] of Object.entries<Rule>(rules))
    checkArgument(`\`${name}\``, Reflect.get(problem, name), rule, USAGE);
}

function checkMentions(lists: ArrayLike<readonly number[]>, what: string): void {
  const count = Array.from(lists).reduce((total, list) => total + (list?.length ?? 0), 0);
  if (count > MOST_MENTIONS)
    throw new MillraceError('too-large', `A search takes up to ${MOST_MENTIONS} ${what}, not ${count}.`);
}

function fromFormula(formula: Formula): Csp {
  checkAll(formula, { variables: wholeNumber(1, MOST_VARIABLES), clauses: LIST });
  checkMentions(formula.clauses, 'literals');
  const { variables } = formula;
  const isLiteral = (value: number): boolean => Number.isInteger(value) && value !== 0 && Math.abs(value) <= variables;
  const rule: Rule = [`a list of ±1 to ±${variables}`, (value) => Array.isArray(value) && value.every(isLiteral)];
  const constraints = Array.from(formula.clauses).flatMap((clause) => {
    checkArgument('A clause', clause, rule, USAGE);
    const present = new Set(clause);
    const literals = [...present];
    if (literals.length === 0) return forbid(0, [0, 1]);
    if (literals.some((literal) => present.has(-literal))) return [];
    const falsifying = literals.map((literal) => Number(literal < 0));
    const named = literals.map((literal) => Math.abs(literal) - 1);
    return constraintOn(named, falsifying);
  });
  return { variables, values: 2, boolean: true, constraints: distinct(constraints) };
}

function pairBelow(first: number, second: number): Rule {
  const [one, other] = [first, second].map((count) => wholeNumber(0, count - 1)[1]);
  return [
    `a pair from [0, 0] to [${first - 1}, ${second - 1}]`,
    (value) => Array.isArray(value) && value.length === 2 && one(value[0]) && other(value[1]),
  ];
}

function fromColouring({ fixed = [], ...graph }: Colouring): Csp {
  checkAll({ ...graph, fixed }, { nodes: wholeNumber(1, MOST_VARIABLES), edges: LIST, colours: COLOURS, fixed: LIST });
  const { nodes, edges, colours } = graph;
  checkMentions(edges, 'ends of edges');
  const [edgeRule, fixedRule] = [pairBelow(nodes, nodes), pairBelow(nodes, colours)];
  const differing = Array.from(edges).flatMap((edge) => {
    checkArgument('An edge', edge, edgeRule, USAGE);
    return edge[0] === edge[1] ? forbid(edge[0], upTo(colours)) : constraintOn(edge);
  });
  const given = Array.from(fixed).flatMap((pair) => {
    checkArgument('A fixed colour', pair, fixedRule, USAGE);
    return forbid(pair[0], upTo(colours).toSpliced(pair[1], 1));
  });
  return { variables: nodes, values: colours, boolean: false, constraints: distinct([...differing, ...given]) };
}

/** Checks a problem, and gives its constraints. */
export function cspOf(problem: Formula | Colouring): Csp {
  const isGraph = ['nodes', 'edges'].some((key) => key in Object(problem));
  return isGraph ? fromColouring(problem as Colouring) : fromFormula(problem as Formula);
}

/** The subtree in which the first variable has this value, as a problem of its own. Nothing if that is forbidden. */
export function assignFirst(csp: Csp, value: number): Csp | undefined {
  const constraints: Constraint[] = [];
  for (const { variables, values } of csp.constraints) {
    const renumbered = variables.map((variable) => variable - 1);
    if (variables[0] > 0) constraints.push({ variables: renumbered, values });
    else if (!values || values[0] === value) {
      if (variables.length === 1) return undefined;
      constraints.push({ variables: renumbered.slice(1), values: values?.slice(1) ?? [value] });
    }
  }
  return { ...csp, variables: csp.variables - 1, constraints: distinct(constraints) };
}

/** For each variable, the constraints that its assignment completes. */
export function completedBy(csp: Csp): Constraint[][] {
  const completed = upTo(csp.variables).map((): Constraint[] => []);
  for (const constraint of csp.constraints) completed[lastOf(constraint)].push(constraint);
  return completed;
}
