import type { Site } from '../../support/index.js';
import { isConstant } from '../graph/node.js';
import { bitsToIndex } from '../graph/range.js';
import { describeType } from '../language/types.js';
import {
  clockOf,
  type Instance,
  type Memory,
  type Net,
  type Netlist,
  type Register,
  resetOf,
  restsInReset,
} from '../netlist/netlist.js';
import { clockPinsOf } from '../netlist/opaque.js';
import { Expressions } from './expressions.js';
import { Namespace } from './names.js';
import { attribute, comment, declaredRange, escaped, literal, parameterValue, wrapList } from './text.js';
import type { Variable } from './variable.js';

/** What a failed assertion prints, before its instance path, a colon and its message. */
export const ASSERTION_PREFIX = 'Assertion failed in ';

/** A module that has been written already, as its parents need to know it. */
export interface Written {
  readonly name: string;
  readonly names: Namespace;
}

function groupBy<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  const groups = new Map<unknown, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** Statements under a header such as `if (rst)`, on one line if there is only one. */
function block(header: string, statements: readonly string[]): string[] {
  if (statements.length === 1) return [`${header} ${statements[0]}`];
  return [`${header} begin`, ...statements.map((statement) => `  ${statement}`), 'end'];
}

/** Writes one module, from its port list to `endmodule`. */
export class ModuleWriter {
  readonly names: Namespace;
  /** The instances, by their names in the Verilog. */
  readonly labels = new Map<string, Instance>();
  private readonly memorySites = new Map<string, Site | undefined>();
  private readonly lines: string[] = [];
  private readonly expressions: Expressions;
  private readonly clocking = new Map<string, Variable>();
  private readonly stored = new Map<Net, Variable>();

  constructor(
    private readonly netlist: Netlist,
    domains: readonly string[],
    private readonly writtenAs: (module: Netlist) => Written,
    private readonly fatalAssertions = false,
  ) {
    const clocking = domains.flatMap((domain) => [clockOf(domain), resetOf(domain)]);
    this.names = new Namespace([netlist.name, ...clocking, ...netlist.ports.map(({ name }) => name)]);
    this.expressions = new Expressions(netlist, this.names, this.lines);
    for (const name of clocking) this.clocking.set(name, this.expressions.variable(name, 1));
  }

  write(): string {
    const { netlist, lines } = this;
    const header = this.portList();
    this.nameSources();
    for (const registers of groupBy(netlist.registers, ({ section }) => section)) this.writeSection(registers);
    for (const memory of netlist.memories) this.writeMemory(memory);
    for (const instance of netlist.instances) this.writeInstance(instance);
    this.paragraph();
    for (const { name, direction, type, node } of netlist.ports) {
      if (direction === 'output' && type.width > 0)
        lines.push(`  assign ${name} = ${this.expressions.value(node, type.width)};`);
    }
    this.writeAssertions();
    this.writeUnused();
    return `${header}\n${lines.join('\n').trimEnd()}\nendmodule\n`;
  }

  /** Each port, reg and wire but the clocks and resets, once the module is written. A value extends by its own sign. */
  variables(): { readonly name: string; readonly width: number; readonly node: Net }[] {
    const outputs = this.netlist.ports.filter(({ direction, type }) => direction === 'output' && type.width > 0);
    return [
      ...outputs.map(({ name, type, node }) => ({ name, width: type.width, node })),
      ...this.expressions.variables.flatMap(({ name, width, node }) => (node ? [{ name, width, node }] : [])),
    ];
  }

  /** Where each variable and memory was described, once the module is written. */
  sites(): Map<string, Site | undefined> {
    return new Map([...this.variables().map(({ name, node }) => [name, node.site] as const), ...this.memorySites]);
  }

