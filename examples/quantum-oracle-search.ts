// A truth table becomes an oracle, and that a Grover search, which runs on the state-vector engine under Verilator.
import { compile, compileCircuit, cores, programResults, programWords, simulate } from 'millrace';
import { grover, oracle } from 'millrace/quantum';

// Rows 0000 to 1111 of (x1 xor x2) and (x3 xor x4).
const marking = oracle('0000 0110 0110 0000');
console.log(`The oracle costs ${marking.cost}, where XORed cubes cost ${marking.xorCubesCost}.`);

const program = compileCircuit(grover(marking), { shots: 1000 });
const engine = compile(cores['state-vector'], { preset: 'ecp5', maxQubits: marking.qubits, device: 'ecp5-25f' });
const { outputs, cycles } = await simulate(engine, { program: programWords(program) }, { simulator: 'verilator' });
const { counts = {} } = programResults(program, outputs.replies);

console.log(`After ${cycles} cycles, 1000 shots find only ${Object.keys(counts).sort().join(', ')}.`);
