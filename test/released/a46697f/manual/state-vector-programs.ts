import { compile, compileCircuit, cores, exactAmplitudes, parseQasm, programResults, programWords, simulate } from 'millrace';

const bell = parseQasm('OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; h q[0]; cx q[0], q[1];');
const program = compileCircuit(bell, { shots: 100, seed: 1 });

const engine = compile(cores['state-vector'], { maxQubits: 3, device: 'ecp5-45f' });
const { outputs } = await simulate(engine, { program: programWords(program) });
const { states, counts } = programResults(program, outputs.replies);
console.log(counts['00'] + counts['11'], states[0].amplitudes[6].toFixed(6), exactAmplitudes(bell)[6].toFixed(6)); // 100 0.707107 0.707107

import { assembleProgram, gateMatrix } from 'millrace';

const joined = assembleProgram([
  { op: 'create', state: 0, qubits: 2 },
  { op: 'create', state: 1, qubits: 1 },
  { op: 'gate', state: 1, target: 0, matrix: gateMatrix({ name: 'x' }) },
  { op: 'tensor', state: 0, held: 1 },
  { op: 'measure', state: 0, target: 2, bit: 1, destructive: true },
  { op: 'report', bits: 2 },
  { op: 'readout', state: 1 },
]);
const { reports, errors } = programResults(joined, (await simulate(engine, { program: programWords(joined) })).outputs.replies);
console.log(reports[0].value, errors[0].code); // 2 no-state
