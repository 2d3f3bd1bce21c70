import { PendingFile } from '../pending-file.js';

export interface Probe {
  /** Scopes from the top, then the signal's name. */
  readonly path: readonly string[];
  readonly width: number;
  read(): bigint;
}

const HALF_PERIOD = 5;
const BUFFERED_CHARACTERS = 1 << 20;
const CLOCK = '!';

/** Printable characters, from the one after the clock's. */
function identifier(index: number): string {
  let code = '';
  for (let rest = index + 1; rest > 0; rest = Math.floor(rest / 94)) code += String.fromCharCode(33 + (rest % 94));
  return code;
}

const plain = (name: string): string => name.replace(/[^\w]/g, '_') || '_';

function declarations(probes: readonly Probe[]): string[] {
  const lines: string[] = [];
  const open: string[] = [];
  const enter = (scopes: readonly string[]): void => {
    for (; open.some((scope, depth) => scope !== scopes[depth]); open.pop()) lines.push('$upscope $end');
    for (const scope of scopes.slice(open.length)) {
      open.push(scope);
      lines.push(`$scope module ${scope} $end`);
    }
  };
  const variables = probes.map(({ path, width }, index) => {
    const scopes = path.slice(0, -1).map(plain);
    const text = `$var wire ${width} ${identifier(index)} ${plain(path[path.length - 1])} $end`;
    return { scopes, key: scopes.join(' '), text };
  });
  for (const { scopes, text } of variables.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key))) {
    enter(scopes);
    lines.push(text);
  }
  enter([]);
  return lines;
}

/** A waveform with one sample a cycle. */
export class VcdWriter {
  private readonly file: PendingFile;
  private readonly last: bigint[] = [];
  private text: string;
  private time = 0;

  constructor(
    path: string,
    top: string,
    private readonly probes: readonly Probe[],
  ) {
    this.file = new PendingFile(path);
    const head = ['$timescale 1ns $end', `$scope module ${top} $end`, `$var wire 1 ${CLOCK} clk $end`];
    this.text = [...head, ...declarations(probes), '$upscope $end', '$enddefinitions $end', ''].join('\n');
  }

  /** Records the settled values of a cycle, from the edge that began it. */
  sample(): void {
    this.text += `#${this.time}\n1${CLOCK}\n`;
    this.probes.forEach(({ width, read }, index) => {
      const value = BigInt.asUintN(width, read());
      if (value === this.last[index]) return;
      this.last[index] = value;
      this.text += `${width === 1 ? value : `b${value.toString(2)} `}${identifier(index)}\n`;
    });
    this.text += `#${this.time + HALF_PERIOD}\n0${CLOCK}\n`;
    this.time += 2 * HALF_PERIOD;
    if (this.text.length < BUFFERED_CHARACTERS) return;
    this.file.append(this.text);
    this.text = '';
  }

  close(): void {
    this.sample();
    this.file.append(`${this.text}#${this.time}\n`);
    this.file.commit();
  }
}
