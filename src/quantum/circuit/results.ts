// The results of a circuit, and their file, whether the engine or the host ran it.

/** The most qubits whose amplitudes are listed. */
export const MOST_LISTED_QUBITS = 24;

/** Amplitudes are those before the final measurements: the real and imaginary part of each basis state in turn. */
export interface CircuitResults {
  readonly qubits: number;
  /** How often each value of the bits came up, the highest bit first. */
  readonly counts: Readonly<Record<string, number>>;
  /** For a circuit of up to 24 qubits. */
  readonly amplitudes?: Float64Array;
  /** For a wider one that uses up to 24: those qubits, and the amplitudes on them alone. */
  readonly activeQubits?: readonly number[];
  readonly activeAmplitudes?: Float64Array;
}

/** From the amplitudes on the active qubits. */
export function amplitudeFields(
  qubits: number,
  active: readonly number[],
  given: Float64Array,
): Pick<CircuitResults, 'amplitudes' | 'activeQubits' | 'activeAmplitudes'> {
  if (active.length === qubits) return { amplitudes: given };
  if (qubits > MOST_LISTED_QUBITS) return { activeQubits: active, activeAmplitudes: given };
  const amplitudes = new Float64Array(2 * 2 ** qubits);
  const mask = active.reduce((bits, qubit) => bits | (1 << qubit), 0);
  // Subtracting the mask counts up through its bits alone.
  for (let at = 0, label = 0; at < given.length; at += 2, label = (label - mask) & mask) {
    amplitudes[2 * label] = given[at];
    amplitudes[2 * label + 1] = given[at + 1];
  }
  return { amplitudes };
}

/** Text in pieces, since the whole can outgrow a string. */
export type Pieces = readonly (string | Buffer)[];

/** One field of JSON, with a line for each amplitude. */
export function amplitudesText(name: string, amplitudes: Float64Array): Pieces {
  const pieces: Buffer[] = [];
  for (let start = 0; start < amplitudes.length; start += 2 ** 16) {
    const part = amplitudes.subarray(start, start + 2 ** 16);
    const lines = Array.from(
      { length: part.length / 2 },
      (_, label) => `\n    [${part[2 * label]}, ${part[2 * label + 1]}]`,
    );
    pieces.push(Buffer.from((start > 0 ? ',' : '') + lines.join(',')));
  }
  return [`"${name}": [`, ...pieces, '\n  ]'];
}

/** A file of results with these fields. */
export function resultFile(fields: readonly Pieces[]): Buffer {
  const pieces = ['{\n  "version": 1', ...fields.flatMap((field) => [',\n  ', ...field]), '\n}\n'];
  return Buffer.concat(pieces.map((piece) => (typeof piece === 'string' ? Buffer.from(piece) : piece)));
}

/** The file of a circuit's results. It is written by hand, because `JSON.stringify` puts the key "10" before "01". */
export function circuitResultFile({
  qubits,
  counts,
  amplitudes,
  activeQubits,
  activeAmplitudes,
}: CircuitResults): Buffer {
  const keys = Object.keys(counts).sort();
  return resultFile([
    [`"qubits": ${qubits}`],
    [`"shots": ${keys.reduce((total, key) => total + counts[key], 0)}`],
    ['"counts": {', ...keys.map((key, at) => `${at > 0 ? ',' : ''}\n    "${key}": ${counts[key]}`), '\n  }'],
    ...(amplitudes ? [amplitudesText('amplitudes', amplitudes)] : []),
    ...(activeAmplitudes
      ? [[`"activeQubits": ${JSON.stringify(activeQubits)}`], amplitudesText('activeAmplitudes', activeAmplitudes)]
      : []),
  ]);
}
