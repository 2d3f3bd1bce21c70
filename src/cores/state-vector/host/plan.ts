// Shares a circuit between host and engine. The host runs the gates that keep the state a small decision diagram, and
// hands the state over, if the upload takes the engine fewer cycles than those gates would.
import type { Design } from '../../../hdl/index.js';
import { type Circuit, collapses, type Divided, type Operation } from '../../../quantum/index.js';
import { Simulator } from '../../../quantum/lazy.js';
import { checkArgument, checkNoSurplus, checkOptions, MillraceError, wholeNumber } from '../../../support/index.js';
import { engineOf, type Parameters } from '../parameters.js';
import { CIRCUIT_RULES, type CircuitOptions, dividedFor, programOf } from './compiler.js';
import { programWords, type QuantumProgram } from './program.js';
import { HOST_SETTINGS } from './reference.js';
import { needsOf } from './sizing.js';

/** The options of `planCircuit`. */
export interface PlanOptions extends CircuitOptions {
  /** Hands over after so many gates, whatever that costs. */
  readonly handover?: number;
}

/** Where a circuit should run. */
export interface CircuitPlan {
  /** For the engine. There is none if the circuit must stay on the host. */
  readonly program?: QuantumProgram;
  /** The gates that the host has applied to the program's first state. */
  readonly handover: number;
  /** Predicted, for one shot. */
  readonly cycles?: number;
  /** Why, in a sentence. */
  readonly reason: string;
}

const USAGE = "planCircuit(circuit, compile(cores['state-vector']), { shots })";
/** A larger state has more words than a program should hold. */
const MOST_UPLOADED_QUBITS = 22;

const isGate = ({ kind }: Operation): boolean => kind === 'gate' || kind === 'swap';
const noChoice = (): never => {
  throw new Error('A prefix has no measurement.');
};

/** The gates before the first measurement, reset or condition. */
function prefixOf({ body }: Divided): Operation[] {
  const end = body.findIndex((operation) => collapses(operation) || operation.condition);
  return body.slice(0, end < 0 ? undefined : end).filter(isGate);
}

/** How many of them FlatDD applies to its diagram. */
function regularGates(circuit: Circuit, divided: Divided, prefix: readonly Operation[]): number {
  const simulator = new Simulator(circuit, { ...divided, body: prefix }, { ...HOST_SETTINGS, threads: 1 });
  for (const { switchedAt } of simulator.run(noChoice)) if (switchedAt !== null) return switchedAt;
  return prefix.length;
}

/**
 * Chooses how much of a circuit the host should run before it hands the state to an engine.
 *
 * @param circuit The circuit.
 * @param engine A compiled `state-vector` core, whose cycle model judges the choices.
 * @param options Those of `compileCircuit`, and `handover` to make the choice yourself.
 */
export function planCircuit(circuit: Circuit, engine: Design, options: PlanOptions = {}, ...surplus: []): CircuitPlan {
  checkNoSurplus('`planCircuit`', surplus, USAGE);
  checkArgument(
    'The engine',
    engine,
    ['a compiled `state-vector`', (value) => 'maxQubits' in Object(Object(value).parameters)],
    USAGE,
  );
  checkOptions('`planCircuit`', options, { ...CIRCUIT_RULES, handover: wholeNumber(0) });
  const divided = dividedFor(circuit, options.dropIdle ?? true);
  const qubits = divided.active.length;
  const { maxQubits, capacity, classicalBits } = engineOf(engine.parameters as Parameters);
  const onHost = (needed: string, held: number): CircuitPlan => ({
    handover: 0,
    reason: `It stays on the host: it needs ${needed}, and the engine holds ${held}.`,
  });
  const mostQubits = Math.min(maxQubits, Math.log2(capacity) - 1);
  if (qubits > mostQubits) return onHost(`${qubits} qubits`, mostQubits);
  const { bits } = needsOf(programOf(circuit, divided, options));
  if (bits > classicalBits) return onHost(`at least ${bits} classical bits`, classicalBits);

  const prefix = prefixOf(divided);
  const planned = (handover: number): Omit<Required<CircuitPlan>, 'reason'> => {
    let gates = 0;
    const rest = { ...divided, body: divided.body.filter((operation) => !isGate(operation) || gates++ >= handover) };
    const handed = { ...divided, body: prefix.slice(0, handover) };
    const start = handover > 0 ? new Simulator(circuit, handed, HOST_SETTINGS).finalAmplitudes(noChoice) : undefined;
    const once = programWords(programOf(circuit, rest, { ...options, shots: 1 }, start));
    return {
      program: programOf(circuit, rest, options, start),
      handover,
      cycles: engine.timing?.cycles({ program: once }) ?? 0,
    };
  };
  const most = qubits > MOST_UPLOADED_QUBITS ? 0 : prefix.length;
  if (options.handover !== undefined) {
    if (options.handover <= most) return { ...planned(options.handover), reason: 'The handover was given.' };
    throw new MillraceError(
      'bad-option',
      `\`handover\` must be at most ${most} for this circuit, not ${options.handover}.`,
    );
  }
  const whole = planned(0);
  if (most === 0) return { ...whole, reason: 'The engine runs every gate: none can be handed over.' };
  const shared = planned(regularGates(circuit, divided, prefix));
  const figures = `With the state after ${shared.handover} gates uploaded, the engine takes ${shared.cycles} cycles; with every gate, ${whole.cycles}.`;
  return { ...(shared.cycles < whole.cycles ? shared : whole), reason: figures };
}