  private portList(): string {
    const marks = (port: string): string =>
      Object.entries(this.netlist.attributes?.get(port) ?? {})
        .map(([key, value]) => `${attribute(key, value)}\n  `)
        .join('');
    const declarations = [...this.clocking.keys()].map((name) => ({
      text: `${marks(name)}input  wire ${name}`,
      note: '',
    }));
    for (const { name, direction, type, node } of this.netlist.ports.filter((port) => port.type.width > 0)) {
      if (direction === 'input') this.expressions.variable(name, type.width, undefined, node);
      const obvious = type.kind === 'number' && !type.signed && type.fractionBits === 0;
      const note = obvious ? '' : `  ${comment(describeType(type).slice(0, 200))}`;
      declarations.push({
        text: `${marks(name)}${direction.padEnd(6)} wire ${declaredRange(type.width)}${name}`,
        note,
      });
    }
    const last = declarations.length - 1;
    return `(\n${declarations.map(({ text, note }, index) => `  ${text}${index < last ? ',' : ''}${note}\n`).join('')});`;
  }

  /** State gets its names first, so that an unnamed wire never takes one of them. */
  private nameSources(): void {
    const store = (node: Net, kind: 'reg' | 'wire', { initial, crossing }: Partial<Register> = {}): void => {
      const wanted = node.name ?? 'held';
      const name = this.names.claim(kind === 'reg' && this.isPort(wanted) ? `${wanted}_reg` : wanted);
      const mark = crossing === 'synchronizer' ? `${attribute('ASYNC_REG', 'TRUE')} ` : '';
      // Verilator warns of a value in the declaration itself (PROCASSINIT).
      const start = initial === undefined ? '' : `\n  initial ${name} = ${literal(initial, node.width)};`;
      const declaration = `  ${mark}${kind} ${declaredRange(node.width)}${name};${start}`;
      this.stored.set(node, this.expressions.variable(name, node.width, declaration, node));
    };
    const { registers, memories, instances } = this.netlist;
    for (const register of registers) store(register.node, 'reg', register);
    for (const { data, domain } of memories.flatMap(({ reads }) => reads)) store(data, domain ? 'reg' : 'wire');
    for (const { module, connections } of instances) {
      connections.forEach((node, index) => {
        if (module.ports[index].direction === 'output' && node.op === 'source') store(node, 'wire');
      });
    }
  }

  private isPort(name: string): boolean {
    return this.names.has(name) && this.netlist.ports.some((port) => port.name === name);
  }

  private target(node: Net): string {
    const variable = this.stored.get(node);
    if (!variable) throw new Error(`The source ${node.name} has no variable.`);
    return this.expressions.declared(variable);
  }

  private pin(name: string): string {
    return this.clocking.get(name)?.read() ?? name;
  }

  private paragraph(heading?: string): void {
    if (this.lines.length > 0 && this.lines[this.lines.length - 1] !== '') this.lines.push('');
    if (heading) this.lines.push(`  ${comment(heading)}`);
  }

  private always(domain: string, statements: readonly string[]): void {
    for (const line of block(`always @(posedge ${this.pin(clockOf(domain))})`, statements))
      this.lines.push(`  ${line}`);
  }

  private guarded(enable: Net, statements: readonly string[]): readonly string[] {
    return isConstant(enable, 1n) ? statements : block(`if (${this.expressions.value(enable, 1)})`, statements);
  }

  private writeSection(registers: readonly Register[]): void {
    this.paragraph(registers[0].section);
    for (const group of groupBy(
      registers,
      ({ domain, enable, reset }) => `${domain} ${enable.id} ${reset === undefined}`,
    )) {
      const [{ domain, enable, reset }] = group;
      const values = group.map(({ node, next }) => this.expressions.value(next, node.width));
      const loads = group.map(({ node }, index) => `${this.target(node)} <= ${values[index]};`);
      if (reset === undefined) {
        this.always(domain, this.guarded(enable, loads));
        continue;
      }
      const resets = group.map((each) => `${this.target(each.node)} <= ${literal(each.reset ?? 0n, each.node.width)};`);
      const otherwise = isConstant(enable, 1n) ? 'else' : `else if (${this.expressions.value(enable, 1)})`;
      this.always(domain, [...block(`if (${this.pin(resetOf(domain))})`, resets), ...block(otherwise, loads)]);
    }
  }

