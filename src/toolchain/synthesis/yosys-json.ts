// The parts of Yosys's JSON that we read.

/** A net's number, or a constant such as "0" or "x". */
export type Bit = number | string;

/** A parameter's or an attribute's bits, highest first, or its text. */
type Values = Record<string, string>;

/** An instance of a primitive, or one of Yosys's own operators. */
export interface Cell {
  type: string;
  parameters?: Values;
  attributes?: Values;
  port_directions: Record<string, string>;
  connections: Record<string, Bit[]>;
}

/** One module. Bits are listed lowest first. */
export interface YosysModule {
  ports: Record<string, { direction: string; bits: Bit[] }>;
  cells: Record<string, Cell>;
  netnames: Record<string, { bits: Bit[]; attributes?: Values }>;
}
