// npx tsx scripts/quantum/engine.ts: detections with two phase bits on the state-vector engine. The edges run under
// Verilator, and must accept as the tree model does. The larger graphs get the cycle model's estimate.
import assert from 'node:assert';
import { search } from 'millrace/quantum';
import { compileCircuit, programWords } from '../../src/cores/index.js';
import { engine } from '../state-vector/runs.js';
import { acceptanceIn, onEngine } from './checks.js';
import { completeGraph, modelAcceptance } from './problems.js';

const PHASE_BITS = 2;
const GRAPHS = [
  { nodes: 2, colours: 1, simulated: true },
  { nodes: 2, colours: 2, simulated: true },
  { nodes: 3, colours: 2 },
  { nodes: 3, colours: 3 },
  // The cycle model follows every label, which takes minutes for the 24 qubits of the paper's predicate.
  { nodes: 4, colours: 3, predicate: 'incremental' as const },
];

for (const { nodes, colours, predicate, simulated } of GRAPHS) {
  const graph = completeGraph(nodes, colours);
  const { circuit, qubits, gates } = await search(graph, { predicate, detect: true, phaseBits: PHASE_BITS });
  const design = engine({ maxQubits: qubits, lanes: 4, memory: 'bram' });
  const title = `K${nodes} in ${colours} colours, ${qubits} qubits, ${gates} gates`;
  if (!simulated) {
    const cycles = design.timing?.cycles({ program: programWords(compileCircuit(circuit)) });
    console.log(`${title}: ${cycles} cycles, estimated.`);
    continue;
  }
  const { probabilities, cycles } = await onEngine(design, circuit);
  const [found, expected] = [acceptanceIn(probabilities, PHASE_BITS), modelAcceptance(graph, PHASE_BITS)];
  console.log(`${title}: ${cycles} cycles, simulated. It accepts with ${found}, and the model with ${expected}.`);
  assert(Math.abs(found - expected) < 1e-5);
}
