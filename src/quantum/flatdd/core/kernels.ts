// The array phase's WebAssembly. `multiply` is the paper's `Run`: it walks the gate's diagram, keeping offsets and the
// product of weights, and passes over zero edges. It takes the rows first and carries along all the nodes that meet
// them, so that each amplitude of the result is written while it is still in the cache.
import {
  AMPLITUDE,
  CONTROL,
  COPY,
  IDENTITY,
  LEAF_QUBITS,
  MOST_TASKS,
  NODE,
  RECORD,
  TASK,
  TASKS,
  TERM,
} from './layout.js';
import {
  Assembler,
  type Call,
  type Code,
  doWhile,
  drop,
  f64,
  f64x2,
  fillMemory,
  i32,
  leave,
  repeatWhile,
  type Variable,
  when,
} from './wasm.js';

const { add, mul, sub } = f64x2;
const LEAF_BYTES = AMPLITUDE << LEAF_QUBITS;
/** The terms that one loop takes at once. More would not fit in the registers. */
const UNROLLED = [4, 2, 1];

const upTo = (count: number): number[] => [...Array(count).keys()];
const advance = (pointer: Variable, bytes: Code | number): Code => pointer.set(i32.add(pointer, bytes));
const reOf = (term: Code, offset = 0): Code => f64x2.loadTwice(term, offset + TERM.re);
const imOf = (term: Code, offset = 0): Code => f64x2.load(term, offset + TERM.im);
const nodeOf = (term: Code, offset = 0): Code => i32.load(term, offset + TERM.node);
const sourceOf = (term: Code, offset = 0): Code => i32.load(term, offset + TERM.source);

/** The sum of complex products. Swapping the lanes once, after the sum, puts all the cross terms in place. */
function dot(values: readonly Code[], res: readonly Code[], ims: readonly Code[], spare: Variable): Code {
  const sum = (weights: readonly Code[]): Code =>
    values.map((value, at) => mul(value, weights[at])).reduce((a, b) => add(a, b));
  return [spare.set(sum(ims)), add(sum(res), f64x2.shuffled(1, 0)(spare, spare))];
}

/** Writes at `free` the term for one edge of the node of `term`, whose offset in that node is given. */
function childTerm(free: Code, term: Code, node: Code, edge: number): Code {
  const [re, im] = [reOf(node, edge), imOf(node, edge)];
  return [
    f64x2.storeFirst(free, TERM.re, sub(mul(reOf(term), re), mul(imOf(term), im))),
    f64x2.store(free, TERM.im, add(mul(reOf(term), im), mul(imOf(term), re))),
    i32.store(free, TERM.node, nodeOf(node, edge)),
  ];
}

/** A loop over the amplitudes from `target`. Its parameters are `target`, `bytes`, its first record and a term. */
type Loop = (assembler: Assembler, count: number, adds: boolean) => Call;

/** The amplitudes of one turn of a loop. A last loop takes any others singly. */
const TURNS = [4, 1];

/** Writes the amplitudes up to `end`. Each turn starts with `prepare`, and `valueAt` takes an offset from `target`. */
function eachAmplitude(
  target: Variable,
  end: Code,
  adds: boolean,
  prepare: Code,
  valueAt: (offset: number) => Code,
): Code {
  const write = (offset: number): Code =>
    f64x2.store(target, offset, adds ? add(valueAt(offset), f64x2.load(target, offset)) : valueAt(offset));
  return TURNS.map((count) =>
    repeatWhile(i32.below(count * AMPLITUDE - 1, i32.sub(end, target)), [
      prepare,
      upTo(count).map((at) => write(at * AMPLITUDE)),
      advance(target, count * AMPLITUDE),
    ]),
  );
}

/** Under the identity, a term is a run of amplitudes with one weight. */
const runLoop: Loop = (assembler, count, adds) =>
  assembler.define(4, undefined, ([target, end, terms], { local }) => {
    const [values, res, ims] = upTo(3).map(() => upTo(count).map(() => local('v128')));
    const [distances, sources] = upTo(2).map(() => upTo(count).map(() => local('i32')));
    const spare = local('v128');
    const prepare = sources.map((source, at) => source.set(i32.add(target, distances[at])));
    return [
      advance(end, target),
      upTo(count).map((at) => [
        res[at].set(reOf(terms, at * RECORD)),
        ims[at].set(imOf(terms, at * RECORD)),
        distances[at].set(i32.sub(sourceOf(terms, at * RECORD), target)),
      ]),
      eachAmplitude(target, end, adds, prepare, (offset) => [
        values.map((value, at) => value.set(f64x2.load(sources[at], offset))),
        dot(values, res, ims, spare),
      ]),
    ];
  });

