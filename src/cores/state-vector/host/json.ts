import { amplitudeFields, amplitudesText, circuitResultFile, resultFile } from '../../../quantum/index.js';
import type { QuantumResults } from './results.js';

/** The results of a circuit, or the reports and states of any other program. */
export function resultText({ states, reports, counts, layout }: QuantumResults): Buffer {
  if (counts) {
    const { qubits = 0, amplitudes = new Float64Array() } = states[0] ?? {};
    const state = layout ? amplitudeFields(layout.qubits, layout.active, amplitudes) : { amplitudes };
    return circuitResultFile({ qubits: layout?.qubits ?? qubits, counts, ...state });
  }
  const listed = states.flatMap(({ state, qubits, amplitudes }, index) => [
    `${index ? ', ' : ''}{ "state": ${state}, "qubits": ${qubits}, `,
    ...amplitudesText('amplitudes', amplitudes),
    ' }',
  ]);
  return resultFile([[`"reports": ${JSON.stringify(reports)}`], ['"states": [', ...listed, ']']]);
}
