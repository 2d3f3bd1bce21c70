// A quantum state-vector engine on labelled elements, after Kirchhofs's thesis (TU Delft, 2026).

import { type Design, type PortData, uint } from '../../hdl/index.js';
import { compile, type TargetOptions } from '../../ir/index.js';
import { gateMatrix } from '../../quantum/index.js';
import { core } from '../core.js';
import { circuitFiles } from './files.js';
import { engineModule } from './hardware/engine.js';
import { channelsOf } from './hardware/memory.js';
import { wordsOf } from './host/assembler.js';
import { repliesTo } from './model/machine.js';
import { timingOf } from './model/timing.js';
import { type Engine, engineOf, type Parameters, parameters } from './parameters.js';

/** A dense gate, a monomial one and a measurement, on a state of at most so many qubits. */
function exercise({ maxQubits, capacity }: Engine, most: number, angle: number): number[] {
  const state = 0;
  const qubits = Math.min(maxQubits, most, Math.log2(capacity) - 1);
  return wordsOf([
    { op: 'clear' },
    { op: 'create', state, qubits },
    { op: 'gate', state, target: 0, matrix: gateMatrix({ name: 'rx', angles: [angle] }) },
    { op: 'gate', state, target: qubits - 1, matrix: gateMatrix({ name: 'y' }), controls: qubits > 1 ? [0] : [] },
    { op: 'measure', state, target: 0, bit: 0 },
    { op: 'report', bits: 1 },
    { op: 'readout', state },
  ]);
}

function hardware(given: Parameters, target: TargetOptions): Design {
  const engine = engineOf(given);
  const { top, latencies } = engineModule(engine, target);
  const channels = engine.memory === 'axi4' ? channelsOf(engine).flat() : [];
  const memories = channels.map(({ name, address, size }) => ({
    name,
    address,
    type: uint(8),
    shape: [size],
    direction: 'scratch' as const,
  }));
  return compile(top, { ...target, memories, timing: timingOf(engine, latencies, () => exercise(engine, 10, 1)) });
}

export const stateVector = core({
  name: 'state-vector',
  summary: 'Holds quantum states, and runs programs of gates, measurements and tensor products on them.',
  parameters,
  files: circuitFiles,
  hardware,
  model:
    (given) =>
    ({ program }) => ({ replies: repliesTo(engineOf(given), program as PortData) }),
  sample: (given, random) => ({ program: exercise(engineOf(given), 3, 1 + random()) }),
});
