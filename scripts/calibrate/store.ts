// Measurements on disk, one line each, so that an interrupted campaign loses only the run in progress.
import { appendFileSync, existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import type { FamilyName } from '../../src/devices/index.js';
import type { Resources } from '../../src/estimator/index.js';

export interface Measurement extends Resources {
  readonly version: 1;
  readonly name: string;
  readonly family: FamilyName;
  /** The netlist's `structureKey`. */
  readonly key: string;
  readonly tools: string;
  /** The routed clock rate for seeds 1, 2 and so on. Empty if the design does not fit. */
  readonly fmaxMHz?: readonly number[];
  /** Yosys's longest path through the cells alone, in nanoseconds. */
  readonly logicDelay?: number;
  /** Of one unstalled run, simulated. */
  readonly cycles?: number;
}

/** The median over the seeds that the router finished. */
export function routedMHz({ fmaxMHz = [] }: Measurement): number | undefined {
  const rates = fmaxMHz.filter((rate) => rate > 0).sort((a, b) => a - b);
  return rates.length === 0 ? undefined : (rates[rates.length >> 1] + rates[(rates.length - 1) >> 1]) / 2;
}

export class Store {
  private readonly entries = new Map<string, Measurement>();

  constructor(
    private readonly file: string | URL,
    /** Measurements by other versions of the tools are stale. */
    readonly tools: string,
  ) {
    const lines = existsSync(file) ? readFileSync(file, 'utf8').split('\n') : [];
    for (const line of lines.filter((each) => each.trimEnd().endsWith('}'))) this.remember(JSON.parse(line));
  }

  get({ name, family, key }: Pick<Measurement, 'name' | 'family' | 'key'>): Measurement | undefined {
    const entry = this.entries.get(`${family} ${name}`);
    return entry?.key === key && entry.tools === this.tools ? entry : undefined;
  }

  add(result: Omit<Measurement, 'version' | 'tools'>): Measurement {
    const { name, family, key, luts, ffs, brams, dsps, fmaxMHz, logicDelay, cycles } = result;
    const entry: Measurement = {
      version: 1,
      name,
      family,
      key,
      tools: this.tools,
      luts,
      ffs,
      brams,
      dsps,
      fmaxMHz,
      logicDelay,
      cycles,
    };
    // The leading line break ends a line that an interrupted run left torn.
    appendFileSync(this.file, `\n${JSON.stringify(entry)}`);
    this.remember(entry);
    return entry;
  }

  /** Rewrites the file in order, with only the latest measurement of each of these designs. */
  compact(names: ReadonlySet<string>): void {
    const kept = [...this.entries].filter(([, { name }]) => names.has(name)).sort(([a], [b]) => (a < b ? -1 : 1));
    const draft = typeof this.file === 'string' ? `${this.file}.new` : new URL(`${this.file.href}.new`);
    writeFileSync(draft, kept.map(([, entry]) => `${JSON.stringify(entry)}\n`).join(''));
    renameSync(draft, this.file);
  }

  private remember(entry: Measurement): void {
    this.entries.set(`${entry.family} ${entry.name}`, entry);
  }
}