/** Under a leaf, each row has its own entries. */
const tableLoop: Loop = (assembler, count, adds) =>
  assembler.define(4, undefined, ([target, end, row, term], { local }) => {
    const [re, im, sum, spare, ...values] = upTo(4 + count).map(() => local('v128'));
    const [source, rowBytes] = upTo(2).map(() => local('i32'));
    const [res, ims] = [reOf, imOf].map((partOf) => upTo(count).map((at) => partOf(row, at * RECORD)));
    return [
      advance(end, target),
      [re.set(reOf(term)), im.set(imOf(term)), source.set(sourceOf(term))],
      rowBytes.set(i32.load(nodeOf(term), NODE.rowBytes)),
      eachAmplitude(target, end, adds, [], () => [
        values.map((value, at) => value.set(f64x2.load(i32.add(source, sourceOf(row, at * RECORD)), 0))),
        sum.set(dot(values, res, ims, spare)),
        advance(row, rowBytes),
        dot([sum], [re], [im], spare),
      ]),
    ];
  });

/** Takes any number of records, by the widest loops that fit. The first loop overwrites the target, unless `adds`. */
function inGroups(assembler: Assembler, loop: Loop): Call {
  const loops = UNROLLED.map((count) => [true, false].map((adds) => loop(assembler, count, adds)));
  return assembler.define(6, undefined, ([target, bytes, records, end, adds, term]) =>
    UNROLLED.map((count, at) => {
      const [adding, setting] = loops[at].map((call) => call(target, bytes, records, term));
      return repeatWhile(i32.below(count * RECORD - 1, i32.sub(end, records)), [
        when(adds, adding, setting),
        [adds.set(1), advance(records, count * RECORD)],
      ]);
    }),
  );
}

/** Sums terms whose nodes are leaves or the identity. Neighbours with the same leaf are summed before it is applied. */
function defineLeaves(assembler: Assembler, runs: Call): Call {
  const tables = inGroups(assembler, tableLoop);
  return assembler.define(5, 'i32', ([target, bytes, terms, end, free], { local }) => {
    const [node, next, term, table, adds, macs] = upTo(6).map(() => local('i32'));
    const count = i32.shr(i32.sub(next, terms), Math.log2(RECORD));
    const gathered = [
      runs(i32.add(free, RECORD), bytes, terms, next, 0, 0),
      f64x2.store(free, TERM.re, f64x2.load(IDENTITY, NODE.edges + TERM.re)),
      f64x2.store(free, TERM.im, f64x2.load(IDENTITY, NODE.edges + TERM.im)),
      [i32.store(free, TERM.source, i32.add(free, RECORD)), i32.store(free, TERM.node, node)],
      term.set(free),
    ];
    return [
      repeatWhile(i32.ne(terms, end), [
        [node.set(nodeOf(terms)), next.set(terms), term.set(terms)],
        doWhile(advance(next, RECORD), i32.and(i32.ne(next, end), i32.eq(nodeOf(next), node))),
        when(
          i32.eq(node, IDENTITY),
          [
            runs(target, bytes, terms, next, adds, 0),
            advance(macs, i32.mul(count, i32.shr(bytes, Math.log2(AMPLITUDE)))),
          ],
          [
            when(i32.ne(count, 1), gathered),
            table.set(i32.load(node, NODE.table)),
            tables(target, bytes, table, i32.add(table, i32.load(node, NODE.rowBytes)), adds, term),
            advance(macs, i32.mul(count, i32.load(node, NODE.entries))),
          ],
        ),
        [adds.set(1), terms.set(next)],
      ]),
      macs,
    ];
  });
}

