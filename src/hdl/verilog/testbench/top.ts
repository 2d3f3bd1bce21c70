// A self-checking testbench that needs only a Verilog simulator.
import { itemsIn, marksFrameEnds } from '../../design.js';
import { clockOf, resetOf, topDomainsOf } from '../../netlist/netlist.js';
import { Namespace } from '../names.js';
import { comment, declaredRange, escaped, literal, wrapList } from '../text.js';
import { HOST_PINS, hostModule, MEMORY_PINS, memoryModule, objectModule } from './bus-modules.js';
import type { ObjectPlan, StreamPlan, TestbenchPlan, VectorFile } from './plan.js';
import { diceModule, sinkModule, sourceModule, vectorsModule } from './stream-modules.js';

type Bindings = Readonly<Record<string, string | number | boolean | undefined>>;

const RESET_CYCLES = 8;
const STALL_PERCENT = 25;

const quoted = (text: string): string => `"${escaped(text)}"`;
/** The first value is lowest. */
const packed = (values: readonly number[]): string =>
  `{${values
    .map((value) => `32'd${value}`)
    .reverse()
    .join(', ')}}`;
const wordsIn = ({ bytes }: ObjectPlan): number => Math.ceil(bytes / 4);
const hex = (address: number): string => `'h${address.toString(16)}`;

function bindings(values: Bindings): string {
  const bound = Object.entries(values).map(
    ([name, value = '']) => `.${name}(${typeof value === 'boolean' ? Number(value) : value})`,
  );
  return wrapList(bound, '  ');
}

/** Names are kept apart by their prefixes: the design's ports have `dut_`, and nothing else does. */
class TopWriter {
  private readonly lines: string[] = [];
  private readonly names = new Namespace();
  private readonly widths: ReadonlyMap<string, number>;
  private readonly undriven: Set<string>;
  /** The instances that have the outputs `moves` and `done`. */
  private readonly agents: { readonly label: string; readonly what: string }[] = [];
  private readonly offsets: number[] = [0];

  constructor(private readonly plan: TestbenchPlan) {
    const ports = plan.design.netlist.ports.filter(({ type }) => type.width > 0);
    this.widths = new Map(ports.map(({ name, type }) => [name, type.width]));
    this.undriven = new Set(ports.filter(({ direction }) => direction === 'input').map(({ name }) => name));
    for (const object of plan.objects) this.offsets.push(this.offsets[this.offsets.length - 1] + 4 * wordsIn(object));
  }

  write(): string {
    const { plan, lines } = this;
    this.writeDesign();
    for (const stream of plan.sources) this.writeStream(stream, 'source');
    for (const stream of plan.sinks) this.writeStream(stream, 'sink');
    this.writeTables();
    this.writeStore();
    this.writeBuses();
    const script = this.script();
    lines.push('');
    for (const [index, { signal, type }] of plan.design.scalars.entries()) {
      if (type.width > 0) lines.push(`  assign ${this.wire(signal)} = ${literal(plan.scalars[index], type.width)};`);
    }
    for (const name of this.undriven) lines.push(`  assign dut_${name} = 0;`);
    this.writeWatchdog();
    lines.push('', '  initial begin', ...script.map((line) => `    ${line}`), '  end');
    return `module ${plan.name};\n${lines.join('\n')}\nendmodule\n`;
  }

  /** The wire on a port of the design, if it has that port. */
  private wire(port: string | undefined): string | undefined {
    if (port === undefined || !this.widths.has(port)) return undefined;
    this.undriven.delete(port);
    return `dut_${port}`;
  }

  private instance(kind: string, wanted: string, parameters: Bindings, pins: Bindings): string {
    const label = this.names.claim(wanted);
    this.lines.push('', `  ${this.plan.name}_${kind} #(${bindings(parameters)}) ${label} (${bindings(pins)});`);
    return label;
  }

  private agent(kind: string, name: string, what: string, parameters: Bindings, pins: Bindings): void {
    const all = { NAME: quoted(name), ...parameters, SALT: this.agents.length + 1 };
    const ports = { clk: 'clk', rst: 'rst', ...pins, moves: undefined, done: undefined };
    this.agents.push({ label: this.instance(kind, `${kind}_${name}`, all, ports), what: `${what} ${name}` });
  }

  private writeDesign(): void {
    const { top, netlist } = this.plan.design;
    const clocking = topDomainsOf(netlist).flatMap((domain) => [
      `.${clockOf(domain)}(clk)`,
      `.${resetOf(domain)}(rst)`,
    ]);
    const pins = [...clocking, ...[...this.widths.keys()].map((name) => `.${name}(dut_${name})`)];
    this.lines.push(
      '  reg clk = 0, rst = 1;',
      '  reg [63:0] cycle = 0, idle = 0;',
      '  integer seed, stall, frame;',
      '  always #5 clk = !clk;',
      '  always @(posedge clk) begin',
      '    cycle <= cycle + 1;',
      `    rst <= cycle < ${RESET_CYCLES - 1 + Math.max(0, ...this.plan.tables.map(({ items }) => items))};`,
      '  end',
      '',
      ...[...this.widths].map(([name, width]) => `  wire ${declaredRange(width)}dut_${name};`),
      `  ${top} dut (`,
      pins.map((pin) => `    ${pin}`).join(',\n'),
      '  );',
    );
  }