  private writeMemory(memory: Memory): void {
    const { name: wanted, width, depth, initial, collision, reads, writes, site } = memory;
    if (width === 0) return;
    const { lines, expressions } = this;
    const name = this.names.claim(wanted);
    this.memorySites.set(name, site);
    const word = (address: Net): string => `${name}[${expressions.value(address, Math.max(1, bitsToIndex(depth)))}]`;
    this.paragraph(`${writes.length > 0 ? 'RAM' : 'ROM'} of ${depth} x ${width} bits`);
    lines.push(`  ${collision === 'unused' ? '(* no_rw_check *) ' : ''}reg [${width - 1}:0] ${name} [0:${depth - 1}];`);
    if (initial) {
      lines.push('  initial begin');
      for (const [address, value] of initial.entries())
        lines.push(`    ${name}[${address}] = ${literal(value, width)};`);
      lines.push('  end');
    }
    // A process for each port: two writes in one process would have a priority, which no block RAM has.
    for (const { address, data, enables, domain } of writes) {
      const size = width / enables.length;
      if (enables.length > 1) for (const node of [address, data]) expressions.pin(node);
      const statements = enables.flatMap((enable, part) => {
        const bits = enables.length > 1 ? `[${(part + 1) * size - 1}:${part * size}]` : '';
        return this.guarded(enable, [`${word(address)}${bits} <= ${expressions.value(data, size, part * size)};`]);
      });
      this.always(domain, restsInReset(memory) ? block(`if (!${this.pin(resetOf(domain))})`, statements) : statements);
    }
    for (const { data, address, enable, domain } of reads) {
      if (domain) this.always(domain, this.guarded(enable, [`${this.target(data)} <= ${word(address)};`]));
      else lines.push(`  assign ${this.target(data)} = ${word(address)};`);
    }
  }

  private writeInstance(instance: Instance): void {
    const { name, module, connections, domains } = instance;
    this.paragraph();
    const pins = clockPinsOf(module).map(({ name: pin, role, domain }) => {
      const outer = this.pin((role === 'clock' ? clockOf : resetOf)(domains[module.domains.indexOf(domain)]));
      return `.${pin}(${role === 'resetLow' ? '!' : ''}${outer})`;
    });
    module.ports.forEach(({ name: port, direction, type }, index) => {
      if (type.width === 0) return;
      const node = connections[index];
      pins.push(`.${port}(${direction === 'input' ? this.expressions.value(node, type.width) : this.target(node)})`);
    });
    const written = this.writtenAs(module);
    const parameters = Object.entries(module.opaque?.parameters ?? {}).map(
      ([key, value]) => `.${key}(${parameterValue(value)})`,
    );
    const overrides = parameters.length > 0 ? ` #(${wrapList(parameters, '  ')})` : '';
    // Verilator warns of an instance that has a signal of its own name inside.
    const label = this.names.claim(name, written.names);
    this.labels.set(label, instance);
    this.lines.push(`  ${written.name}${overrides} ${label} (`, pins.map((pin) => `    ${pin}`).join(',\n'), '  );');
  }

  private writeAssertions(): void {
    const { assertions } = this.netlist;
    if (assertions.length === 0) return;
    this.paragraph();
    const checks = assertions.map(({ condition, message, domain }) => {
      const failed = `if (!${this.pin(resetOf(domain))} && !${this.expressions.operand(condition, 1).replace(/^~.*/, '($&)')})`;
      const report = `$display("${ASSERTION_PREFIX}%m: ${escaped(message).replaceAll('%', '%%')}");`;
      return { domain, statements: block(failed, [report, this.fatalAssertions ? '$fatal;' : '$finish;']) };
    });
    this.lines.push('`ifndef SYNTHESIS');
    for (const group of groupBy(checks, ({ domain }) => domain)) {
      this.always(
        group[0].domain,
        group.flatMap(({ statements }) => statements),
      );
    }
    this.lines.push('`endif');
  }

  /** Linters take a wire called `unused` to say that these bits are left over on purpose. */
  private writeUnused(): void {
    const unused = this.expressions.variables.flatMap((variable) => variable.unusedParts());
    if (unused.length === 0) return;
    this.paragraph();
    this.lines.push(`  wire ${this.names.claim('unused')} = &{${wrapList(["1'b0", ...unused], '  ')}};`);
  }
}