/** Sets the target to the sum of the terms, and gives the matrix entries that it used. `free` is the thread's stack. */
function defineMultiply(assembler: Assembler, runs: Call): Call {
  const leaves = defineLeaves(assembler, runs);
  return assembler.define(5, 'f64', ([target, bytes, terms, end, free], { local, self }) => {
    const [term, node, top, isPlain] = upTo(4).map(() => local('i32'));
    const eachTerm = (body: Code): Code => [term.set(terms), doWhile([body, advance(term, RECORD)], i32.ne(term, end))];
    const half = (row: number): Code => {
      const edges = [0, 1].map((column) => {
        const edge = NODE.edges + (2 * row + column) * RECORD;
        return when(nodeOf(node, edge), [
          childTerm(top, term, node, edge),
          i32.store(top, TERM.source, column ? i32.add(sourceOf(term), bytes) : sourceOf(term)),
          advance(top, RECORD),
        ]);
      });
      return [
        top.set(free),
        eachTerm([node.set(nodeOf(term)), edges]),
        self(row ? i32.add(target, bytes) : target, bytes, free, top, top),
      ];
    };
    return [
      when(i32.eq(terms, end), [fillMemory(target, 0, bytes), leave(f64.from(0))]),
      isPlain.set(1),
      when(i32.below(LEAF_BYTES, bytes), eachTerm(isPlain.set(i32.and(isPlain, i32.eq(nodeOf(term), IDENTITY))))),
      when(isPlain, leave(f64.from(leaves(target, bytes, terms, end, free)))),
      bytes.set(i32.shr(bytes, 1)),
      f64.add(half(0), half(1)),
    ];
  });
}

/** Writes out a vector's diagram, over zeros. */
function defineFill(assembler: Assembler, runs: Call): Call {
  return assembler.define(4, undefined, ([target, bytes, term, free], { local, self }) => {
    const node = local('i32');
    const [low, high] = [NODE.edges, NODE.edges + RECORD];
    const child = (edge: number, start: Code): Code =>
      when(nodeOf(node, edge), [childTerm(free, term, node, edge), self(start, bytes, free, i32.add(free, RECORD))]);
    const copy = [
      upTo(RECORD / AMPLITUDE).map((at) => f64x2.store(free, at * AMPLITUDE, f64x2.load(node, high + at * AMPLITUDE))),
      i32.store(free, TERM.source, target),
      runs(i32.add(target, bytes), bytes, free, i32.add(free, RECORD), 0, 0),
    ];
    return [
      when(i32.eq(bytes, AMPLITUDE), [f64x2.store(target, 0, f64x2.shuffled(0, 2)(reOf(term), imOf(term))), leave()]),
      [node.set(nodeOf(term)), bytes.set(i32.shr(bytes, 1))],
      child(low, target),
      when(i32.eq(nodeOf(node, high), COPY), copy, child(high, i32.add(target, bytes))),
    ];
  });
}

/** A module whose `main(stack)` claims and does tasks until none is left. Any number of threads can be in it. */
export function kernelBytes(): Uint8Array {
  const assembler = new Assembler();
  const runs = inGroups(assembler, runLoop);
  const [multiply, fill] = [defineMultiply(assembler, runs), defineFill(assembler, runs)];
  assembler.define(1, undefined, ([stack], { local }) => {
    const [ticket, task] = upTo(2).map(() => local('i32'));
    const [target, bytes, terms, end] = [TASK.target, TASK.bytes, TASK.terms, TASK.end].map((at) => i32.load(task, at));
    return doWhile(
      [
        ticket.set(i32.atomicLoad(0, CONTROL.claimed)),
        when(i32.eq(ticket, i32.atomicLoad(0, CONTROL.published)), leave()),
        when(i32.eq(ticket, i32.compareExchange(0, CONTROL.claimed, ticket, i32.add(ticket, 1))), [
          task.set(i32.add(TASKS, i32.mul(i32.and(ticket, MOST_TASKS - 1), RECORD))),
          when(
            i32.load(task, TASK.isVector),
            fill(target, bytes, terms, stack),
            f64.store(task, TASK.macs, multiply(target, bytes, terms, end, stack)),
          ),
          drop(i32.atomicAdd(0, CONTROL.done, 1)),
        ]),
      ],
      1,
    );
  });
  return assembler.bytes();
}