  private writeStream({ port, file, ends, video }: StreamPlan, kind: 'source' | 'sink'): void {
    const { name, type, lanes, shape = [1], signals } = port;
    const parameters = {
      FILE: quoted(file.name),
      WIDTH: Math.max(1, type.width),
      LANES: lanes,
      ITEMS: file.items,
      ...(video && { FRAME: itemsIn(shape), LINE: shape[shape.length - 1] }),
      BREAKS: ends.length,
      ENDS: packed(ends),
    };
    const [data, valid, ready] = [signals.data, signals.valid, signals.ready].map((each) => this.wire(each));
    const [user, last] = [signals.user, signals.last].map((each) =>
      video || kind === 'sink' ? this.wire(each) : undefined,
    );
    if (kind === 'source') {
      this.agent(kind, name, 'the input', parameters, { data, valid, ready: ready ?? "1'b1", user, last });
      return;
    }
    const mask = this.wire(signals.mask);
    const manner = {
      VIDEO: video,
      MASKED: mask !== undefined,
      DELIMITED: marksFrameEnds(port),
      STALLS: ready !== undefined,
      ENDLESS: this.plan.sources.length === 0,
    };
    const pins = { data: data ?? `${lanes}'d0`, valid, ready, user: user ?? "1'b0", last: last ?? "1'b0" };
    this.agent(kind, name, 'the output', { ...parameters, ...manner }, { ...pins, mask: mask ?? `{${lanes}{1'b1}}` });
  }

  /** They are loaded while the reset lasts, a word a cycle. */
  private writeTables(): void {
    for (const [index, { name, type, depth, signals }] of (this.plan.design.tables ?? []).entries()) {
      if (type.width === 0) continue;
      const parameters = { FILE: quoted(this.plan.tables[index].name), WIDTH: type.width, ITEMS: depth };
      const words = this.instance('vectors', `table_${name}`, parameters, {});
      const [write, address, data] = [signals.write, signals.address, signals.data].map((each) => this.wire(each));
      this.lines.push(
        `  assign ${write} = cycle < ${depth};`,
        `  assign ${address} = cycle;`,
        `  assign ${data} = ${words}.items[cycle % ${depth}];`,
      );
    }
  }

  private writeStore(): void {
    const { plan, offsets, lines } = this;
    if (!plan.design.control && !plan.design.memoryPorts?.length) return;
    lines.push('', '  // The bytes of every memory object.', `  reg [7:0] store [0:${offsets[offsets.length - 1]}];`);
    if (!plan.design.memoryPorts?.length) return;
    const cases = plan.objects.flatMap(({ external, address, bytes, writable, name }, index) => {
      const test = `address - 64${hex(address)} < ${bytes}${writable ? '' : ' && !writing'}`;
      const offset = `address - 64${hex(address)} + ${offsets[index]}`;
      return external ? [`    if (${test}) offset_at = ${offset}; else  ${comment(name)}`] : [];
    });
    lines.push('  function integer offset_at(input [63:0] address, input writing);', ...cases);
    lines.push('    offset_at = -1;', '  endfunction');
  }

  private writeBuses(): void {
    const { control, memoryPorts = [] } = this.plan.design;
    const pinsOf = (
      names: typeof MEMORY_PINS | typeof HOST_PINS,
      signals: Readonly<Record<string, string>>,
    ): Bindings =>
      Object.fromEntries(`${names.inputs} ${names.outputs}`.split(' ').map((pin) => [pin, this.wire(signals[pin])]));
    for (const { name, dataBits, addressBits, signals } of memoryPorts) {
      const parameters = { BYTES: dataBits / 8, ADDRESS_BITS: addressBits };
      this.agent('memory', name, 'the AXI4 master', parameters, pinsOf(MEMORY_PINS, signals));
    }
    if (!control) return;
    const pins = { clk: 'clk', rst: 'rst', ...pinsOf(HOST_PINS, control.signals), moves: undefined };
    this.instance('host', 'host', { ADDRESS_BITS: control.addressBits }, pins);
  }

  private objectFor(role: string, index: number, file: VectorFile): string {
    const { name, width, shape, strides } = this.plan.objects[index];
    const sizes = { WIDTH: Math.max(1, width), ITEMS: file.items, FRAME: itemsIn(shape), OFFSET: this.offsets[index] };
    const layout = {
      DIMENSIONS: shape.length,
      SHAPE: packed(shape.toReversed()),
      STRIDES: packed(strides.toReversed()),
    };
    return this.instance(
      'object',
      `${role}_${name}`,
      { NAME: quoted(name), FILE: quoted(file.name), ...sizes, ...layout },
      {},
    );
  }

