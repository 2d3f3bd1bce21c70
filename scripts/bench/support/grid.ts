// Elaborates and emits one grid in a fresh process, and prints what that took. Arguments: lanes, layers.
import type * as Millrace from 'millrace';

// The built package, as users load it: a transpiler's hooks would be measured too.
const built = new URL('../../../dist/src/index.js', import.meta.url).href;
const { compile, input, module, output, uint }: typeof Millrace = await import(built);

const OPERATORS = ['add', 'xor', 'sub', 'mul'] as const;
const [lanes, layers] = process.argv.slice(2).map(Number);
const word = uint(16);

function emitGrid(): string {
  const names = Array.from({ length: lanes }, (_, lane) => lane);
  const ports = Object.fromEntries(
    names.flatMap((lane) => [
      [`x${lane}`, input(word)],
      [`y${lane}`, output(word)],
    ]),
  );
  const grid = module({ name: 'grid', ports }, (m, values) => {
    const io = values as Record<string, Millrace.Wire>;
    let layer: Millrace.Signal[] = names.map((lane) => io[`x${lane}`]);
    for (let depth = 0; depth < layers; depth++) {
      const above = layer;
      layer = above.map((value, lane) => {
        const result = value[OPERATORS[(depth + lane) % 4]](above[(lane + 1) % lanes]).to(word, { overflow: 'wrap' });
        return depth % 4 === 3 ? m.delay(`r${depth}_${lane}`, result) : result;
      });
    }
    for (const lane of names) io[`y${lane}`].set(layer[lane]);
  });
  return compile(grid).verilog;
}

function timed(): { verilog: string; seconds: number } {
  const before = process.cpuUsage();
  const verilog = emitGrid();
  const { user, system } = process.cpuUsage(before);
  return { verilog, seconds: (user + system) / 1e6 };
}

const memoryBefore = process.memoryUsage.rss();
const { verilog, seconds } = timed();
const megabytes = (process.resourceUsage().maxRSS * 1024 - memoryBefore) / 2 ** 20;
// By the third time, the JavaScript has been compiled.
const [, { seconds: warmSeconds }] = [timed(), timed()];
console.log(JSON.stringify({ seconds, warmSeconds, megabytes, operators: verilog.match(/ [-+^*] /g)?.length }));
