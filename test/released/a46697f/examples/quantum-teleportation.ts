// Teleports a qubit on the state-vector engine: two states, a tensor product, destructive measurements and conditions.
import { assembleProgram, compile, cores, gateMatrix, programResults, programWords, simulate } from 'millrace';

const [link, message] = [0, 1];
const [h, x, z] = (['h', 'x', 'z'] as const).map((name) => gateMatrix({ name }));

const program = assembleProgram(
  [
    // A Bell pair. The receiver has qubit 0, and the sender qubit 1.
    { op: 'create', state: link, qubits: 2 },
    { op: 'gate', state: link, target: 1, matrix: h },
    { op: 'gate', state: link, target: 0, controls: [1], matrix: x },
    // The message, 0.6|0> + 0.8i|1>, joins it as qubit 2.
    {
      op: 'set',
      state: message,
      amplitudes: [
        [0.6, 0],
        [0, 0.8],
      ],
    },
    { op: 'tensor', state: link, held: message },
    { op: 'gate', state: link, target: 1, controls: [2], matrix: x },
    { op: 'gate', state: link, target: 2, matrix: h },
    { op: 'measure', state: link, target: 2, bit: 0, destructive: true },
    { op: 'measure', state: link, target: 1, bit: 1, destructive: true },
    { op: 'gate', state: link, target: 0, matrix: x, when: { 1: 1 } },
    { op: 'gate', state: link, target: 0, matrix: z, when: { 0: 1 } },
    { op: 'report', bits: 2 },
    { op: 'readout', state: link },
  ],
  { repeat: 6 },
);

const engine = compile(cores['state-vector'], { preset: 'ecp5', maxQubits: 3, device: 'ecp5-25f' });
const { outputs, cycles } = await simulate(engine, { program: programWords(program) });
const { states, reports } = programResults(program, outputs.replies);

for (const [turn, { amplitudes }] of states.entries()) {
  const bits = reports[turn].value.toString(2).padStart(2, '0');
  console.log(
    `The sender measured ${bits}, and the receiver has ${amplitudes[0].toFixed(3)}|0> + ${amplitudes[3].toFixed(3)}i|1>.`,
  );
}
console.log(`Each turn took about ${Math.round(cycles / states.length)} cycles.`);
