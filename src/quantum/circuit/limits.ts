/** Each is checked before the work that it bounds is done. */
export const CIRCUIT_LIMITS = {
  /** Of qubits, and of classical bits. */
  wires: 65_536,
  operations: 1_000_000,
  /** Calls, operands and arithmetic on the way to those operations. */
  steps: 50_000_000,
  /** Names, numbers and symbols in one statement, which is held whole while it is read. */
  tokens: 1_000_000,
  /** The patterns of bits that one condition stands for. */
  cases: 256,
  /** Of brackets, blocks and powers, and of files that include each other. */
  nesting: 100,
} as const;
