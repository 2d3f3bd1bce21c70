// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings quote source code.
/** A slip that someone could make: one piece of text in one file, replaced. */
export interface Fault {
  readonly name: string;
  readonly file: string;
  readonly right: string;
  readonly wrong: string;
  /** The tests that should notice, as filters for vitest. */
  readonly tests: readonly string[];
}

type Slips = Readonly<Record<string, readonly [right: string, wrong: string]>>;

function inFile(file: string, tests: readonly string[], slips: Slips): Fault[] {
  return Object.entries(slips).map(([name, [right, wrong]]) => ({ name, file, right, wrong, tests }));
}

const EMITTER = ['test/hdl/pitfalls', 'test/hdl/modules', 'test/sim/primitives'];
const GRAPH = ['test/hdl/expressions', 'test/hdl/modules', 'test/hdl/pitfalls', 'test/ir/passes'];
const PASSES = ['test/ir/schedule/', 'test/ir/lower/configurations', 'test/ir/passes'];

const emitter = [
  ...inFile('src/hdl/verilog/expressions.ts', EMITTER, {
    'a signed shift brings in zeros': ['} >>>`', '} >>`'],
    'a signed comparison is unsigned': [
      "const ordered = common.signed && op === 'lt'",
      "const ordered = a.signed && op === 'lt'",
    ],
    'a shift is cut before it is made': ['const span = Math.max(a.width, width);', 'const span = width;'],
    'an inline value loses its sign': ['!(missing > 0 && node.signed)', '!(missing > 1 && node.signed)'],
    'a choice has no parentheses': [
      '${this.bits(args[2], width)}`, loose: true',
      '${this.bits(args[2], width)}`, loose: false',
    ],
  }),
  ...inFile('src/hdl/verilog/module-writer.ts', EMITTER, {
    'registers with and without a reset share a process': [' ${reset === undefined}`', '`'],
    'a masked write takes the lowest part': [
      'expressions.value(data, size, part * size)',
      'expressions.value(data, size, 0)',
    ],
    'a read ignores its enable': [
      'this.guarded(enable, [`${this.target(data)} <= ${word(address)};`])',
      '[`${this.target(data)} <= ${word(address)};`]',
    ],
    'every RAM may collide': ["collision === 'unused' ?", 'collision !== undefined ?'],
    'a message is taken as a format': [".replaceAll('%', '%%')", ''],
  }),
];

const passes = [
  ...inFile('src/hdl/graph/fold.ts', GRAPH, {
    'a constant on the left is off by one': ['make.constant(a.min + 1n)', 'make.constant(a.min)'],
    'a long right shift forgets the sign': [
      "op === 'shl' ? make.constant(0n) : make.apply('slice', [value], [value.width])",
      'make.constant(0n)',
    ],
    'a slice sees past a wrapped value': [
      'if (offset + node.width > inner.width && !isExact(inner)) return undefined;',
      '',
    ],
    'narrow slices are joined': [' || field.width < width', ''],
    'two inversions of unlike widths cancel': ["a.op === 'not' && width <= a.width", "a.op === 'not'"],
  }),
  ...inFile('src/hdl/netlist/narrow-registers.ts', GRAPH, {
    "a register's range leaves out its reset": ['range = hull(range, only(reset))', 'range = hull(range, range)'],
  }),
  ...inFile('src/hdl/graph/range.ts', GRAPH, {
    'a range that wraps is kept': ['high - low !== exact.max - exact.min || ', ''],
  }),
  ...inFile('src/ir/passes/sums.ts', PASSES, {
    'a wrapped part of a sum is opened': [' && (node.width >= root.width || isExact(node))', ''],
    'a negative digit of a negative term stays negative': ['term.negative !== negative', 'term.negative || negative'],
    'a value that is added twice counts once': ['(weights.get(node) ?? 0n) + weight', 'weight'],
  }),
  ...inFile('src/ir/passes/products.ts', PASSES, {
    "a sign bit's row is added": ['product.sub(mux(narrow.bit(rows)', 'product.add(mux(narrow.bit(rows)'],
    'the top product is dropped too soon': ['place < node.width)', 'place < node.width - 1)'],
  }),
  ...inFile('src/ir/passes/split.ts', PASSES, {
    'a split comparison has no room for its sign': [
      'rippled(a, b, true, width + 1, target).bit(width)',
      'rippled(a, b, true, width, target).bit(width - 1)',
    ],
    'a split inequality is an equality': ['equalByHalves(a, b, width).not().node', 'equalByHalves(a, b, width).node'],
  }),
  ...inFile('src/ir/passes/inverters.ts', PASSES, {
    'an inverted operand is extended with zeros': ['constantNode(-1n)', 'constantNode(0n)'],
  }),
];

