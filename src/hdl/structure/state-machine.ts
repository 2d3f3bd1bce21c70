import { checkArgument, checkNoSurplus, RECORD } from '../../support/index.js';
import { checkChoice } from '../language/conversion.js';
import type { Signal } from '../language/signal.js';
import type { NumberType } from '../language/types.js';
import type { Branching } from './branching.js';
import type { Wire } from './wire.js';

/** A register of named states. It resets to the first. */
export class StateMachine<S extends string> {
  /** @internal */
  constructor(
    /** The position of the current state in the list. */
    readonly state: Wire<NumberType>,
    private readonly states: readonly S[],
    private readonly chain: () => Branching,
  ) {}

  /**
   * 1 while the machine is in a state.
   * @param state - The state's name.
   */
  is(state: S, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`is`', surplus, 'any([machine.is(a), machine.is(b)])');
    return this.state.eq(this.codeOf(state));
  }

  /**
   * Enters a state at the next clock edge, under the enclosing `when`s.
   * @param state - The state's name.
   */
  goto(state: S, ...surplus: []): void {
    checkNoSurplus('`goto`', surplus, 'm.when(condition, () => machine.goto(state))');
    this.state.set(this.codeOf(state));
  }

  /**
   * Describes what happens in each state. A wire that every state sets needs no default.
   * @param bodies - By state, a function that makes its assignments.
   */
  on(bodies: { readonly [K in S]?: () => void }, ...surplus: []): void {
    checkNoSurplus('`on`', surplus, 'on({ state: body })');
    checkArgument('The bodies', bodies, RECORD, 'on({ state: body })');
    const handled = Object.keys(bodies) as S[];
    const chain = this.chain();
    handled.forEach((state, index) => {
      const condition = this.is(state);
      const body = bodies[state] ?? ((): void => {});
      if (index === this.states.length - 1) chain.otherwise(body);
      else chain.elseWhen(condition, body);
    });
  }

  private codeOf(state: S): number {
    return this.states.indexOf(checkChoice('state', state, this.states));
  }
}
