// The items of a memory that a stream visits, in order.

/** A nested loop. */
export interface Loop {
  readonly count: number;
  readonly stride: number;
}

/** Its loops come slowest first, with none of one step and none that continues the next. */
export interface Pattern {
  readonly start: number;
  readonly loops: readonly Loop[];
}

export function patternOf(start: number, given: readonly Loop[]): Pattern {
  const loops: Loop[] = [];
  for (const { count, stride } of given.filter((loop) => loop.count > 1)) {
    const outer = loops.at(-1)?.stride === count * stride ? loops.pop() : undefined;
    loops.push({ count: count * (outer?.count ?? 1), stride });
  }
  return { start, loops };
}

export function stepsIn({ loops }: Pattern): number {
  return loops.reduce((total, { count }) => total * count, 1);
}

export function addressAt({ start, loops }: Pattern, step: number): number {
  let [address, rest] = [start, step];
  for (let level = loops.length - 1; level >= 0; level--) {
    const { count, stride } = loops[level];
    address += (rest % count) * stride;
    rest = Math.floor(rest / count);
  }
  return address;
}

/** The lowest and the highest address. */
export function extentOf({ start, loops }: Pattern): [number, number] {
  const spans = loops.map(({ count, stride }) => (count - 1) * stride);
  const reach = (pick: (a: number, b: number) => number): number =>
    spans.reduce((end, span) => end + pick(span, 0), start);
  return [reach(Math.min), reach(Math.max)];
}

/** The pattern as runs of consecutive items: their length, and where each starts. */
export function runsOf(pattern: Pattern): { length: number; starts: Pattern } {
  const inner = pattern.loops.at(-1);
  if (inner?.stride !== 1) return { length: 1, starts: pattern };
  return { length: inner.count, starts: { start: pattern.start, loops: pattern.loops.slice(0, -1) } };
}

/** Where each group of `size` items of a run starts. The last loop goes through one run. */
export function groupsOf(pattern: Pattern, size: number): Pattern {
  const { length, starts } = runsOf(pattern);
  return { start: pattern.start, loops: [...starts.loops, { count: Math.ceil(length / size), stride: size }] };
}

/** The greatest power of two, up to `most`, that divides all of `values`. */
export function commonPowerOfTwo(values: readonly number[], most: number): number {
  let power = most;
  while (values.some((value) => value % power !== 0)) power /= 2;
  return power;
}

function neverRepeats({ loops }: Pattern): boolean {
  let span = 0;
  for (const { count, stride } of loops.toSorted((a, b) => Math.abs(a.stride) - Math.abs(b.stride))) {
    if (Math.abs(stride) <= span) return false;
    span += (count - 1) * Math.abs(stride);
  }
  return true;
}

/** An address that both patterns visit or, given only one, that it visits twice. */
export function sharedAddress(first: Pattern, second?: Pattern): number | undefined {
  const [low, high] = extentOf(first);
  if (second ? extentOf(second)[0] > high || extentOf(second)[1] < low : neverRepeats(first)) return undefined;
  const seen = new Uint8Array(high - low + 1);
  for (let step = 0, steps = stepsIn(first); step < steps; step++) {
    const address = addressAt(first, step);
    if (!second && seen[address - low]) return address;
    seen[address - low] = 1;
  }
  for (let step = 0, steps = second ? stepsIn(second) : 0; second && step < steps; step++) {
    if (seen[addressAt(second, step) - low]) return addressAt(second, step);
  }
  return undefined;
}