  /** What happens to the memory objects before a run, and after it. */
  private movements(): { before: string[]; after: string[] } {
    const [before, after]: string[][] = [[], []];
    for (const [index, object] of this.plan.objects.entries()) {
      const span = `(${hex(object.address)}, ${this.offsets[index]}, ${wordsIn(object)});`;
      if (object.given) before.push(`${this.objectFor('given', index, object.given)}.fill(frame);`);
      if (object.given && !object.external) before.push(`host.send${span}`);
      if (object.expected && !object.external) after.push(`host.fetch${span}`);
      if (object.expected) after.push(`${this.objectFor('expected', index, object.expected)}.check(frame);`);
    }
    return { before, after };
  }

  private script(): string[] {
    const { design, frames, settings, linger, name } = this.plan;
    const { before, after } = this.movements();
    const writes = settings.map(
      ({ name: register, address, word }) => `host.write(${hex(address)}, ${literal(word, 32)});  ${comment(register)}`,
    );
    const settle = `while (!finished || idle < ${linger}) @(negedge clk);`;
    const runs = [
      'while (rst) @(negedge clk);',
      `for (frame = 0; frame < ${frames}; frame = frame + 1) begin`,
      ...[...writes, ...before, 'host.run;', ...after].map((line) => `  ${line}`),
      'end',
    ];
    const flags = (design.flags ?? []).map(
      (flag) => `if (^dut_${flag.signal} === 1'bx) $fatal(1, "FAIL: %0s is unknown.", ${quoted(flag.name)});`,
    );
    return [
      'if (!$value$plusargs("seed=%d", seed)) seed = 1;',
      `if (!$value$plusargs("stall=%d", stall)) stall = ${STALL_PERCENT};`,
      `if ((stall >= 0 && stall < 100) !== 1) $fatal(1, "FAIL: +stall is a percentage from 0 to 99.");`,
      'if ($test$plusargs("vcd")) begin',
      `  $dumpfile("${name}.vcd");`,
      `  $dumpvars(0, dut);`,
      'end',
      '@(negedge clk) frame = 0;',
      ...(design.control ? [...runs, settle] : [...before, settle, ...after]),
      ...flags,
      `$display("PASS: ${design.top} gave the model's outputs, in %0d cycles with stalls.", cycle - idle);`,
      '$finish;',
    ];
  }

  private writeWatchdog(): void {
    const { design, frames, patience, linger } = this.plan;
    const { agents, lines } = this;
    const waits = agents.map(({ label, what }) => ({ done: `${label}.done`, what }));
    if (design.control) waits.push({ done: `(frame == ${frames})`, what: 'the run' });
    const moves = [...agents.map(({ label }) => `${label}.moves`), ...(design.control ? ['host.moves'] : [])];
    const faults = (design.flags ?? []).flatMap(({ name, signal, fault }) =>
      fault === undefined
        ? []
        : [`    if (dut_${signal} !== 0) $fatal(1, "FAIL: %0s", ${quoted(`${name} was raised. ${fault}`)});`],
    );
    lines.push(
      '',
      `  wire finished = &{${wrapList(["1'b1", ...waits.map(({ done }) => done)], '  ')}};`,
      '  always @(posedge clk) if (!rst) begin',
      `    idle <= |{${wrapList(["1'b0", ...moves], '    ')}} ? 0 : idle + 1;`,
      ...faults,
      `    if (!finished && idle * (100 - stall) > 64'd${100 * (patience + linger)}) begin`,
      ...waits.map(({ done, what }) => `      if (!${done}) $display("Unfinished: %0s.", ${quoted(what)});`),
      '      $fatal(1, "FAIL: nothing has moved since cycle %0d.", cycle - idle);',
      '    end',
      '  end',
    );
  }
}

/** `sources` names the files that it is compiled with. */
export function emitTestbench(plan: TestbenchPlan, sources: readonly string[]): string {
  const { name, design, objects } = plan;
  const header = [
    `${name}: checks ${design.top} against its golden model. Generated by Millrace.`,
    '',
    `  iverilog -s ${name} -o ${name}.vvp ${[`${name}.v`, ...sources].join(' ')} && vvp ${name}.vvp`,
    '',
    'It ends with PASS, or with FAIL and a non-zero status. It takes these arguments:',
    '  +vectors=FOLDER  where its .hex files are, if not in the working folder',
    `  +stall=PERCENT   how often each port holds back (${STALL_PERCENT})`,
    '  +seed=NUMBER     chooses the stalls and the junk (1)',
    `  +vcd             writes ${name}.vcd`,
  ];
  const modules = [
    plan.sources.length > 0 && sourceModule,
    plan.sinks.length > 0 && sinkModule,
    objects.some(({ given, expected }) => given ?? expected) && objectModule,
    design.memoryPorts?.length && memoryModule,
    design.control && hostModule,
    vectorsModule,
    diceModule,
  ].flatMap((write) => (write ? [write(name)] : []));
  // Here Verilog's own rules for width are relied on.
  const opening = `${header.map(comment).join('\n')}\n\`default_nettype none\n// verilator lint_off WIDTH\n`;
  const closing = '// verilator lint_on WIDTH\n`default_nettype wire\n';
  return [opening, new TopWriter(plan).write(), ...modules, closing].join('\n');
}
