export function literal(value: bigint, width: number): string {
  const bits = BigInt.asUintN(width, value);
  if (width === 1) return `1'b${bits}`;
  return value >= 0n && bits < 100_000n ? `${width}'d${bits}` : `${width}'h${bits.toString(16)}`;
}

/** The range in a declaration, with its trailing space. */
export function declaredRange(width: number): string {
  return width === 1 ? '' : `[${width - 1}:0] `;
}

/** Words that make a tool obey a comment, if they open it, or that switch synthesis off anywhere in it. */
const PRAGMA = /^\s*(?=verilator|synopsys|synthesis|pragma|cadence|ambit|coverage|exemplar|xilinx|altera)/i;

/** A user's text as one line of comment, which no tool will act on. */
export function comment(text: string): string {
  const plain = text
    .replace(/[^\x20-\x7e]/g, '?')
    .replace(/translate_(on|off)/gi, 'translate-$1')
    .replace(/[\\\s]+$/, '');
  return `// ${plain.replace(PRAGMA, '- ')}`.trimEnd();
}

/** A user's text as the inside of a string literal. */
export function escaped(text: string): string {
  const escapeByte = (byte: number): string =>
    byte < 0x20 || byte > 0x7e || '"\\`'.includes(String.fromCharCode(byte))
      ? `\\${byte.toString(8).padStart(3, '0')}`
      : String.fromCharCode(byte);
  return Array.from(Buffer.from(text), escapeByte).join('');
}

export function attribute(key: string, value: string): string {
  return `(* ${key} = "${escaped(value)}" *)`;
}

/** Items with commas between, on as few lines as stay readable. */
export function wrapList(items: readonly string[], indent: string): string {
  if (items.length < 64) {
    const flat = items.join(', ');
    if (flat.length <= 100) return flat;
  }
  const lines = [''];
  for (const item of items) {
    const last = lines[lines.length - 1];
    if (last && last.length + item.length > 100) lines.push(item);
    else lines[lines.length - 1] = last ? `${last}, ${item}` : item;
  }
  return `\n${indent}  ${lines.join(`,\n${indent}  `)}\n${indent}`;
}

/** A parameter of an instance. A whole number or a bigint is an integer. */
export type Parameter =
  | number
  | bigint
  | string
  | { readonly real: number }
  | { readonly value: bigint; readonly width: number; readonly signed: boolean };

const INTEGER_BITS = 32;

/** An integer is signed, as Verilog's are. One that 32 bits cannot hold takes as many further words as it needs. */
export function parameterValue(given: Parameter): string {
  if (typeof given === 'string') return `"${escaped(given)}"`;
  if (typeof given === 'object') {
    if ('real' in given) return String(given.real).replace(/^-?\d+$/, '$&.0');
    const { value, width, signed } = given;
    return `${width}'${signed ? 's' : ''}h${BigInt.asUintN(width, value).toString(16)}`;
  }
  if (typeof given === 'number' && !Number.isInteger(given)) return String(given);
  const value = BigInt(given);
  if (Math.abs(Number(value)) < 2 ** (INTEGER_BITS - 1)) return String(value);
  let width = INTEGER_BITS;
  while (BigInt.asIntN(width, value) !== value) width += INTEGER_BITS;
  return parameterValue({ value, width, signed: true });
}
