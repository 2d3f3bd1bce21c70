// Makes a failing program smaller, a line at a time, for as long as it fails in the same way.
import { withoutUnused } from '../../test/ir/state/random-kernels.js';

/** Outputs go first, then whole lines, then values give way to one of their operands. */
function* smaller(lines: readonly string[]): Generator<string[]> {
  for (const output of new Set(lines.flatMap((line) => /^\s*(o\d+:)/.exec(line)?.[1] ?? [])))
    yield lines.filter((line) => !line.trim().startsWith(output));
  for (const [index, line] of [...lines.entries()].reverse()) {
    const source = /^const (k\d+) =/.exec(line)?.[1];
    if (source && !lines.some((each) => each.includes(`stage(${source},`)))
      yield lines.toSpliced(index, lines.indexOf('});', index) - index + 1);
    const storage = /const ([st]\d+) =/.exec(line)?.[1];
    if (storage) yield lines.filter((each) => !new RegExp(`\\b${storage}\\b`).test(each));
    if (/^\s+(t\d+\.set|border)/.test(line)) yield lines.toSpliced(index, 1);
    const [, head, expression = ''] = /^(\s+const v\d+ = )(.*);$/.exec(line) ?? [];
    for (const operand of new Set(expression.match(/\b(v\d+|x)\b/g)))
      if (operand !== expression) yield lines.with(index, `${head}${operand};`);
    for (const stream of new Set(line.match(/k\d+_out\.o\d+/g))) yield lines.with(index, line.replace(stream, 'x'));
    const plain = line.replace(/, \{ (initial|keep|schedule|interval)[^}]*\}/, '');
    if (plain !== line) yield lines.with(index, plain);
  }
}

/** The smallest text that is found in the time. */
export async function shrink(
  text: string,
  fails: (text: string) => Promise<boolean>,
  seconds: number,
): Promise<string> {
  const end = Date.now() + 1000 * seconds;
  let lines = text.split('\n');
  for (let [place, misses] = [0, 0]; Date.now() < end; ) {
    const candidates = [...smaller(lines)];
    if (misses >= candidates.length) break;
    const candidate = withoutUnused(candidates[place % candidates.length]);
    if (await fails(candidate.join('\n'))) [lines, misses] = [candidate, 0];
    else [place, misses] = [place + 1, misses + 1];
  }
  return lines.join('\n');
}
