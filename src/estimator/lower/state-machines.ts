// Yosys recodes a register as one flip-flop a state if it only ever loads constants and is only compared with them.
import type { Register } from '../../hdl/index.js';
import { type Bit, type Bits, type Gates, ONE, ZERO } from './gates.js';
import type { Words } from './words.js';

const MOST_STATES = 32;

export interface StateMachine {
  readonly codes: readonly bigint[];
  /** The multiplexers that choose the next state, operands first. */
  readonly choices: readonly number[];
}

export function findStateMachine(
  words: Words,
  word: number,
  { node, next, reset }: Register,
): StateMachine | undefined {
  if (node.width < 2 || reset === undefined || words.nets[words.original(words.beside(word, next))].op !== 'mux') {
    return undefined;
  }
  const codes = new Set([reset]);
  const reached = new Set([words.original(words.beside(word, next))]);
  for (const each of reached) {
    const { op, args, min } = words.nets[each];
    if (op === 'const') codes.add(min);
    else if (op === 'mux') for (const arg of args.slice(1)) reached.add(words.original(words.beside(each, arg)));
    else if (each !== word) return undefined;
  }
  const isTest = (user: number): boolean => {
    const net = words.nets[user];
    return user >= 0 && (net.op === 'eq' || net.op === 'ne') && net.args[1].op === 'const';
  };
  if (codes.size > MOST_STATES || !words.users[word].every((user) => reached.has(user) || isTest(user)))
    return undefined;
  const choices = [...reached].filter((each) => words.nets[each].op === 'mux');
  if (choices.some((each) => words.owners[each] !== words.owners[word])) return undefined;
  return { codes: [...codes], choices: choices.sort((a, b) => a - b) };
}

/** For each state, when it is the next one. `conditionOf` gives a multiplexer's condition. */
export function nextStates(
  gates: Gates,
  words: Words,
  { codes, choices }: StateMachine,
  states: Bits,
  conditionOf: (choice: number) => Bit,
): Bit[] {
  const entered = states.map(() => ZERO);
  states.forEach((state, present) => {
    const known = new Map<number, Bits>();
    const outcome = (word: number): Bits => {
      const { op, min } = words.nets[word];
      return known.get(word) ?? codes.map((code, index) => Number(op === 'const' ? code === min : index === present));
    };
    for (const choice of choices) {
      const [ifTrue, ifFalse] = words
        .operands(choice)
        .slice(1)
        .map((arg) => outcome(words.original(arg)));
      const given = conditionOf(choice);
      const condition = states.includes(given & ~1) ? ((given & ~1) === state ? ONE : ZERO) ^ (given & 1) : given;
      known.set(
        choice,
        ifTrue.map((bit, index) => gates.mux(condition, bit, ifFalse[index])),
      );
    }
    outcome(choices[choices.length - 1]).forEach((bit, index) => {
      entered[index] = gates.or(entered[index], gates.and(state, bit));
    });
  });
  return entered;
}
