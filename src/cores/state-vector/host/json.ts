import type { QuantumResults } from './results.js';

function amplitudeText(amplitudes: Float64Array): Buffer[] {
  const pieces: Buffer[] = [];
  for (let start = 0; start < amplitudes.length; start += 2 ** 16) {
    const part = amplitudes.subarray(start, start + 2 ** 16);
    const lines = Array.from(
      { length: part.length / 2 },
      (_, label) => `\n    [${part[2 * label]}, ${part[2 * label + 1]}]`,
    );
    pieces.push(Buffer.from((start > 0 ? ',' : '') + lines.join(',')));
  }
  return pieces;
}

/** Written by hand, because the text can outgrow a string, and `JSON.stringify` puts the key "10" before "01". */
export function resultText({ states, reports, counts }: QuantumResults): Buffer {
  const amplitudes = (state: Float64Array): (string | Buffer)[] => [
    '"amplitudes": [',
    ...amplitudeText(state),
    '\n  ]',
  ];
  const entries = Object.entries(counts ?? {}).sort(([a], [b]) => a.localeCompare(b));
  const body = counts
    ? [
        `"qubits": ${states[0]?.qubits ?? 0},\n  "shots": ${entries.reduce((total, [, count]) => total + count, 0)},\n  `,
        `"counts": {${entries.map(([key, count]) => `\n    "${key}": ${count}`).join(',')}\n  },\n  `,
        ...amplitudes(states[0]?.amplitudes ?? new Float64Array()),
      ]
    : [
        `"reports": ${JSON.stringify(reports)},\n  "states": [`,
        ...states.flatMap((each, index) => [
          `${index ? ', ' : ''}{ "state": ${each.state}, "qubits": ${each.qubits}, `,
          ...amplitudes(each.amplitudes),
          ' }',
        ]),
        ']',
      ];
  const pieces = ['{\n  "version": 1,\n  ', ...body, '\n}\n'];
  return Buffer.concat(pieces.map((piece) => (typeof piece === 'string' ? Buffer.from(piece) : piece)));
}
