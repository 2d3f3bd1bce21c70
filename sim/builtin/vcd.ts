import { PendingFile } from '../pending-file.js';

export interface Probe {
  /** Scopes from the top, then the signal's name. */
  readonly path: readonly string[];
  readonly width: number;
  read(): bigint;
}

const BUFFERED_CHARACTERS = 1 << 20;

/** Printable characters. */
function identifier(index: number): string {
  let code = index === 0 ? '!' : '';
  for (let rest = index; rest > 0; rest = Math.floor(rest / 94)) code += String.fromCharCode(33 + (rest % 94));
  return code;
}

const plain = (name: string): string => name.replace(/[^\w$]/g, '_') || '_';

function declarations(probes: readonly Probe[], pins: Pins): string[] {
  const lines: string[] = [];
  const open: string[] = [];
  const enter = (scopes: readonly string[]): void => {
    for (; open.some((scope, depth) => scope !== scopes[depth]); open.pop()) lines.push('$upscope $end');
    for (const scope of scopes.slice(open.length)) {
      open.push(scope);
      lines.push(`$scope module ${scope} $end`);
    }
  };
  const own = probes.map(({ path, width }, index) => ({ path, width, index }));
  const byPath = new Map(own.map((each) => [each.path.join('.'), each]));
  // Variables that share an identifier share their values.
  const shared = [...pins].flatMap(([path, pin]) => {
    const driver = byPath.get(pin);
    return driver ? [{ ...driver, path: path.split('.') }] : [];
  });
  const variables = [...shared, ...own].map(({ path, width, index }) => {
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

/** For the path of each instance's clock and reset, the top module's pin that drives it. */
export type Pins = ReadonlyMap<string, string>;

export class VcdWriter {
  private readonly file: PendingFile;
  private readonly last: bigint[] = [];
  private text: string;

  constructor(
    path: string,
    top: string,
    private readonly probes: readonly Probe[],
    unit: 'ns' | 'ps' = 'ns',
    pins: Pins = new Map(),
  ) {
    this.file = new PendingFile(path);
    const head = [`$timescale 1${unit} $end`, `$scope module ${top} $end`];
    this.text = [...head, ...declarations(probes, pins), '$upscope $end', '$enddefinitions $end', ''].join('\n');
  }

  /** Records the values from `time` on. If only the first `count` probes can have changed, the rest are not read. */
  sample(time: number, count: number = this.probes.length): void {
    this.text += `#${time}\n`;
    for (let index = 0; index < count; index++) {
      const { width, read } = this.probes[index];
      const value = BigInt.asUintN(width, read());
      if (value === this.last[index]) continue;
      this.last[index] = value;
      this.text += `${width === 1 ? value : `b${value.toString(2)} `}${identifier(index)}\n`;
    }
    if (this.text.length < BUFFERED_CHARACTERS) return;
    this.file.append(this.text);
    this.text = '';
  }

  close(time: number): void {
    this.file.append(`${this.text}#${time}\n`);
    this.file.commit();
  }
}

const HALF_PERIOD = 5;

/** A waveform of one clock, with one sample a cycle. */
export class CycleWriter {
  private readonly writer: VcdWriter;
  private time = 0;

  constructor(path: string, top: string, probes: readonly Probe[], pins?: Pins) {
    const clock = { path: ['clk'], width: 1, read: () => BigInt(this.time % (2 * HALF_PERIOD) === 0) };
    this.writer = new VcdWriter(path, top, [clock, ...probes], 'ns', pins);
  }

  /** Records the settled values of a cycle, from the edge that began it. */
  sample(): void {
    this.writer.sample(this.time);
    this.time += HALF_PERIOD;
    this.writer.sample(this.time, 1);
    this.time += HALF_PERIOD;
  }

  close(): void {
    this.writer.close(this.time);
  }
}
