import { type Circuit, parseQasm, printQasm } from 'millrace';

const parity: Circuit = {
  qubits: [{ name: 'q', size: 3 }],
  bits: [{ name: 'c', size: 1 }],
  operations: [
    { kind: 'gate', name: 'ry', angles: [0.5], target: 0 },
    { kind: 'gate', name: 'x', controls: [0, 1], target: 2 },
    { kind: 'measure', target: 2, bit: 0 },
  ],
};
console.log(printQasm(parity).split('\n')[5]); // ccx q[0],q[1],q[2];
console.log(parseQasm(printQasm(parity)).operations.length); // 3
