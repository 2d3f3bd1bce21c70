// Grover's search for 101 among three qubits. Two rounds find it 121 times in 128.
OPENQASM 2.0;
include "qelib1.inc";

gate ccz a, b, c { h c; ccx a, b, c; h c; }
gate mark a, b, c { x b; ccz a, b, c; x b; }
gate reflect a, b, c { h a; h b; h c; x a; x b; x c; ccz a, b, c; x a; x b; x c; h a; h b; h c; }

qreg q[3];
creg found[3];

h q;
mark q[0], q[1], q[2];
reflect q[0], q[1], q[2];
mark q[0], q[1], q[2];
reflect q[0], q[1], q[2];
measure q -> found;