const scheduler = [
  ...inFile('src/ir/schedule/bounds.ts', PASSES, {
    'a stage may run over by a quarter': ['start + delay <= budget + ROUNDING_ERROR', 'start + delay <= 1.25 * budget'],
    'two users of a unit share a cycle': [
      'while (cycles.has(stage % interval)) stage++;',
      'if (cycles.has(stage % interval)) stage++;',
    ],
    'the later operand is not waited for': ['else if (appears === stage) start = Math.max(start, times[id]);', ''],
  }),
  ...inFile('src/ir/schedule/schedule.ts', PASSES, {
    'registers are not minimised': [
      'stage === lastStage ? candidates : this.cheapest(candidates, stage)',
      'candidates',
    ],
    'an operand still in its unit is used': ['reachable &&= appears <= stage;', ''],
  }),
  ...inFile('src/ir/lower/stages.ts', PASSES, {
    'a shared pipeline registers every cycle': [
      'if (age < 0 || age % interval !== 0) continue;',
      'if (age < 0) continue;',
    ],
  }),
  ...inFile('src/ir/lower/sharing.ts', PASSES, {
    'the first turn is always the first member': ['reset: Math.max(0, first)', 'reset: 0'],
  }),
];

const cores = [
  ...inFile('src/cores/convolution/convolution.ts', ['test/cores/filters'], {
    'hardware and model both centre an even matrix wrongly': ['x - (row.length >> 1)', 'x - ((row.length - 1) >> 1)'],
    'hardware and model both truncate': ['half: Math.floor(2 ** shift / 2)', 'half: 0'],
  }),
  ...inFile('src/cores/union-retire/bounded/bounded.ts', ['test/cores/union-retire/union-retire'], {
    'a full ring takes its newest node for its oldest': [', mayAlias.and(isAlone).not()]', ']'],
  }),
  ...inFile('src/cores/label-recycling/free-labels.ts', ['test/cores/label-recycling'], {
    'a loser is used again too soon, with no flag': ['reused.eq(ripe)', 'reused.eq(lost).and(reused.eq(ripe))'],
  }),
  ...inFile('src/cores/linear-array/cam.ts', ['test/cores/linear-array'], {
    'the second update does not see the first': ["resolve(first.field('new'), later)", "first.field('new')"],
  }),
  ...inFile('src/cores/watershed/queue.ts', ['test/cores/watershed'], {
    'a ring ends before what is pushed as it closes': ["'ring_end', nextTail", "'ring_end', tail"],
  }),
  ...inFile('src/cores/relaxation/element.ts', ['test/cores/relaxation'], {
    'a coefficient has no sign': ['\n        .asSigned()', ''],
  }),
  ...inFile('src/cores/dibr/hardware/tags.ts', ['test/cores/dibr/dibr'], {
    'an empty cache line can hit': ['all([occupied, tag.eq', 'all([tag.eq'],
  }),
  ...inFile('src/cores/state-vector/hardware/paired.ts', ['test/cores/state-vector/state-vector'], {
    'the first of a pair is lost in a stall': ['{ enable: echoes.not() }', '{ enable }'],
  }),
];

export const FAULTS: readonly Fault[] = [...emitter, ...passes, ...scheduler, ...cores];
