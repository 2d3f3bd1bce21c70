// The state-vector engine's precision against its area, on a quantum Fourier transform of four qubits.
import { mkdirSync, writeFileSync } from 'node:fs';
import { explore } from 'millrace';

const [QUBITS, out] = [4, 'out/sweep-state-vector'];
const qubits = Array.from({ length: QUBITS }, (_, qubit) => qubit);
const circuit = [
  `OPENQASM 2.0; include "qelib1.inc"; qreg q[${QUBITS}];`,
  ...qubits.map((qubit) => `ry(${qubit + 1}) q[${qubit}];`),
  ...qubits.flatMap((target) => [
    `h q[${target}];`,
    ...qubits.slice(target + 1).map((control) => `cu1(pi/${2 ** (control - target)}) q[${control}], q[${target}];`),
  ]),
];
mkdirSync(out, { recursive: true });
writeFileSync(`${out}/qft.qasm`, circuit.join('\n'));

// `stateError` is the distance of the golden model's state from the exact one.
const { front } = await explore('state-vector', {
  sweep: { amplitudeBits: [10, 14, 18] },
  params: { device: 'ecp5-45f' },
  files: [`${out}/qft.qasm`],
  minimize: ['luts', 'stateError'],
  // Three points are not worth starting threads for.
  workers: 0,
  out,
});

for (const { params, cost, quality } of front) {
  console.log(
    `${params.amplitudeBits} bits: about ${cost.luts} LUTs, and an error of ${quality?.stateError.toExponential(1)}.`,
  );
}
